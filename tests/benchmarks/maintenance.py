"""Maintenance windows on a loaded network."""

import random
from dataclasses import replace
from datetime import datetime, timedelta

import fave_core as fave
from fave_core.model.shapes import SHAPES, give_profile
from fave_core.planning.maintenance.assessment import clashes
from tests.benchmarks.carriers import carrier
from tests.benchmarks.measure import seconds, table

SATURDAY = datetime(2026, 3, 7, 23)


def with_a_week(scenario):
    """An hourly week, with the built-in shapes dealt out among the flows."""
    names = [flow.name for flow in scenario.flows]
    for number, shape in enumerate(SHAPES):
        scenario = give_profile(scenario, shape, names[number :: len(SHAPES)])
    return scenario


def with_windows(scenario, count):
    """Each on one of the busiest links, and all within one night, so that most pairs overlap."""
    rng = random.Random(1)
    busiest = [link.name for link in fave.rank(scenario, "utilization").links[:count]]
    starts = [SATURDAY + timedelta(minutes=30 * rng.randrange(8)) for _ in busiest]
    windows = [fave.Window(name=it, start=at, hours=4, down=[it]) for it, at in zip(busiest, starts, strict=True)]
    return replace(scenario, windows=windows)


def cases(fixed):
    for traffic, scenario in (("fixed traffic", fixed), ("168 slots", with_a_week(fixed))):
        one = with_windows(scenario, 1)
        fifty = with_windows(scenario, 50)
        yield f"One window, {traffic}", lambda one=one: fave.maintenance(one, workers=2)
        yield f"The best start in a week, {traffic}", lambda one=one: fave.maintenance(one, best_start=7, workers=2)
        yield f"The clashes among 50 windows, {traffic}", lambda fifty=fifty: clashes(fifty, workers=2)


def run():
    fave.maintenance(with_windows(with_a_week(fave.load_scenario("germany")), 1), best_start=1)  # Loads the kernels.
    rows = ((name, seconds(work)[0]) for name, work in cases(carrier("rf1755")))
    table("Maintenance on rf1755, with the estimate of the usual risk", ["Case", "Seconds"], rows)
