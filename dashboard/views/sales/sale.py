"""The Sales page's first question: can this be sold, in which ways, and how much of it?"""

from dataclasses import replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.network_map import network_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.tables.flows import brief_columns, with_flows
from dashboard.tables.offers import site_columns
from dashboard.ui.choices import segments
from dashboard.ui.components import Height
from dashboard.ui.job_panel import Outcome, background, waiting_answer
from dashboard.ui.layout import window_filling
from dashboard.ui.page import answer, caption, footnote_answers, subheading
from dashboard.ui.tables import row_table
from dashboard.views.sales import consequences, offers, questions
from dashboard.views.sales.access import access_form
from dashboard.views.sales.fields import (
    HEADROOM_VIEW,
    KIND,
    NEW_FLOW,
    PAIR_FORM,
    PROTECT_MISSED,
    ROUTE_VIEW,
    SITES_FORM,
    VIEW,
    add_to_scenario,
    design_key,
    live_answer,
)
from dashboard.views.sales.route import offer_map, sale_map, show_sale_map
from fave_core import Scenario
from fave_core.planning.sales.enquiry import Design
from fave_core.planning.sales.offers import PROTECTED, REROUTED, Offer
from fave_core.planning.sales.sale import Admission, judge_sale
from fave_core.text import sentences
from fave_core.text.sentences.sales import access_assumptions, offer_title, sale_headroom

SITES = "Several sites"
MORE = "More on a flow"
TABLE = "A table"
FORMS = {
    NEW_FLOW: questions.new_flow,
    SITES: questions.several_sites,
    MORE: questions.more_demand,
    TABLE: questions.prospects,
}
# The form that clicks on the map fill in.
PICKED_FORMS = {NEW_FLOW: PAIR_FORM, SITES: SITES_FORM}
INVITATIONS = {
    SITES: ("Choose the customer's sites, or click them on the map.", "A town off the network will do too."),
    TABLE: ("Drop in a table of prospects.", "They can be sold if they meet their targets and harm no existing flow."),
}
CREDITS_VIEW = "Credits"
FLOWS_VIEW = "Flows at stake"
BUILD_VIEW = "What should we build?"
FORM_AND_MAP = (23, 27)
MAX_SITES_UNSCROLLED = 5
# Far enough above for the answer to be a clear no.
ABOVE_HEADROOM = 1.05


class Meeting:
    """A question and what is known of it so far. `outcome` is the judgement of `design`: that of the chosen offer."""

    def __init__(self, scenario: Scenario, question: questions.Question) -> None:
        self.scenario = scenario
        self.question = question
        self.enquiry = question.enquiry
        self.design = question.designs[0]
        self.offers: tuple[Offer, ...] = ()
        self.chosen: Offer | None = None
        # With a choice of circuits there is no answer until the offers are known. Otherwise it comes first.
        is_plain = len(question.designs) == 1
        self.outcome = self._judged("sale", self.design) if is_plain else None
        found = offers.find_offers(scenario, question) if self.enquiry and (self.outcome or not is_plain) else None
        if found:
            self.offers = found.value
        if self.enquiry and found and not found.provisional:
            self.chosen = offers.chosen_offer(self.enquiry, self.offers)
            self.design = self.chosen.design
        self.is_usual = is_plain and (self.chosen is None or self.chosen.kind == REROUTED)
        if self.chosen and not self.is_usual:
            self.outcome = self._judged("offer", self.design)

    @property
    def admission(self) -> Admission | None:
        return self.outcome.value if self.outcome else None

    def _judged(self, slot: str, design: Design, *, headroom: bool = True) -> Outcome[Admission] | None:
        asked = {"headroom": headroom and self.question.has_headroom, "protect_missed": PROTECT_MISSED.value}
        work = background(judge_sale, design.scenario, design.flows, **asked)
        return live_answer(slot, work, self.scenario, (design_key(design), *asked.values()))

    def just_above_headroom(self) -> Admission | None:
        """A yes has nothing in its way, so find what would stop a larger sale."""
        if not (self.admission and (most := self.admission.max_demand)):
            return None
        larger = tuple(replace(flow, demand=most * ABOVE_HEADROOM) for flow in self.design.flows)
        found = self._judged("larger-sale", replace(self.design, flows=larger), headroom=False)
        return found.value if found and found.value.admissible is False else None


