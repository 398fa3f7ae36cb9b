"""Maintenance windows in words. Every time has its zone."""

from collections.abc import Sequence
from datetime import datetime

from fave_core.model.risks import element_finder, elements
from fave_core.model.scenario import Scenario, traffic_varies
from fave_core.planning.maintenance.assessment import Clash, FlowInWindow, Start, WindowRisk
from fave_core.text import wording
from fave_core.text.sentences.causes import element_phrase

MAX_NAMES = 3
# A figure whose margin is over this share of it is shown with it.
MAX_UNSPOKEN_MARGIN = 0.05
HIT = "Hit"
UNPROTECTED = "No protection"


def time_span(start: datetime, end: datetime) -> str:
    """'Sat 7 Mar 2026 23:00 CET to Sun 8 Mar 2026 03:00 CET', or within a day 'Sun 8 Mar 2026 01:00 to 03:00 CET'."""
    if (start.date(), start.tzname()) != (end.date(), end.tzname()):
        return f"{wording.moment(start)} to {wording.moment(end)}"
    return wording.moment(start).replace(f"{start:%H:%M}", f"{start:%H:%M} to {end:%H:%M}", 1)


def risk_share(unavailability: float) -> str:
    """The chance of being unserved at a random moment. It reads 100% only when it is."""
    if unavailability >= 0.1:
        return wording.percent(unavailability)
    return "under 0.0001%" if 0 < unavailability < 1e-6 else f"{wording.number(100 * unavailability, 2)}%"


def _flows(names: Sequence[str]) -> str:
    return wording.count(len(names), "flow") + (f" ({wording.listing(names)})" if len(names) <= MAX_NAMES else "")


def window_answer(scenario: Scenario, window: WindowRisk, clashes: Sequence[Clash]) -> tuple[str, str]:
    """A headline and its detail."""
    hit = f"{_flows(window.hit)} {wording.is_or_are(len(window.hit))} surely hit" if window.hit else "no flow is hit"
    exposed = window.unprotected
    left = f"{_flows(exposed)} {wording.is_or_are(len(exposed))} left" if exposed else "none is left"
    headline = f"{window.name}: {hit}, and {left} with no protection."
    detail = [f"With {wording.listing(window.down) or 'nothing'} down from {time_span(window.start, window.end)}."]
    if others := clashing_with(window.name, clashes):
        detail.append(f"It clashes with {wording.listing(others)}.")
    every = elements(scenario)
    if worst := window.worst_failure:
        risk = element_phrase(every[element_finder(every)(worst.risk)])
        detail.append(
            f"The further failure that would hurt most is {risk}: it would take out {_flows(worst.flows)} that "
            f"would usually survive it ({wording.bandwidth(worst.demand, scenario.unit)} on average)."
        )
    now, usual = (wording.bandwidth(demand, scenario.unit) for demand in (window.unserved, window.usual_unserved))
    detail.append(f"Counting chance failures, {now} of demand is unserved on average, against {usual} usually.")
    if always := [element.name for element in every if element.probability == 1]:
        detail.append(f"What is always down ({wording.listing(always)}) counts in the risks, but not in who is hit.")
    if not window.converged:
        detail.append("The risks are less precise than usual: see their intervals.")
    return headline, " ".join(detail)


def clash_reason(scenario: Scenario, clash: Clash) -> str:
    down = {window.name: wording.listing(window.down) for window in scenario.windows}
    one, other = (f"{name} ({down[name]})" for name in clash.windows)
    verb = "survives" if len(clash.flows) == 1 else "survive"
    span = time_span(clash.start, clash.end)
    return f"{one} clashes with {other} from {span}: {wording.listing(clash.flows)} {verb} either, but not both."


def clashing_with(name: str, clashes: Sequence[Clash]) -> list[str]:
    return [other for clash in clashes if name in clash.windows for other in clash.windows if other != name]


def best_start_answer(scenario: Scenario, window: WindowRisk) -> tuple[str, str]:
    """For a window whose starts were tried."""
    planned = window.starts[0]
    alike = "" if traffic_varies(scenario) else " Traffic is fixed, so all hours are alike but for clashes."
    if window.best_start is None:
        others = wording.listing(sorted({name for start in window.starts for name in start.clashes}))
        return f"Every start that was tried for {window.name} clashes.", f"In its way: {others}.{alike}"
    best = best_of(window)
    added = f"It adds {_added(best, scenario.unit)} to the demand that is unserved on average"
    if best is planned:
        rank = "as good as any" if alike else "the best"
        return f"The planned start of {window.name}, {wording.moment(best.start)}, is {rank}.", f"{added}.{alike}"
    was = f"clashes with {wording.listing(planned.clashes)}" if planned.clashes else ""
    was = was or f"adds {_added(planned, scenario.unit)}"
    headline = f"The best start for {window.name} is {wording.moment(best.start)}."
    return headline, f"{added}, where the planned start {was}.{alike}"


def _added(start: Start, unit: str) -> str:
    margin = (start.high - start.low) / 2
    doubt = f" ± {wording.bandwidth(margin, unit, 2)}" if margin > MAX_UNSPOKEN_MARGIN * abs(start.added) else ""
    return wording.bandwidth(start.added, unit) + doubt


def best_of(window: WindowRisk) -> Start:
    # By identity, since the two readings of an hour that repeats in autumn compare as equal.
    return next(start for start in window.starts if start.start is window.best_start)


def effects(window: WindowRisk) -> dict[str, str]:
    return dict.fromkeys(window.hit, HIT) | dict.fromkeys(window.unprotected, UNPROTECTED)


def most_affected_first(window: WindowRisk) -> list[FlowInWindow]:
    effect = effects(window)
    order = {HIT: 0, UNPROTECTED: 1, None: 2}
    return sorted(window.flows, key=lambda flow: (order[effect.get(flow.name)], flow.usual - flow.unavailability))


def customers_to_notify(scenario: Scenario, windows: Sequence[WindowRisk]) -> list[Sequence[object]]:
    """Headings, and a row for each flow that a window hits or leaves with no protection."""
    flows = {flow.name: flow for flow in scenario.flows}
    rows: list[Sequence[object]] = [
        ("Window", "Start", "End", "Flow", "From", "To", "Effect", "Risk in the window", "Usual risk")
    ]
    for window in windows:
        effect = effects(window)
        when = (window.name, wording.moment(window.start), wording.moment(window.end))
        for risk in most_affected_first(window)[: len(effect)]:
            flow = flows[risk.name]
            rows.append(
                (*when, flow.name, flow.source, flow.target, effect[flow.name], risk.unavailability, risk.usual)
            )
    return rows
