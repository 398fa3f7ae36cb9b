"""What lies behind the downtime, and what the verdicts rest on, in words."""

from fave_core.model.risks import Element, elements, route_failure_probabilities
from fave_core.model.rows import is_lan
from fave_core.model.scenario import Scenario
from fave_core.planning.disconnection import Disconnection
from fave_core.planning.downtime_causes import MIN_LEADING_SHARE, DowntimeCauses
from fave_core.text import wording
from fave_core.text.sentences.assumptions import assumptions

KINDS = {"link": "link", "node": "node", "group": "risk group"}
# A share whose margin is wider than this is shown with it.
MAX_UNSPOKEN_MARGIN = 0.02


def element_phrase(element: Element) -> str:
    """'risk group Fjord duct'."""
    return f"{KINDS[element.kind]} {element.name}"


def downtime_share(share: float, margin: float = 0.0) -> str:
    figure = "under 1%" if share < MIN_LEADING_SHARE else wording.percent(min(share, 1.0))
    return f"{figure} ± {100 * margin:.0f}" if margin > MAX_UNSPOKEN_MARGIN else figure


def needs_no_failure(causes: DowntimeCauses) -> bool:
    """Whether more of the downtime comes with nothing down than from any one risk."""
    return causes.share_with_nothing_down > max((each.share for each in causes.risks), default=0.0)


def failing_with_nothing_down(causes: DowntimeCauses) -> str:
    """Empty if no flow does."""
    if not causes.flows_failing_with_nothing_down:
        return ""
    failing = wording.count(causes.flows_failing_with_nothing_down, "flow fails", "flows fail")
    links = [each.link for each in causes.overloads]
    if not links:
        return f"{failing} even with nothing down."
    overloaded = f"{wording.is_or_are(len(links))} {'at times ' * causes.only_at_times}overloaded"
    return f"With nothing down, {wording.listing(links, 2)} {overloaded} and {failing}."


def leading_causes(causes: DowntimeCauses, *, of_missed: bool) -> str:
    whose = "the missed flows'" if of_missed else "all"
    note = failing_with_nothing_down(causes)
    if needs_no_failure(causes):
        return f"{note} That is {downtime_share(causes.share_with_nothing_down)} of {whose} downtime."
    count = len(causes.leading)
    if not count:
        return note or ("No one risk stands out." if causes.risks else "No failure was found that causes any.")
    share = downtime_share(causes.leading_share, causes.leading_margin)
    subject = "this one" if count == 1 else f"these {count}"
    if note:
        subject = "this risk" if count == 1 else f"{subject} risks"
    return f"Without {subject}, {share} of {whose} downtime would go. {note}".strip()


def what_fails(scenario: Scenario) -> str:
    """'Links and nodes fail independently, with probabilities of 0.001 to 0.01. Each is down 8.8 h to ...'"""
    risks = [element for element in elements(scenario) if element.probability]
    if not risks:
        return ""
    kinds = wording.listing([f"{noun}s" for kind, noun in KINDS.items() if any(risk.kind == kind for risk in risks)])
    extremes = [extreme(risk.probability for risk in risks) for extreme in (min, max)]
    least, most = (f"{probability:.3g}" for probability in extremes)
    chances = f"a probability of {least}" if least == most else f"probabilities of {least} to {most}"
    down = " to ".join(dict.fromkeys(map(wording.downtime, extremes)))
    return f"{kinds.capitalize()} fail independently, with {chances}. Each is down {down} a year."


def what_cannot_fail(scenario: Scenario) -> str:
    """What the scenario leaves out, and every answer with it. Empty if links, nodes and shared risks all fail."""
    link_chances = list(route_failure_probabilities(scenario).values())
    node_chances = [node.failure_probability for node in scenario.nodes if not is_lan(node)]
    omissions = [_never_failing(link_chances, "link"), _never_failing(node_chances, "node")]
    shared = (group for group in scenario.risk_groups if len(group.links) > 1 and not group.remaining_share)
    if len(scenario.links) > 1 and not any(group.failure_probability for group in shared):
        omissions.append("no links share a duct or other risk")
    if not any(omissions):
        return ""
    return f"It is assumed that {wording.listing(list(filter(None, omissions)))}, so the real network may do worse."


def premises(scenario: Scenario) -> list[str]:
    """Everything that the verdicts rest on and that nobody measured."""
    synthetic = "The traffic is synthetic, not measured." if scenario.synthetic_traffic else ""
    return list(filter(None, [what_cannot_fail(scenario), *assumptions(scenario), synthetic]))


def _never_failing(probabilities: list[float], noun: str) -> str:
    sound = probabilities.count(0)
    if not sound:
        return ""
    if sound == len(probabilities):
        return f"no {noun} fails"
    return f"{sound:,} of {wording.count(len(probabilities), noun)} never {'fails' if sound == 1 else 'fail'}"


def disconnection_note(found: Disconnection) -> str:
    lost = len(found.unattainable)
    close = len(found.undecided)
    if not lost and not close:
        return "Enough capacity would save every target."
    if not lost:
        return f"It is too close to call whether capacity can save {wording.count(close, 'target')}."
    doubt = f" For {close:,} more it is too close to call." if close else ""
    return f"No capacity can save {wording.count(lost, 'target')} ({unattainable_causes(found)}).{doubt}"


def unattainable_causes(found: Disconnection) -> str:
    if found.lost and found.too_slow:
        return f"{len(found.lost):,} disconnected, {len(found.too_slow):,} too slow"
    return "lost to latency" if found.too_slow else "lost to disconnection"
