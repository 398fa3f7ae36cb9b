"""Admission and headroom in words."""

from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import Admission
from fave_core.text import wording
from fave_core.text.sentences.estimates import availability, worst_first
from fave_core.text.sentences.links import link_title


def headroom_figure(found: Headroom, unit: str, digits: int = 3) -> str:
    return wording.bandwidth(found.demand, unit, digits)


def headroom(found: Headroom, unit: str) -> str:
    pair = f"from {found.source} to {found.target}"
    if found.demand is None:
        return f"There is no limit to what can be sold {pair}."
    if not found.demand:
        return (
            f"Nothing can be {'promised with confidence' if found.undecided_above else 'sold'} {pair} at this target."
        )
    beyond = " Just above that it is too close to call." if found.undecided_above else ""
    return f"Up to {wording.bandwidth(found.demand, unit, 6)} can be sold {pair}.{beyond}"


def obstacle(admission: Admission) -> str:
    found, sold = admission.obstacle, [flow.name for flow in admission.sold]
    if found is None:
        return ""
    flow = "the flow" if sold == [found.flow] else found.flow
    if found.name is None:
        return f"Even with nothing down, {flow} is {wording.CAUSES[found.cause].lower()}."
    name = next((link_title(link) for link in admission.scenario.links if link.name == found.name), found.name)
    if found.full:
        return f"The link in the way is {name}: it is too full for {flow}."
    effect = {"disconnected": "disconnected", "congested": "short of capacity", "latency": "too slow"}[found.cause]
    return f"The weak point is {name}: its failures do most to leave {flow} {effect}."


def admission_answer(admission: Admission) -> tuple[str, str]:
    judgement, scenario = admission.judgement, admission.scenario
    worst = worst_first(judgement.sold)[0]
    flow = next(flow for flow in scenario.flows if flow.name == worst.name)
    subject = f"{wording.bandwidth(flow.demand, scenario.unit, 6)} from {flow.source} to {flow.target}"
    subject = subject if len(judgement.sold) == 1 else f"The weakest flow sold, {subject},"
    # The end of the interval, since this is the figure that goes into a contract.
    promise = wording.availability(worst.high, worst.availability_target)
    details = [f"{subject} can be promised {promise}, against a target of {wording.target(worst.availability_target)}."]
    worse = {change.after.name for change in admission.worsened}
    losing = [flow for flow in judgement.harmed if flow.name not in worse]
    for flows, fate in ((losing, "would"), (judgement.at_risk, "might")):
        if flows:
            names, whose = wording.listing([flow.name for flow in flows], 3), "its" if len(flows) == 1 else "their"
            details.append(f"{wording.count(len(flows), 'existing flow')} {fate} lose {whose} target: {names}.")
    if not admission.admissible:
        headline = "Too close to call." if admission.admissible is None else "No, this cannot be sold."
        return headline, " ".join(filter(None, [*details, worsening(admission), obstacle(admission)]))
    details.append("No flow that meets its target loses it.")
    if alone := len(judgement.left_alone):
        close = "1 flow is" if alone == 1 else f"{alone:,} flows are"
        details.append(f"{close} too close to call, and hardly touched by the sale.")
    catch = ", but it hurts flows that already miss their target" * bool(admission.worsened)
    return f"Yes, this can be sold{catch}.", " ".join(filter(None, [*details, worsening(admission)]))


def worsening(admission: Admission) -> str:
    if not admission.worsened:
        return ""
    first, others = admission.worsened[0], len(admission.worsened) - 1
    return (
        f"{first.after.name} misses its target already, and would fall from {availability(first.before)} to "
        f"{availability(first.after)}." + f" {wording.count(others, 'more such flow')} would suffer." * bool(others)
    )
