"""The pipeline on the Sales page, a sale with a shape of traffic, and the quote's contents."""

from dataclasses import replace

import pytest

import fave_core as fave
from dashboard.quote import customer_quote
from fave_core.planning.sales.enquiry import HUB, Enquiry, designs
from fave_core.planning.sales.offers import offers_for
from tests.support.app import opened, settled
from tests.support.networks import network

LINE = network([("A", "B", 10, 0.001)], [("A", "B", 2, 0.99)], unit="Gbit/s")
TABLE = b"From,To,Demand,SLA,Revenue,Chance\nA,B,6,99%,60,50%\nA,B,4,99%,40,\nA,B,4,99%,,\n"


class SalesPage:
    def __init__(self, scenario, folder):
        self.app = opened(scenario, folder).switch_page("views/sales/page.py").run()
        self.tab = self.app.session_state["_tab"]

    def press(self, label):
        next(button for button in self.app.button if button.label == label).click()
        return self.answers()

    def answers(self):
        settled(self.app)
        return " ".join(each.proto.body for each in self.app.get("html") if "fave-answer" in each.proto.body[:30])


@pytest.fixture
def sales(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    return lambda scenario: SalesPage(scenario, tmp_path)


@pytest.mark.slow
def test_a_pipeline_is_priced_pinned_projected_and_signed(sales):
    page = sales(LINE)
    memory = {"file": ("p.csv", TABLE), "selected": "A to B"}
    page.tab.memory["prospects"] = (page.tab.workspace.epoch, memory)
    page.app.session_state["sales-tab"] = "Pipeline"
    assert "no revenue for A to B 3" in page.answers()
    page.app.number_input[0].set_value(45)
    answers = page.press("Choose the deals")
    assert "Sign 2 of 3 deals, for 85 a month" in answers and "Adding 10 Gbit/s on 1 would let A to B in" in answers
    assert "Sign 1 of 3 deals, for 60 a month" in page.press("Pin in")
    page.press("Unpin")
    assert "No deal can be signed today" in page.press("Add 2 deals to the scenario")
    assert len(page.tab.workspace.scenario.flows) == 3
    next(each for each in page.app.button_group if each.label == "Pipeline").set_value("Month by month")
    assert "expect 30 a month" in page.answers()


@pytest.mark.slow
def test_a_shape_lets_a_sale_in_beside_the_daytime_traffic_and_is_said_to_be_assumed(sales):
    from_nine_to_five = replace(LINE.flows[0], demand=8, profile="Business hours")
    page = sales(fave.admit(LINE, flows=[from_nine_to_five]).scenario)
    next(each for each in page.app.text_input if each.label == "Demand").set_value("7G")
    next(each for each in page.app.text_input if each.label == "Availability target").set_value("99%")
    assert "No, this cannot be sold" in page.press("Ask")
    next(each for each in page.app.selectbox if each.label == "Traffic").set_value("Overnight")
    answer = page.press("Ask")
    assert "Yes, this can be sold" in answer and "assumed, not measured: Business hours and Overnight" in answer
    page.press("Add it to the scenario")
    assert page.tab.workspace.scenario.flows[-1].profile == "Overnight"


def test_a_quote_has_only_the_offers_that_can_be_sold_and_nothing_of_anybody_else():
    regional = fave.load_scenario("regional")
    enquiry = Enquiry(("Oslo", "Bergen"), 10, HUB, 0.9999, customer="<script>", price=1234.5)
    offers = offers_for(designs(regional, enquiry))
    page = customer_quote(enquiry, offers, offers[1]).partition("</style>")[2]
    assert "&lt;script&gt;" in page and "<script" not in page
    assert "Protected, with 99.99% availability promised. 1,234.50 a month." in page and "Unprotected" not in page
    on_route = {hop.target for routes in offers[1].routes_of.values() for route in routes for hop in route}
    others = (*regional.flows, *regional.links, *regional.risk_groups, *regional.nodes)
    assert {row.name for row in others if row.name in page} <= on_route
