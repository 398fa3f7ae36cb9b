"""Traffic that varies, in words: when a slot is, what a load stands for, and when a flow fails."""

from datetime import datetime, timedelta

import numpy as np

from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import UNDECIDED, UNREACHED
from fave_core.model.scenario import Scenario, traffic_varies
from fave_core.model.shapes import require_grid
from fave_core.model.slots import WEEK
from fave_core.planning.flow_timing import FlowTiming
from fave_core.planning.state_over_time import StateOverTime
from fave_core.routing.router import USUAL_PERCENTILE
from fave_core.text import wording

DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WITH_FIXED_TRAFFIC = "With fixed traffic (every flow at its demand, all the time)"
BLAME_NAMES = {
    "failure": "A failure",
    "burst": "A burst, with nothing down",
    "both": "A burst during a failure",
    "neither": "Nothing down, and no burst",
}
_BLAME_PHRASES = {
    "failure": "comes from failures, with no burst needed",
    "burst": "comes from bursts, with nothing down",
    "both": "takes a burst during a failure",
    "neither": "comes with nothing down and no burst: what is promised does not fit then",
}
# No hour stands out unless it is this many times as bad as the best.
MIN_HOURLY_CONTRAST = 1.2


def slot_times(scenario: Scenario, slots: range) -> list[str]:
    """'Tue 1 Jun 2004, 14:05 UTC'; or in a typical week, whose dates mean nothing, 'Tuesday 14:00'."""
    grid = require_grid(scenario)
    is_typical = (
        all(each.assumed for each in scenario.profiles) and timedelta(minutes=grid.count * grid.minutes) <= WEEK
    )
    clock = "%H:%M:%S" if grid.minutes % 1 else "%H:%M"

    def worded(moment: datetime) -> str:
        day = DAYS[moment.weekday()]
        if is_typical:
            return f"{day} {moment:{clock}}"
        return f"{day[:3]} {moment.day} {moment:%b %Y}, {moment:{clock} %Z}"

    return [worded(grid.moment(slot)) for slot in slots]


def slot_time(scenario: Scenario, slot: int) -> str:
    return slot_times(scenario, range(slot, slot + 1))[0]


def which_slot(scenario: Scenario, slot: int, busiest: int) -> str:
    """'Tuesday 14:00 (the busiest slot)'."""
    return slot_time(scenario, slot) + " (the busiest slot)" * (slot == busiest)


def usual_load_name(scenario: Scenario) -> str:
    """What one load for all slots is. Empty for fixed traffic."""
    return f"{USUAL_PERCENTILE}th percentile" if traffic_varies(scenario) else ""


def usual_load_note(scenario: Scenario) -> str:
    return f"Each load is its {name} over time." if (name := usual_load_name(scenario)) else ""


def missed_with_fixed_traffic(fixed: Estimate) -> str:
    missed = fixed.count(UNREACHED)
    close = fixed.count(UNDECIDED)
    doubt = f", with {close:,} too close to call" if close else ""
    return f"{WITH_FIXED_TRAFFIC}, {wording.count(missed, 'target') if missed else 'none'} would be missed{doubt}."


def through_the_series(scenario: Scenario, state: StateOverTime, slot: int) -> str:
    """What an answer for this slot leaves out."""
    if not state.flows_ever_unserved:
        return "Every flow is served at all other times too."
    if state.unserved.min() == state.flows_ever_unserved:
        return "The same flows fail at all other times."
    flows = wording.count(state.flows_ever_unserved, "flow fails", "flows fail")
    share = wording.percent(float(np.mean(state.unserved > 0)))
    most = state.unserved.max()
    worst = f": {most:,} at worst, on {slot_time(scenario, state.worst_slot)}" if most > state.unserved[slot] else ""
    return f"Through the series, {flows} at some time, in {share} of the slots{worst}."


def hour_of_week(hour: int) -> str:
    return f"{DAYS[hour // 24]} {hour % 24:02}:00–{hour % 24 + 1:02}:00"


def when_it_fails(timing: FlowTiming) -> str:
    """Empty if no downtime was found."""
    total = sum(timing.by_blame.values())
    if not total:
        return ""
    blame = max(timing.by_blame, key=timing.by_blame.__getitem__)
    share = wording.percent(round(timing.by_blame[blame] / total, 3))
    highest = np.nanmax(timing.by_hour)
    worst = np.flatnonzero(timing.by_hour >= highest * (1 - 1e-9)).tolist()
    if highest < MIN_HOURLY_CONTRAST * np.nanmin(timing.by_hour):
        when = "The hour makes little difference."
    elif len(worst) == 1:
        when = f"Its worst hour is {hour_of_week(worst[0])}."
    else:
        when = f"It is at its worst for {len(worst)} hours a week, such as {hour_of_week(worst[0])}."
    return f"{'' if timing.converged else 'Roughly '}{share} of its downtime {_BLAME_PHRASES[blame]}. {when}"
