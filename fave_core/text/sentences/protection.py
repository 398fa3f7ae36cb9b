"""Offers of protection, and the risks that two paths share, in words."""

from collections.abc import Sequence

from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.risks import Element
from fave_core.planning.sales.diversity import Route, SharedRisk
from fave_core.planning.sales.offers import PROTECTED, REROUTED, UNPROTECTED, Offer
from fave_core.text import wording

OFFER_NAMES = {UNPROTECTED: "Unprotected", PROTECTED: "Protected", REROUTED: "Freely rerouted"}
RISK_NOUNS = {"link": "link", "node": "router", "group": "duct"}


def route_text(route: Route) -> str:
    """Its nodes in order or, where it splits, how widely."""
    if not route:
        return "no route"
    if len({hop.source for hop in route}) < len({(hop.source, hop.target) for hop in route}):
        return f"split over {wording.count(len(route), 'link')}"
    return " > ".join(dict.fromkeys([route[0].source, *(hop.target for hop in route)]))


def offer_routes(offer: Offer) -> str:
    routes = ", or else ".join(map(route_text, offer.routes))
    return routes + ", or else any route that is left" * (offer.kind == REROUTED and bool(offer.routes[0]))


def promise(offer: Offer) -> str:
    return wording.availability(offer.estimate.high, offer.flow.availability_target)


def offer_verdict(offer: Offer) -> str:
    judgement = offer.judgement
    reasons = ["misses the target"] * (offer.estimate.verdict == UNREACHED)
    reasons += [f"harms {wording.count(len(judgement.harmed), 'flow')}"] * bool(judgement.harmed)
    if reasons:
        return f"No: {' and '.join(reasons)}"
    if judgement.admissible:
        return "Can be sold"
    return "Not settled" if offer.estimate.verdict == ACHIEVED else "Too close to call"


def offers_answer(offers: Sequence[Offer]) -> str:
    target = wording.target(offers[0].flow.availability_target)
    if sellable := [OFFER_NAMES[offer.kind].lower() for offer in offers if offer.judgement.admissible]:
        ways = " or ".join(filter(None, [", ".join(sellable[:-1]), sellable[-1]]))
        return f"At {target} it can be sold {ways}."
    best = min(offers, key=lambda offer: offer.estimate.high)
    if best.estimate.verdict == UNREACHED:
        return f"No offer reaches {target}. The best, {OFFER_NAMES[best.kind].lower()}, can promise {promise(best)}."
    if all(offer.judgement.admissible is False for offer in offers):
        return f"No offer can be sold: those that reach {target} would harm other flows."
    return f"No offer is sure to be sellable at {target}: it is too close to call."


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