def sale_question(scenario: Scenario, top: DeltaGenerator) -> None:
    left, right = st.columns(FORM_AND_MAP)
    with left, window_filling("sale-form"):
        kinds = [kind for kind in FORMS if scenario.flows or kind != MORE]
        kind = KIND.among(kinds, NEW_FLOW)
        segments("Sale", kinds, KIND)
        question = FORMS[kind](scenario)
        meeting = Meeting(scenario, question) if question else None
        if meeting and meeting.enquiry:
            offers.offers_table(meeting.enquiry, meeting.offers, meeting.chosen)
        elif meeting and meeting.admission:
            subheading("The flows sold")
            rows = with_flows(meeting.design.flows, sentences.worst_first(meeting.admission.sold))
            row_table("flows-sold", rows, brief_columns(), lambda row: row.flow.name)
    with top:
        if meeting:
            _answer(meeting)
        else:
            answer(*INVITATIONS[kind])
    with right, window_filling("sale-map"):
        if meeting:
            _details(meeting, PICKED_FORMS.get(kind))
        else:
            show_sale_map(scenario, network_map(scenario), PICKED_FORMS.get(kind))


def _answer(meeting: Meeting) -> None:
    outcome = meeting.outcome
    if outcome is None:
        waiting_answer("sale" if meeting.is_usual else "offer" if meeting.chosen else "offers", "Judging the sale")
        return
    admission = outcome.value
    headline, detail = sentences.admission_answer(admission)
    if meeting.chosen and not meeting.is_usual:
        headline = f"{offer_title(meeting.chosen)}: {headline[0].lower()}{headline[1:]}"
    if meeting.chosen and meeting.chosen.kind == PROTECTED:
        detail = f"{detail} {sentences.offer_warning([meeting.chosen])}"
    access = access_assumptions(meeting.enquiry, meeting.design) if meeting.enquiry else ""
    footnote_answers(*sentences.assumptions(admission.scenario), access)
    tone = "unsure" if admission.admissible and admission.worsened else ANSWER_TONES[admission.admissible]
    status = "Finding the headroom" if outcome.narrowing else outcome.status
    answer(f"{headline} {sale_headroom(admission)}", detail, tone, status)
    footnote_answers()  # Once on the page is enough.


def _details(meeting: Meeting, picked_form: str | None) -> None:
    scenario = meeting.scenario
    admission = meeting.admission
    enquiry = meeting.enquiry
    offered = {
        ROUTE_VIEW: True,
        HEADROOM_VIEW: meeting.question.has_headroom,
        CREDITS_VIEW: enquiry is not None,
        FLOWS_VIEW: True,
        BUILD_VIEW: admission is not None and _may_need_building(meeting.design, admission),
    }
    views = [view for view, is_offered in offered.items() if is_offered]
    view = VIEW.among(views, ROUTE_VIEW)
    segments("View", views, VIEW)
    if meeting.outcome and view == HEADROOM_VIEW:
        consequences.trade_off(scenario, meeting.design, meeting.outcome)
    elif admission and enquiry and meeting.chosen and view == CREDITS_VIEW:
        offers.credits(scenario, enquiry, meeting.offers, meeting.chosen, admission)
    elif admission and view == FLOWS_VIEW:
        consequences.flows_at_stake(scenario, admission)
    elif admission and view == BUILD_VIEW:
        consequences.what_to_build(scenario, meeting.design, admission)
    else:
        _route(meeting, picked_form)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if enquiry and meeting.chosen:
            offers.quote_button(enquiry, meeting.offers, meeting.chosen)
        if admission and admission.admissible:
            added = (scenario, admission.scenario, "The answer on this page is now for selling it once more.")
            st.button("Add it to the scenario", icon=":material/add:", on_click=add_to_scenario, args=added)
        if enquiry and enquiry.off_network:
            access_form(scenario)


def _may_need_building(design: Design, admission: Admission) -> bool:
    """Where an access circuit is too weak, the remedy is among the offers."""
    lacks_room = admission.obstacle is not None and admission.obstacle.full
    return not admission.admissible and (lacks_room or not design.circuits)


def _route(meeting: Meeting, picked_form: str | None) -> None:
    admission = meeting.admission
    design = meeting.design
    chosen = meeting.chosen
    has_sites = meeting.enquiry is not None and len(meeting.enquiry.ends) > 2
    blocked = None
    if chosen and (chosen.kind == PROTECTED or has_sites):
        figure = offer_map(chosen)
    else:
        weakest = sentences.worst_first(admission.sold)[0].name if admission else design.flows[0].name
        flow = next(flow for flow in design.flows if flow.name == weakest)
        blocked = meeting.just_above_headroom() if admission and admission.admissible else admission
        figure = sale_map(design.scenario, flow, blocked.obstacle if blocked else None)
    show_sale_map(design.scenario, figure, picked_form)
    if chosen and meeting.enquiry and has_sites:
        sites = meeting.enquiry.names
        height: Height = "content" if len(sites) <= MAX_SITES_UNSCROLLED else "stretch"
        row_table("sites", sites, site_columns(chosen), str, on_map=lambda site: {"nodes": [site]}, height=height)
    elif chosen and chosen.kind != REROUTED:
        caption(f"{sentences.offer_routes(chosen)}.")
    if blocked and blocked.obstacle and blocked is not admission:
        reason = sentences.obstacle(blocked)
        caption(f"Above the headroom, {reason[0].lower()}{reason[1:]}")
