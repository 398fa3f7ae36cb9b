"""The Overview's row of large figures, each a click from its reason."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Unpack

import streamlit as st

from dashboard import escape
from dashboard.charts.style import TONES, Tone
from dashboard.charts.weather_maps import LOAD_SCALE
from dashboard.standings import Standings
from dashboard.tables.failures import Places
from dashboard.ui import navigation
from dashboard.ui.analyses import DowntimeReasons, over_time
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.navigation import open_comparison_with_original
from dashboard.ui.session import current_workspace
from fave_core import Estimate, Scenario, estimate, with_fixed_traffic
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED
from fave_core.model.scenario import traffic_varies
from fave_core.planning.failure_survey import FailureSurvey
from fave_core.routing.simulation import Simulation
from fave_core.runtime.workers import RunOptions
from fave_core.text import wording
from fave_core.text.sentences.causes import unattainable_causes
from fave_core.text.sentences.times import missed_with_fixed_traffic, usual_load_name

TARGETS = "Targets met"
DEMAND = "Demand that meets its target"
BUSIEST = "Busiest link now"
BUSIEST_AFTER_FAILURE = "Busiest under one failure"
UNATTAINABLE = "Targets no capacity can save"


class KeyFigure(NamedTuple):
    """All text is plain. One that is not yet known holds its place."""

    label: str
    value: str = "…"
    note: str = ""
    tone: Tone | None = None
    on_click: Callable[[], None] | None = None


class FigureRow:
    """Room for `count` figures, which are added from the left as each becomes known."""

    def __init__(self, count: int) -> None:
        self._columns = enumerate(st.columns(count, gap="xsmall"))

    def add(self, *figures: KeyFigure) -> None:
        for figure in figures:
            number, column = next(self._columns)
            tone = f' style="--tone: {TONES[figure.tone][0]}"' if figure.tone else ""
            label, value, note = map(escape.html, figure[:3])
            with column.container(key=f"figure-{number}", height="stretch"):
                st.html(f'<div class="fave-figure"{tone}><p>{label}</p><b>{value}</b><p>{note or "&nbsp;"}</p></div>')
                st.button(
                    figure.label, key=f"open-figure-{number}", on_click=figure.on_click, disabled=not figure.on_click
                )


def target_figures(standings: Outcome[Standings] | None, originally: int | None) -> list[KeyFigure]:
    if standings is None:
        return [KeyFigure(TARGETS), KeyFigure(DEMAND)]
    found = standings.value
    unit = standings.scenario.unit
    met, missed, undecided = (found.estimate.count(verdict) for verdict in (ACHIEVED, UNREACHED, UNDECIDED))
    note = f"of {len(found.estimate.flows):,}"
    if originally is not None:
        note += f"; {originally:,} in the original"
    elif undecided:
        note += f"; {undecided:,} {'to go' if standings.narrowing else 'too close to call'}"
    show = partial(navigation.open_flows, navigation.MISSED_FLOWS if missed else navigation.ALL_FLOWS)
    share = wording.percent(found.demand_met / found.demand) if found.demand else "none"
    return [
        KeyFigure(TARGETS, f"{met:,}", note, on_click=show),
        KeyFigure(DEMAND, share, f"of {wording.bandwidth(found.demand, unit)}", on_click=show),
    ]


def load_figures(scenario: Scenario, usual: Simulation | None, survey: FailureSurvey | None) -> list[KeyFigure]:
    if usual is None:
        return [KeyFigure(label, "none", "max-flow routing has no loads") for label in (BUSIEST, BUSIEST_AFTER_FAILURE)]
    places = Places(scenario)
    now = max(usual.links, key=lambda load: load.utilization)
    where = places.between(now.source, now.target)
    show = partial(navigation.open_failure, tab=navigation.LOADS_TAB)
    label = BUSIEST
    if usual.slot is not None:
        is_busiest = usual.slot == over_time(scenario).busiest_slot
        label = "Busiest link, busiest slot" if is_busiest else "Busiest link, chosen time"
    figures = [KeyFigure(label, wording.percent(now.utilization), where, _tone(now.utilization), partial(show, []))]
    if survey is None:
        return [*figures, KeyFigure(BUSIEST_AFTER_FAILURE)]
    worst = survey.loads[0]
    where = "; ".join(filter(None, [places.between(worst.source, worst.target), usual_load_name(scenario)]))
    down = [worst.failure.qualified_name] if worst.failure else []
    value = wording.percent(worst.worst)
    return [*figures, KeyFigure(BUSIEST_AFTER_FAILURE, value, where, _tone(worst.worst), partial(show, down))]


def _tone(utilization: float) -> Tone | None:
    return "bad" if utilization >= LOAD_SCALE[-1][0] else None


def disconnection_figure(reasons: Outcome[DowntimeReasons] | None) -> KeyFigure:
    if reasons is None:
        return KeyFigure(UNATTAINABLE)
    found = reasons.value.disconnection
    lost = len(found.unattainable)
    close = len(found.undecided)
    note = f"{close:,} more too close to call" if close else unattainable_causes(found)
    show = partial(navigation.open_flows, navigation.UNATTAINABLE_FLOWS) if lost else None
    return KeyFigure(UNATTAINABLE, f"{lost:,}", note, on_click=show)


def targets_met_originally(standings: Outcome[Standings] | None) -> int | None:
    """Also shows a button that leads to the whole comparison. None if nothing has changed, or until it is known."""
    workspace = current_workspace()
    original = workspace.original().scenario
    if not original.flows or original.availability_fingerprint == workspace.scenario.availability_fingerprint:
        return None
    st.button("What changed?", icon=":material/compare_arrows:", on_click=open_comparison_with_original)
    if standings is None or standings.status:
        return None
    work = background(estimate, original)
    found = job_panel("original", work, original, auto=True, keep_outdated=False)
    return found.value.count(ACHIEVED) if found and not found.cancelled else None


def with_traffic_fixed(standings: Outcome[Standings]) -> str:
    """What fixed traffic would have given. Empty where it is fixed, and until the scenario's own verdicts are in."""
    scenario = standings.scenario
    if standings.status or not traffic_varies(scenario):
        return ""
    found = job_panel("fixed-traffic", background(_estimate_fixed, scenario), scenario, auto=True, keep_outdated=False)
    return missed_with_fixed_traffic(found.value) if found and not found.cancelled else ""


def _estimate_fixed(scenario: Scenario, **options: Unpack[RunOptions]) -> Estimate:
    return estimate(with_fixed_traffic(scenario), **options)
