"""The two documents of a sale, each one HTML file with no script: the customer's quote, and the internal sheet.

Invariant: the quote is written from the enquiry and the offers' own flows, routes and circuits. It names no other flow,
load, duct or link, and no router that is off its routes.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

from dashboard import escape
from dashboard.report.markup import answer, bullets, heading, paragraph, table
from dashboard.sla_outlook import RiskRow, SlaTerms
from dashboard.tables.columns import Column
from dashboard.tables.offers import SEVERAL_FLOWS, credit_columns, offer_columns, site_columns
from fave_core import Admission, Scenario
from fave_core.planning.sales.enquiry import HUB, ONE_WAY, Enquiry
from fave_core.planning.sales.offers import PROTECTED, REROUTED, UNPROTECTED, Offer
from fave_core.text import sentences, wording
from fave_core.text.sentences.pipeline import money
from fave_core.text.sentences.sales import access_assumptions, access_figures, offer_title, sale_headroom
from fave_core.text.sentences.sla import ASSUMPTION

SERVICES = {
    UNPROTECTED: "One fixed path.",
    PROTECTED: "A fixed path, and a backup that takes over.",
    REROUTED: "Takes any route that is left after a failure.",
}
# More would not fit on one page.
MAX_ROUTES = 6
ONE_PAGE = "body { font-size: 14px } h2 { margin: 18px 0 6px; font-size: 16px } p, li { overflow-wrap: anywhere }"
MANY_SITES = "td, th { padding-block: 1px } table, ul, .quiet { font-size: 11px; line-height: 1.35 }"


def customer_quote(enquiry: Enquiry, offers: Sequence[Offer], chosen: Offer) -> str:
    """It lists only the offers that can be sold. The price is the chosen one's."""
    scenario = chosen.design.scenario
    target = wording.target(enquiry.availability_target)
    cost = "Price on request." if enquiry.price is None else f"{money(enquiry.price)} a month."

    def price(offer: Offer) -> str:
        return money(enquiry.price) if offer is chosen and enquiry.price is not None else "On request"

    columns: list[Column[Offer]] = [
        Column("Offer", offer_title, note=lambda offer: SERVICES[offer.kind]),
        Column("Promised", lambda _: target),
        Column("Designed for", sentences.promise),
        Column("Price a month", price),
    ]
    if enquiry.off_network:
        columns.append(Column("Access circuits", lambda offer: access_figures(offer.design.circuits)))
    site, access, promise, _ = site_columns(chosen)
    routes = [_route(chosen, *pair) for pair in enquiry.pairs] if len(enquiry.pairs) <= MAX_ROUTES else []
    notes = [
        f"Availability is the share of the time that the whole bandwidth is carried. {target} allows "
        f"{wording.downtime(1 - enquiry.availability_target)} of downtime a year.",
        "The design figures are calculated long-run averages.",
        "The traffic is taken to follow the weekly pattern that was agreed." if enquiry.profile else "",
        "The backup shares part of its way with the main path." if chosen.shared else "",
        "Access circuits are subject to survey: their lengths are straight lines, their reliability is assumed, and "
        "any price beside them is paid once."
        if enquiry.off_network
        else "",
        "Some of the network's figures are assumed." if sentences.assumptions(_without_access(chosen)) else "",
    ]
    parts = [
        answer(_service(enquiry, scenario.unit), f"{offer_title(chosen)}, with {target} availability promised. {cost}"),
        heading("Offers"),
        table([chosen, *(it for it in offers if it.judgement.admissible and it is not chosen)], columns),
        heading("Sites"),
        table(enquiry.names, [site, access, Column("Designed for", promise.text)]),
        heading("Route") + bullets(routes) if routes else "",
        f'<div class="quiet">{paragraph(*notes)}</div>',
    ]
    return _document("Quote", enquiry, parts)


def internal_sheet(
    enquiry: Enquiry,
    offers: Sequence[Offer],
    chosen: Offer,
    admission: Admission,
    risks: Mapping[str, RiskRow],
    terms: SlaTerms | None,
) -> str:
    """`admission` is the chosen offer's. Without `terms`, there is no repair time to simulate with."""
    headline, detail = sentences.admission_answer(admission)
    price = "No price was given." if enquiry.price is None else f"The price is {money(enquiry.price)} a month."
    harmed: Column[Offer] = Column("Harms", lambda it: wording.listing([flow.name for flow in it.judgement.harmed], 3))
    credits = [paragraph("Some risks have no repair time, so it was not worked out.")]
    if terms:
        counted = "Any shortfall" if terms.count == "unserved" else "Only a total outage"
        credit = f"{counted} is downtime, and a breach costs {wording.percent(terms.credit)} of the month's price."
        credits = [
            table(offers, credit_columns(risks, priced=bool(enquiry.price))),
            paragraph(credit, SEVERAL_FLOWS * (len(chosen.design.flows) > 1), ASSUMPTION),
        ]
    assumed = [*sentences.assumptions(admission.scenario), *filter(None, [access_assumptions(enquiry, chosen.design)])]
    parts = [
        paragraph("Not for the customer.", f"{_service(enquiry, admission.scenario.unit)}.", price),
        answer(f"{offer_title(chosen)}. {headline}", f"{detail} {sale_headroom(admission)}"),
        heading("Offers"),
        table(offers, [*offer_columns(offers), harmed]),
        paragraph(sentences.offer_warning([chosen]) if chosen.kind == PROTECTED else ""),
        heading("The risk of credits"),
        *credits,
        heading("What is assumed") + bullets(assumed) if assumed else "",
    ]
    return _document("Internal sheet", enquiry, parts)


def _without_access(offer: Offer) -> Scenario:
    """Its circuits have a note of their own."""
    scenario = offer.design.scenario
    customers = {circuit.customer for circuit in offer.design.circuits}
    links = [replace(link, probability_assumed=False) if link.source in customers else link for link in scenario.links]
    return replace(scenario, links=tuple(links))


def _service(enquiry: Enquiry, unit: str) -> str:
    rate = wording.bandwidth(enquiry.demand, unit, 6)
    first, *others = enquiry.names
    if enquiry.layout == ONE_WAY:
        return f"{rate} from {first} to {others[0]}"
    if len(others) == 1:
        return f"{rate} each way between {first} and {others[0]}"
    if enquiry.layout == HUB:
        return f"{rate} each way between {first} and each of {len(others)} other sites"
    return f"{rate} each way between every two of {len(enquiry.names)} sites"


def _route(offer: Offer, source: str, target: str) -> str:
    flow = next(flow for flow in offer.design.flows if (flow.source, flow.target) == (source, target))
    routes = ", or else ".join(map(sentences.route_text, offer.routes_of[flow.name]))
    return f"{source} to {target}: {routes}"


def _document(kind: str, enquiry: Enquiry, parts: Iterable[str]) -> str:
    title = escape.html(f"{kind} for {enquiry.customer}" if enquiry.customer else kind)
    styles = (Path(__file__).parent / "report" / "report.css").read_text(encoding="utf-8") + ONE_PAGE
    styles += MANY_SITES * (len(enquiry.pairs) > 2)
    return (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f'<link rel="icon" href="data:,"><style>{styles}</style></head>\n'
        f'<body><h1>{title}</h1><p class="quiet">{date.today().isoformat()}</p>\n'
        + "\n".join(parts)
        + "\n</body></html>\n"
    )
