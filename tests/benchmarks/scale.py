"""Hard cases under a time limit, and how time and memory grow. Each runs in a process of its own."""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

import fave_core as fave
from tests.benchmarks.loaded_cases import mesh, peak_megabytes
from tests.benchmarks.measure import table

TIME_LIMIT = 60


def _estimate(scenario, method):
    fave.estimate(fave.load_scenario("abilene"))
    result = fave.estimate(scenario, method, time_limit=TIME_LIMIT)
    figures = np.array([(flow.low, flow.high) for flow in result.flows])
    return result.evaluations, result.seconds, peak_megabytes(), result.converged, figures


def alone(scenario, method="seed-vre-plus"):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_estimate, scenario, method).result()


def hard_row(name, scenario):
    (*ours, converged, bounds), (samples, *_, plain) = alone(scenario), alone(scenario, "mc")
    ours_wide, plain_wide = np.diff(bounds)[:, 0], np.diff(plain)[:, 0]
    estimated = (ours_wide > 0) & (plain_wide > 0)  # Flows proved to sit on their target have no width.
    ratio = plain_wide[estimated] / ours_wide[estimated]
    overlap = np.mean((bounds[:, 0] <= plain[:, 1]) & (plain[:, 0] <= bounds[:, 1]))
    return (
        name,
        *ours,
        "yes" if converged else "no",
        samples,
        np.median(ratio),
        f"{np.mean(ratio > 1):.1%}",
        f"{overlap:.1%}",
    )


def hard(scenarios):
    headings = ["Scenario", "States", "Seconds", "MB", "Converged", "Monte Carlo states"]
    table(
        f"A {TIME_LIMIT} s limit, two workers, against Monte Carlo in the same time",
        [*headings, "Median times narrower", "Flows narrower", "Intervals that overlap"],
        (hard_row(*item) for item in scenarios.items()),
    )


def growth():
    small = mesh(60, 3000)
    tenfold = [
        replace(flow, name=f"{flow.name}.{k}", demand=flow.demand / 10) for flow in small.flows for k in range(10)
    ]
    cases = {
        "Base": small,
        "Ten times the flows": replace(small, flows=tenfold),
        "Ten times the links": mesh(600, 3000),
    }
    rows = ((name, len(each.links), len(each.flows), *alone(each)[:4]) for name, each in cases.items())
    table(
        f"Growth, with a {TIME_LIMIT} s limit",
        ["Mesh", "Links", "Flows", "States", "Seconds", "MB", "Converged"],
        ((*row[:-1], "yes" if row[-1] else "no") for row in rows),
    )
