"""Two scenarios side by side."""

from dataclasses import replace

from playwright.sync_api import expect

from fave_core import load_scenario
from tests.browser.harness import Server


def test_any_two_saved_scenarios_are_compared(visitor, server):
    five_node = load_scenario("five-node")
    server.save(replace(five_node, name="Cut down", links=five_node.links[1:]))
    visitor.open("compare", "example.five-node").choose("After", "Cut down")
    expect(visitor.answer).to_contain_text("1 link removed")
    expect(visitor.answer).to_have_attribute("data-tone", "bad")
    expect(visitor.table("compare-changes")).to_contain_text("▼ Loses")
    expect(visitor.press("Swap").tab("What differs").table("differences")).to_contain_text("Link added")
    expect(visitor.answer).to_have_attribute("data-tone", "good")


def test_compare_opens_on_no_scenario_that_nobody_made_and_its_headline_names_both_sides(new_visitor, tmp_path):
    with Server(tmp_path) as own_library:
        visitor = new_visitor(own_library).open("compare", "example.regional")
        headline = visitor.answer.locator(".headline")
        expect(headline).to_have_text("Choose two scenarios to compare.")
        expect(visitor.answer).to_have_attribute("data-tone", "neutral")
        visitor.choose("After", "with 25% more demand")
        expect(headline).to_contain_text("“Regional carrier (made up), with 25% more demand”")
        expect(headline).to_contain_text("“Regional carrier (made up)”")

        visitor.go_to("Proposals").tab("What each builds").press("Adopt CP4").go_to("Compare")
        expect(headline).to_contain_text("“Copy of Regional carrier (made up)”")
        expect(headline).to_contain_text("“Regional carrier (made up) (example)”")
