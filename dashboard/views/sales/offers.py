"""The offers for a sale: their table, their risk of credits, and the documents to take away."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

from dashboard import escape
from dashboard.charts import style
from dashboard.quote import customer_quote, internal_sheet
from dashboard.sla_outlook import RiskRow, SlaTerms, sla_outlook
from dashboard.tables.offers import SEVERAL_FLOWS, credit_columns, offer_columns
from dashboard.ui.job_panel import Outcome, background
from dashboard.ui.layout import download_button
from dashboard.ui.page import caption
from dashboard.ui.session import page_memory
from dashboard.ui.tables import row_table
from dashboard.views.sales.fields import PROTECT_MISSED, design_key, live_answer
from dashboard.views.sales.questions import Question
from dashboard.views.sales.sla_risk import repair_time_request, sla_terms
from fave_core import Admission, BreachRisk, Progress, Scenario
from fave_core.planning.sales.enquiry import Enquiry
from fave_core.planning.sales.offers import REROUTED, Offer, offers_for
from fave_core.planning.sales.pipeline import signed
from fave_core.planning.sla.breach_risk import FlowRisk
from fave_core.runtime.workers import RunOptions
from fave_core.text.sentences.sales import offer_title
from fave_core.text.sentences.sla import ASSUMPTION

VERDICT_COLORS = {True: style.GREEN, False: style.RED, None: None}


def find_offers(scenario: Scenario, question: Question) -> Outcome[tuple[Offer, ...]] | None:
    protect = PROTECT_MISSED.value
    work = background(offers_for, question.designs, protect_missed=protect)
    return live_answer("offers", work, scenario, (*map(design_key, question.designs), protect))


def chosen_offer(enquiry: Enquiry, offers: Sequence[Offer]) -> Offer:
    """The one that was clicked; or else one that can be sold, freely rerouted and with one circuit if possible."""
    clicked_for, title = page_memory("sales").get("offer", (None, ""))
    for offer in offers if clicked_for == enquiry.ends else ():
        if offer_title(offer) == title:
            return offer
    sellable = [offer for offer in offers if offer.judgement.admissible]
    return min(sellable, key=lambda offer: (offer.design.circuits_each, offer.kind != REROUTED), default=offers[-1])


def offers_table(enquiry: Enquiry, offers: Sequence[Offer], chosen: Offer | None) -> None:
    def choose(title: str) -> None:
        page_memory("sales")["offer"] = (enquiry.ends, title)

    name, promise, *others = offer_columns(offers)
    columns = [name, replace(promise, color=lambda offer: VERDICT_COLORS[offer.judgement.admissible]), *others]
    selected = offer_title(chosen) if chosen else None
    row_table("offers", offers, columns, offer_title, on_click=choose, selected=selected)


def quote_button(enquiry: Enquiry, offers: Sequence[Offer], chosen: Offer) -> None:
    can_sell = bool(chosen.judgement.admissible)
    about = "One page for the customer, with nothing of anybody else's." if can_sell else "This offer cannot be sold."
    _download("Quote", partial(customer_quote, enquiry, offers, chosen), enquiry, about, disabled=not can_sell)


def credits(scenario: Scenario, enquiry: Enquiry, offers: Sequence[Offer], chosen: Offer, admission: Admission) -> None:
    """Each offer's risk of a breach. It is for the carrier's eyes, so it is shown only when it is asked for."""
    network = offers[-1].design.scenario
    terms = sla_terms(network)
    outcome = None
    if terms:
        asked = (*(design_key(offer.design) for offer in offers), terms)
        outcome = live_answer("credits", background(_risks, offers, terms), scenario, asked)
    risks = outcome.value if outcome else {}
    if terms:
        row_table("offer-credits", offers, credit_columns(risks, priced=bool(enquiry.price)), offer_title)
        caption(SEVERAL_FLOWS * (len(chosen.design.flows) > 1), ASSUMPTION)
    else:
        caption(repair_time_request(network))
    sheet = partial(internal_sheet, enquiry, offers, chosen, admission, risks, terms)
    is_pending = terms is not None and (outcome is None or outcome.provisional)
    _download("Internal sheet", sheet, enquiry, "Not for the customer: it names other flows.", disabled=is_pending)


def _download(label: str, write: Callable[[], str], enquiry: Enquiry, about: str, *, disabled: bool) -> None:
    name = escape.file_stem(f"{label} {enquiry.customer}") + ".html"
    download_button(label, write, name, "text/html", help=about, disabled=disabled)


def _risks(offers: Sequence[Offer], terms: SlaTerms, **options: Unpack[RunOptions]) -> dict[str, RiskRow]:
    progress = options.pop("progress", None)
    found: dict[str, RiskRow] = {}
    for offer in offers:
        if progress:
            progress(Progress("Simulating months and years", len(found) / len(offers), dict(found)))
        sold = offer.design.flows
        outlook = sla_outlook(signed(offer.design.scenario, sold), terms, [flow.name for flow in sold], **options)
        year = _of_deal(outlook.year) if outlook.year else None
        found[offer_title(offer)] = RiskRow(_of_deal(outlook.month), year)
    return found


def _of_deal(found: BreachRisk) -> FlowRisk:
    """The riskiest flow's chances, with the credits of them all."""
    return replace(max(found.flows, key=lambda risk: risk.breach_probability), expected_credit=found.expected_credit)
