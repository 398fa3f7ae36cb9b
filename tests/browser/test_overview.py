"""From any figure to its reason in one click."""

from playwright.sync_api import expect

from fave_core.model import edits
from tests.support.networks import network


def test_each_figure_and_row_leads_to_its_reason(visitor):
    figures = visitor.open().page.locator(".fave-figure b")
    expect(figures).to_have_text(["101", "42%", "91%", "339%", "22"])
    expect(visitor.click_row("leading-risks").answer).to_contain_text("ATLA-M5")
    expect(visitor.answer).to_contain_text("11 disconnected")
    expect(visitor.go_to("Overview").press("Busiest under one failure").answer).to_contain_text("offered 339%")
    expect(visitor.go_to("Overview").click_row("worst-flows").answer).to_contain_text("down 31 days a year")
    expect(visitor.map.locator(".legend")).to_contain_text("Route")

    rows = visitor.go_to("Overview").press("Targets no capacity can save").table("flows").locator("tbody tr")
    expect(rows).to_have_count(22)
    expect(rows.filter(has_text="ATLA-M5")).to_have_count(22)
    visitor.press("All").press("Down a year")
    expect(rows.first).to_contain_text("31 days")  # As text, "9.4 h" would come first.
    expect(visitor.press("Show more").table("flows").locator("tbody tr")).to_have_count(132)
    expect(visitor.click_row("flows", "NYCMng to WASHng").answer).to_contain_text("NYCMng to WASHng is available")


def test_an_overload_with_nothing_down_is_blamed_and_no_idle_link(visitor, server):
    ring = [("A", "B", 100, 0.001), ("B", "C", 10, 0.001), ("C", "D", 100, 0.001), ("D", "E", 100, 0.001)]
    scenario = network([*ring, ("E", "A", 100, 0.001)], [("A", "C", 150, 0.99), ("D", "E", 1, 0.99)], name="Tight")
    scenario = edits.rename(scenario, "links", "2", "Thin")
    visitor.open("overview", server.save(scenario))
    rows = visitor.table("leading-risks").locator("tbody tr")
    expect(rows.first).to_contain_text("Thin, overloaded with nothing down")
    expect(rows.first).to_contain_text("100%")
    expect(visitor.answer).to_contain_text("no node fails and no links share a duct")
    expect(visitor.click_row("leading-risks").answer).to_contain_text("Thin")
    expect(visitor.go_to("Overview").click_row("worst-flows").answer).to_contain_text("Thin even with nothing down")
    expect(visitor.go_to("Links").answer.locator(".headline")).to_contain_text("With nothing down, Thin is overloaded")
    expect(visitor.answer).not_to_contain_text("weakest")
    expect(visitor.table("rankings").locator("tbody tr").first).to_contain_text("Thin")
