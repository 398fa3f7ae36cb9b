"""A quote for one flow: three offers side by side, each with its route, its availability and its SLA risk."""

from dataclasses import replace
from typing import Unpack

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts import style
from dashboard.charts.result_maps import protection_map
from dashboard.sla_outlook import RiskRow, SlaTerms, sla_outlook
from dashboard.tables.columns import Column
from dashboard.tables.sla import risk_columns
from dashboard.ui.job_panel import Outcome, background, waiting_answer
from dashboard.ui.layout import window_filling
from dashboard.ui.page import answer, caption
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import current_workspace
from dashboard.ui.tables import row_table
from dashboard.views.sales import questions
from dashboard.views.sales.fields import PROTECT_MISSED, live_answer
from dashboard.views.sales.route import show_picking_map
from dashboard.views.sales.sla_risk import repair_time_request, sla_terms
from fave_core import Flow, Progress, Scenario
from fave_core.model.scenario import flows_compete
from fave_core.planning.sales.offers import PROTECTED, Offer, protection_offers
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences
from fave_core.text.sentences.sla import ASSUMPTION

CHOSEN = Remembered("sales", "offer", PROTECTED)
TABLE_AND_MAP = (31, 19)
VERDICT_COLORS = {True: style.GREEN, False: style.RED, None: None}


def quote(scenario: Scenario, top: DeltaGenerator) -> None:
    if not flows_compete(scenario):
        with top:
            answer("Max-flow routing has no paths to pin.", "Choose shortest-path or ECMP routing on the Network page.")
        return
    flow = questions.quoted_flow(scenario)
    protect = PROTECT_MISSED.value
    work = background(protection_offers, scenario, flow, protect_missed=protect)
    outcome = live_answer("offers", work, scenario, (flow, protect))
    with top:
        if outcome:
            headline = sentences.offers_answer(outcome.value)
            tone = _tone(outcome.value)
            answer(
                headline, "" if outcome.provisional else sentences.offer_warning(outcome.value), tone, outcome.status
            )
        else:
            waiting_answer("offers", "Judging the offers")
    if outcome:
        _offers(scenario, flow, outcome)


def _tone(offers: tuple[Offer, ...]) -> style.Tone:
    answers = {offer.judgement.admissible for offer in offers}
    return style.ANSWER_TONES[True if True in answers else None if None in answers else False]


def _offers(scenario: Scenario, asked: Flow, outcome: Outcome[tuple[Offer, ...]]) -> None:
    offers = {offer.kind: offer for offer in outcome.value}
    chosen = offers.get(CHOSEN.value, outcome.value[-1])
    left, right = st.columns(TABLE_AND_MAP)
    with left, window_filling("quote-table"):
        table = st.container()
        terms = sla_terms(scenario)
        risks = None
        if terms and not outcome.provisional:
            flows = {kind: offer.flow for kind, offer in offers.items()}
            risks = live_answer("quote", background(_risks, scenario, flows, terms), scenario, (*flows.values(), terms))
        caption(ASSUMPTION if terms else repair_time_request(scenario))
        with table:
            _table(outcome.value, risks.value if risks else {}, chosen, has_terms=terms is not None)
            for offer in outcome.value:
                caption(f"{sentences.OFFER_NAMES[offer.kind]}: {sentences.offer_routes(offer)}.")
    with right, window_filling("quote-map"):
        shared = {scenario.links[link].name for risk in chosen.shared for link in risk.links}
        figure = protection_map(scenario, chosen.flow, chosen.routes, shared)
        show_picking_map(scenario, figure, "quote-map", "quote", asked)
        st.button(
            f"Add it to the scenario, {sentences.OFFER_NAMES[chosen.kind].lower()}",
            icon=":material/add:",
            disabled=not chosen.judgement.admissible,
            on_click=_add,
            args=(scenario, chosen.flow),
        )


def _table(offers: tuple[Offer, ...], risks: dict[str, RiskRow], chosen: Offer, *, has_terms: bool) -> None:
    columns: list[Column[Offer]] = [
        Column("Offer", lambda offer: sentences.OFFER_NAMES[offer.kind]),
        Column(
            "Can promise",
            sentences.promise,
            lambda offer: offer.promise,
            note=sentences.offer_verdict,
            color=lambda offer: VERDICT_COLORS[offer.judgement.admissible],
            help="The low end of its 95% interval of availability.",
        ),
    ]
    if has_terms:
        columns += risk_columns(lambda offer: risks.get(offer.kind), credits=bool(chosen.flow.revenue), intervals=False)
    row_table(
        "offers", offers, columns, lambda offer: offer.kind, on_click=CHOSEN.set, selected=chosen.kind, height="content"
    )


def _risks(
    scenario: Scenario, flows: dict[str, Flow], terms: SlaTerms, **options: Unpack[RunOptions]
) -> dict[str, RiskRow]:
    progress = options.pop("progress", None)
    found: dict[str, RiskRow] = {}
    for kind, flow in flows.items():
        if progress:
            progress(Progress("Simulating months and years", len(found) / len(flows), dict(found)))
        sold = replace(scenario, flows=(*scenario.flows, flow))
        found[kind] = sla_outlook(sold, terms, [flow.name], **options).rows[flow.name]
    return found


def _add(judged: Scenario, flow: Flow) -> None:
    workspace = current_workspace()
    if workspace.scenario.fingerprint == judged.fingerprint:  # A second click must not add it again.
        remark = "The sale is added. The offers on this page are now for selling it once more."
        workspace.apply(replace(workspace.scenario, flows=(*workspace.scenario.flows, flow)), "Add the sale", remark)
