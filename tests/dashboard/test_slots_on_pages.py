"""What the pages make of traffic that varies, without a browser."""

import base64
import zlib
from dataclasses import replace

import numpy as np

import fave_core as fave
from dashboard.charts import over_time
from dashboard.views.what_if.impact import Impact
from fave_core.model.scenario import slot_grid
from fave_core.planning.state_over_time import state_over_time
from tests.support.networks import network

DETOUR = network([("A", "B", 100, 1e-3), ("A", "C", 10, 1e-3), ("C", "B", 10, 1e-3)], [("A", "B", 20, 0.999)])
DETOUR = replace(
    DETOUR,
    flows=[replace(DETOUR.flows[0], profile="Day")],
    profiles=[fave.Profile(name="Day", values=[0.1, 0.5, 0.502, 1, 5000])],
    start="2026-03-02T08:00",
    slot_minutes=60,
)


def impact_in(slot):
    at = slot_grid(DETOUR).middle(slot)
    now, usual = (fave.simulate(DETOUR, down, at=at) for down in (["link:1"], []))
    return Impact(DETOUR, ["link:1"], now, usual, state_over_time(DETOUR, ["link:1"]))


def test_a_quiet_slot_is_no_shortfall_and_its_answer_tells_of_the_others():
    quiet = impact_in(0)
    headline, detail, tone = quiet.summary()
    assert headline == "With link 1 down, the one flow is served on Mon 2 Mar 2026, 08:00 UTC."
    assert "1 flow fails at some time, in 60% of the slots" in detail and tone == "unsure"
    assert [row.effect for row in quiet.flows] == ["✓ Rerouted"]


def test_a_burst_is_not_counted_as_traffic_owed():
    headline, detail, _ = impact_in(4).summary()
    assert "(the busiest slot)" in headline and "short of 10 " in detail


def test_frames_keep_exact_colours_and_are_thinned_past_the_limit(monkeypatch):
    def percents_and_looks():
        frames = over_time.map_frames(DETOUR, state_over_time(DETOUR, ["link:1"]))
        loads = np.frombuffer(zlib.decompress(base64.b64decode(frames["loads"])), "<u2")
        return [divmod(load, 2**over_time.LOOK_BITS) for load in loads.reshape(3, 2, len(frames["times"]))[1, 0]]

    every = percents_and_looks()
    assert every == [(20, 0), (100, 3), (100, 4), (200, 4), (over_time.MAX_PERCENT, 4)]
    monkeypatch.setattr(over_time, "MAX_FRAME_LOADS", 15)
    assert percents_and_looks() == every[::2]
