"""Traffic that varies, beside the same scenario with fixed traffic."""

from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

import fave_core as fave
from fave_core.model.shapes import SHAPES, with_shapes_of
from tests.benchmarks.carriers import carrier
from tests.benchmarks.loaded_cases import load_kernels, peak_megabytes
from tests.benchmarks.measure import seconds, table


def with_shapes(scenario):
    """Each flow has one of the three shapes, over an hourly week."""
    names = list(SHAPES)
    flows = [replace(flow, profile=names[k % len(names)]) for k, flow in enumerate(scenario.flows)]
    return replace(with_shapes_of(scenario, flows), flows=flows)


def with_noise(scenario, slots=168):
    """Each flow has a series of its own over a week: a shape, with 20% noise in every slot."""
    shaped = with_shapes(scenario)
    shapes = {profile.name: np.repeat(profile.values, slots // 168) for profile in shaped.profiles}
    rng = np.random.default_rng(1)
    series = (shapes[flow.profile] * rng.lognormal(0, 0.2, slots) for flow in shaped.flows)
    profiles = [fave.Profile(name=flow.name, values=values) for flow, values in zip(shaped.flows, series, strict=True)]
    flows = [replace(flow, profile=flow.name) for flow in shaped.flows]
    return replace(shaped, flows=flows, profiles=profiles, slot_minutes=168 * 60 / slots)


def scale_for_as_many_misses(varying, fixed):
    """The demand scale at which the varying traffic misses as many targets as the fixed traffic does."""
    wanted = fave.estimate(fixed).count("unreached")
    low, high = 1, 3
    for _ in range(7):
        middle = (low + high) / 2
        missed = fave.estimate(fave.scaled(varying, demand_scale=middle), samples=600).count("unreached")
        low, high = (middle, high) if missed < wanted else (low, middle)
    return high


def sale(scenario):
    flow = scenario.flows[100]
    return fave.admit(scenario, flow.source, flow.target, 10)


def week_row():
    week = fave.load_scenario("abilene-week")
    fixed = fave.with_fixed_traffic(week)
    taken, fixed_taken = (seconds(partial(fave.estimate, each), repeats=7)[0] for each in (week, fixed))
    return "abilene-week", "Estimate", taken, fixed_taken, taken / fixed_taken, peak_megabytes()


def carrier_rows():
    fixed = carrier("rf1755")
    analyses = {"Estimate": fave.estimate, "Sale": sale, "Sizing": fave.size}
    fixed_times = {name: seconds(partial(work, fixed), repeats=1)[0] for name, work in analyses.items()}
    for case, varying in (("three shapes", with_shapes(fixed)), ("a noisy series a flow", with_noise(fixed))):
        scale = scale_for_as_many_misses(varying, fixed)
        for name, work in analyses.items():
            taken = seconds(partial(work, fave.scaled(varying, demand_scale=scale)), repeats=1)[0]
            yield f"rf1755, {case}", name, taken, fixed_times[name], taken / fixed_times[name], peak_megabytes()
    longer = fave.scaled(with_noise(fixed, 1680), demand_scale=scale)
    taken = seconds(partial(fave.estimate, longer), repeats=1)[0]
    times = taken / fixed_times["Estimate"]
    yield "rf1755, noisy, 1,680 slots", "Estimate", taken, fixed_times["Estimate"], times, peak_megabytes()


def run():
    load_kernels()
    headings = ["Scenario", "Analysis", "Seconds", "With fixed traffic", "Times as long", "Peak MB so far"]
    table("Traffic that varies; rf1755 has 168 slots", headings, chain([week_row()], carrier_rows()))
