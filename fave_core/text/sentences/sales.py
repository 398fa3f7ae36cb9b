"""Sales, headroom and the offers of a quote in words."""

from collections.abc import Sequence

from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.risks import Element
from fave_core.planning.sales.access import Circuit
from fave_core.planning.sales.diversity import Route, SharedRisk
from fave_core.planning.sales.enquiry import Design, Enquiry
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.offers import PROTECTED, REROUTED, UNPROTECTED, Offer
from fave_core.planning.sales.sale import Admission
from fave_core.text import wording
from fave_core.text.sentences.estimates import availability, worst_first
from fave_core.text.sentences.links import link_title

OFFER_NAMES = {UNPROTECTED: "Unprotected", PROTECTED: "Protected", REROUTED: "Freely rerouted"}
RISK_NOUNS = {"link": "link", "node": "router", "group": "duct"}


def headroom_figure(found: Headroom, unit: str, digits: int = 3) -> str:
    return wording.bandwidth(found.demand, unit, digits)


def headroom(found: Headroom, unit: str, pair: str = "") -> str:
    pair = pair or f"from {found.source} to {found.target}"
    if found.demand is None:
        return f"No link of known capacity limits what can be sold {pair}."
    if not found.demand:
        return (
            f"Nothing can be {'promised with confidence' if found.undecided_above else 'sold'} {pair} at this target."
        )
    beyond = " Just above that it is too close to call." if found.undecided_above else ""
    return f"Up to {wording.bandwidth(found.demand, unit, 6)} can be sold {pair}.{beyond}"


def sale_headroom(admission: Admission) -> str:
    """Empty until it is known. The flows of one deal grow together."""
    pair = {1: "", 2: "each way"}.get(len(admission.sold), "each way between its sites")
    return headroom(admission.headroom, admission.scenario.unit, pair) if admission.headroom else ""


def obstacle(admission: Admission) -> str:
    found = admission.obstacle
    sold = [flow.name for flow in admission.sold]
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
    judgement = admission.judgement
    scenario = admission.scenario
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
            names = wording.listing([flow.name for flow in flows], 3)
            whose = "its" if len(flows) == 1 else "their"
            details.append(f"{wording.count(len(flows), 'existing flow')} {fate} lose {whose} target: {names}.")
    if not admission.admissible:
        headline = "Too close to call." if admission.admissible is None else "No, this cannot be sold."
        return headline, " ".join(filter(None, [*details, worsening(admission), obstacle(admission)]))
    details.append("No flow that meets its target loses it.")
    if alone := len(judgement.left_alone):
        close = "1 flow is" if alone == 1 else f"{alone:,} flows are"
        details.append(f"{close} too close to call, and hardly touched by the sale.")
    catch = ", but it hurts flows that already miss their target" if admission.worsened else ""
    return f"Yes, this can be sold{catch}.", " ".join(filter(None, [*details, worsening(admission)]))


def worsening(admission: Admission) -> str:
    if not admission.worsened:
        return ""
    first = admission.worsened[0]
    others = len(admission.worsened) - 1
    return (
        f"{first.after.name} misses its target already, and would fall from {availability(first.before)} to "
        f"{availability(first.after)}."
        + (f" {wording.count(others, 'more such flow')} would suffer." if others else "")
    )


def route_text(route: Route) -> str:
    """Its nodes in order or, where it splits, how widely."""
    if not route:
        return "no route"
    if len({hop.source for hop in route}) < len({(hop.source, hop.target) for hop in route}):
        return f"split over {wording.count(len(route), 'link')}"
    return " > ".join(dict.fromkeys([route[0].source, *(hop.target for hop in route)]))


def offer_title(offer: Offer) -> str:
    circuits = ("", "One circuit, ", "Two circuits, ")[offer.design.circuits_each]
    return (circuits + OFFER_NAMES[offer.kind]).capitalize()


def access_figures(circuits: Sequence[Circuit]) -> str:
    """Their length and, where there are prices, their price."""
    length = f"{wording.number(sum(circuit.km for circuit in circuits), 2)} km"
    prices = [circuit.price for circuit in circuits if circuit.price is not None]
    return f"{length} for {wording.number(sum(prices))}" if prices else length


def access_routers(circuits: Sequence[Circuit]) -> str:
    return f"to {wording.listing(list(dict.fromkeys(circuit.router for circuit in circuits)), 3)}"


def access_assumptions(enquiry: Enquiry, design: Design) -> str:
    """Beyond the circuits' own failure probabilities, which `assumptions` names."""
    if not design.circuits:
        return ""
    router = next(node for node in design.scenario.nodes if node.name == design.circuits[0].customer)
    fails = "to fail as often as the network's median one" if router.failure_probability else "never to fail"
    ducts = "no duct" if enquiry.access.separate_ducts else "a duct"
    two = f", and the two circuits to share {ducts}" if design.circuits_each > 1 else ""
    return f"The customer's router is assumed {fails}{two}. Access is taken to be as large as the sale needs."


def offer_routes(offer: Offer) -> str:
    routes = ", or else ".join(map(route_text, offer.routes))
    return routes + (", or else any route that is left" if offer.kind == REROUTED and offer.routes[0] else "")


def promise(offer: Offer) -> str:
    return wording.availability(offer.estimate.high, offer.flow.availability_target)


def offer_verdict(offer: Offer) -> str:
    judgement = offer.judgement
    reasons = ["misses the target"] if offer.estimate.verdict == UNREACHED else []
    reasons += [f"harms {wording.count(len(judgement.harmed), 'flow')}"] if judgement.harmed else []
    if reasons:
        return f"No: {' and '.join(reasons)}"
    if judgement.admissible:
        return "Can be sold"
    return "Not settled" if offer.estimate.verdict == ACHIEVED else "Too close to call"


def shared_text(risks: Sequence[Element]) -> str:
    return wording.listing([f"the {RISK_NOUNS[risk.kind]} {risk.name}" for risk in risks], 3)


def offer_warning(offers: Sequence[Offer]) -> str:
    protected = next((offer for offer in offers if offer.kind == PROTECTED), None)
    if protected is None:
        return "There is no second path, so it cannot be protected."
    if not protected.shared:
        return ""
    return f"No fully diverse backup was found: the primary and the backup share {shared_text(protected.shared)}."


def shared_risk_warning(found: Sequence[SharedRisk], most: int = 3) -> str:
    if not found:
        return ""
    first = "; ".join(f"{each.flow} ({shared_text(each.risks)})" for each in found[:most])
    others = f"; and {len(found) - most:,} more" if len(found) > most else ""
    return f"One failure hits both the primary and the backup of {first}{others}."
