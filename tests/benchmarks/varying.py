"""Traffic that varies, beside the same scenario with fixed traffic."""

from dataclasses import replace

import numpy as np

import fave_core as fave
from fave_core.model.shapes import SHAPES, with_shapes_of

START = "2026-03-02T00:00"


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
