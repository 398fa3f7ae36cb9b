"""The time that the weather maps show, and the slider that chooses it. With fixed traffic there is neither."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.charts.network_map import NetworkMap
from dashboard.charts.over_time import map_frames
from dashboard.ui.analyses import over_time
from dashboard.ui.components import Component, mount
from dashboard.ui.computed import computed
from dashboard.ui.navigation import CHOSEN_SLOT
from fave_core import Scenario
from fave_core.model.scenario import traffic_varies
from fave_core.text.sentences.times import slot_time

# Apart from the map, so that its message stays the same from run to run, and Streamlit sends it only once.
FRAMES = Component(
    "frames",
    "<div></div>",
    "",
    "export default ({ data }) => { window.faveFrames = data; window.dispatchEvent(new Event('fave-frames')); };",
)


def chosen_slot(scenario: Scenario) -> int | None:
    """The busiest, until the user picks another."""
    if not traffic_varies(scenario):
        return None
    state = over_time(scenario)
    slot = CHOSEN_SLOT.value
    return slot if slot is not None and 0 <= slot < len(state.unserved) else state.busiest_slot


def with_timeline(figure: NetworkMap, scenario: Scenario, down: Sequence[str] = ()) -> NetworkMap:
    """Add the slider to a map of the loads in the chosen slot, with these failures."""
    if (slot := chosen_slot(scenario)) is None:
        return figure
    state = over_time(scenario, down)
    frames = computed("Preparing the frames", partial(map_frames, scenario, state), scenario, tuple(sorted(down)))
    with st.container(key="frames"):
        mount(FRAMES, "map-frames", frames, lambda _: None, "content")
    jumps = [{"label": "Busiest", "help": "The slot in which the most is sent", "slot": state.busiest_slot}]
    if state.worst_slot != state.busiest_slot:
        jumps.append({"label": "Worst", "help": "The slot in which the most flows fail", "slot": state.worst_slot})
    time = slot_time(scenario, slot)
    timeline = {"frames": frames["id"], "slot": slot, "time": time, "jumps": jumps}
    return replace(figure, scene=figure.scene | {"timeline": timeline})
