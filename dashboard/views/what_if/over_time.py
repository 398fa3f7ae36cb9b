"""One link's load through the series against its capacity, with and without a failure."""

import numpy as np

from dashboard.charts.over_time import link_load_chart
from dashboard.charts.weather_maps import LOAD_SCALE
from dashboard.ui.analyses import over_time
from dashboard.ui.choices import remembered_choice
from dashboard.ui.figures import show_figure
from dashboard.ui.page import caption
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.views.what_if.impact import Impact
from fave_core.model.bundles import bundles
from fave_core.model.directions import link_directions
from fave_core.planning.failure_survey import FailureSurvey
from fave_core.planning.state_over_time import StateOverTime
from fave_core.routing.router import USUAL_PERCENTILE
from fave_core.text import wording
from fave_core.text.sentences.causes import element_phrase

OVER_TIME_TAB = "Over time"
LINK_SHOWN = Remembered("what_if", "link over time", "")


def direction_title(link: str, source: str, target: str) -> str:
    return f"{link}: {source} → {target}"


def open_over_time(title: str) -> None:
    LINK_SHOWN.set(title)
    open_tab("what_if").set(OVER_TIME_TAB)


def link_over_time(impact: Impact, survey: FailureSurvey | None) -> None:
    """With nothing chosen to be down, the failure is the one that loads this link most."""
    scenario = impact.scenario
    peaks = over_time(scenario, impact.down).utilization.max(axis=2)
    directions = {
        direction_title(link.name, way.source, way.target): (number, direction)
        for number, link in enumerate(scenario.links)
        for direction, way in enumerate(link_directions(link))
    }
    titles = sorted(directions, key=lambda title: -peaks[directions[title]])
    LINK_SHOWN.among(directions, titles[0])
    shown = remembered_choice(LINK_SHOWN, "Link, fullest first", titles, label_visibility="collapsed")
    at = directions[shown]

    states = {"Nothing down": over_time(scenario)}
    if impact.down:
        states[f"With {impact.failures_in_words()} down"] = over_time(scenario, impact.down)
    for load in survey.loads if survey and not impact.down else ():
        if load.failure and direction_title(load.link, load.source, load.target) == shown:
            title = f"With {element_phrase(load.failure)} down, its worst failure"
            states[title] = over_time(scenario, [load.failure.qualified_name])
    show_figure(link_load_chart(scenario, states, *at, impact.now.slot or 0), "link-over-time")
    is_bundled = any(member[:2] == at for each in bundles(scenario) if each.members[1:] for member in each.members)
    note = "The figures are for its whole bundle." if is_bundled else ""
    caption(*(f"{title}: {_fullness(state, at)}." for title, state in states.items()), note)


def _fullness(state: StateOverTime, at: tuple[int, int]) -> str:
    if not 0 < state.capacity[at] < np.inf:
        return "its capacity is unlimited" if state.capacity[at] else "it is down"
    utilization = state.offered[at] / state.capacity[at]
    over = float(np.mean(utilization >= LOAD_SCALE[-1][0]))
    usual = wording.percent(float(np.percentile(utilization, USUAL_PERCENTILE)))
    overload = f"over capacity {wording.percent(over)} of the time" if over else "never over capacity"
    return f"peak {wording.percent(utilization.max())}, {USUAL_PERCENTILE}th percentile {usual}, {overload}"
