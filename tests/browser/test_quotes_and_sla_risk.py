"""The tour's sales meeting, on the example carrier."""

import re
from pathlib import Path

from playwright.sync_api import expect

from fave_core import load_scenario
from tests.browser.harness import PATIENCE_MS

REGIONAL = "example.regional"


def test_a_quote_shows_three_offers_and_the_protected_one_can_be_added(visitor):
    visitor.open("sales", REGIONAL).choose("From", "Oslo-1").choose("To", "Bergen-2")
    visitor.fill("Demand", "10G").fill("Availability target", "99.99%").fill("Price a month", "40000").press("Ask")
    expect(visitor.table("offers")).to_contain_text("No: misses the target")
    visitor.table("offers").get_by_text("Protected", exact=True).click()
    expect(visitor.settle().answer).to_contain_text("Protected: yes, this can be sold")
    expect(visitor.page.get_by_text("Oslo-1 > Geilo").last).to_be_visible()
    expect(visitor.map.locator(".legend")).to_contain_text("Backup")
    expect(visitor.press("Credits").table("offer-credits")).to_contain_text("Credits a month")
    visitor.press("Add it to the scenario").go_to("Availability")
    expect(visitor.answer).to_contain_text("3 of 21 flows miss")
    expect(visitor.page.get_by_text("Deepwell Offshore (the duct Boknafjord)")).to_be_visible()


def test_a_customer_with_three_sites_gets_a_quote_within_twelve_actions(visitor):
    visitor.open("sales", REGIONAL)
    actions = [
        lambda: visitor.press("Several sites"),
        lambda: visitor.click_map("site:Bergen"),
        lambda: visitor.click_map("site:Trondheim"),
        lambda: visitor.choose("Sites", "Drammen").page.keyboard.press("Escape"),
        lambda: visitor.fill("Demand", "2G"),
        lambda: visitor.fill("Availability target", "99.95%"),
        lambda: visitor.fill("Customer", "<b>Fjord & Co</b>"),
        lambda: visitor.fill("Price a month", "48k"),
        lambda: visitor.press("Ask"),
        lambda: visitor.button("Quote").click(),
    ]
    assert len(actions) <= 12
    with visitor.page.expect_download(timeout=PATIENCE_MS) as download:
        for action in actions:
            action()
    expect(visitor.answer).to_contain_text("yes, this can be sold")
    expect(visitor.answer).to_contain_text("assumed")
    expect(visitor.table("sites").locator("tbody tr")).to_have_count(3)

    visitor.page.goto("about:blank")
    visitor.page.set_content(Path(download.value.path()).read_text(encoding="utf-8"))
    text = visitor.page.inner_text("body")
    for words in ("Quote for <b>Fjord & Co</b>", "2 Gbit/s", "99.95%", "48,000 a month", "Drammen, Norway"):
        assert words in text
    scenario = load_scenario("regional")
    assert [row.name for row in (*scenario.flows, *scenario.risk_groups) if row.name in text] == []
    assert "Maloy" not in text and "credit" not in text
    assert len(re.findall(rb"/Type /Page\b", visitor.page.pdf(format="A4"))) == 1


def test_the_books_risk_asks_for_a_repair_time_only_where_one_is_missing(visitor):
    visitor.open("sales", REGIONAL).tab("SLA risk")
    expect(visitor.answer).to_contain_text("The likeliest is Stormhavn Port")
    expect(visitor.answer).to_contain_text("exponential")
    visitor.choose("Downtime is", "Only a total outage").press("Simulate")
    expect(visitor.answer).to_contain_text("The likeliest is Polar Pixel Studios")

    visitor.open("sales", "example.five-node").tab("SLA risk")
    expect(visitor.answer).to_contain_text("How long does a repair take?")
    visitor.fill("Repair time", "4 h").press("Simulate")
    expect(visitor.answer).to_contain_text("of 18 flows breach their SLA in a month")


def test_what_if_tells_a_degraded_link_from_one_that_is_down(visitor):
    visitor.open("what_if", REGIONAL).choose("Down", "Risk group Coastal rain")
    expect(visitor.answer).to_contain_text("but up: Forde / Maloy at 25% and Alesund / Maloy at 25% of capacity.")
