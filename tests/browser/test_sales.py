"""Asking whether something can be sold."""

from playwright.sync_api import expect

from tests.support.networks import network

FIVE_NODE = "example.five-node"


def test_an_increase_and_a_table_of_prospects(visitor):
    visitor.open("sales", FIVE_NODE).press("More on a flow").fill("Increase", "1G").press("Ask")
    expect(visitor.answer).to_contain_text("No, this cannot be sold")
    prospects = {"name": "prospects.csv", "mimeType": "text/csv", "buffer": b"From,To,Demand\n1,2,3\n2,1,4\n"}
    visitor.press("A table").page.locator("input[type=file]").set_input_files(prospects)
    expect(visitor.page.get_by_test_id("stAlert")).to_be_visible()
    expect(visitor.settle().answer).to_contain_text("Yes, this can be sold")
    expect(visitor.go_to("What if").go_to("Sales").page.get_by_text("prospects.csv").first).to_be_visible()
    expect(visitor.press("Add it to the scenario").sidebar).to_contain_text("20 flows")


def test_a_sale_both_ways_adds_two_flows(visitor):
    visitor.open("sales", FIVE_NODE).page.get_by_text("Both ways").click()
    visitor.choose("From", "1").choose("To", "2").fill("Demand", "3").press("Ask")
    expect(visitor.press("Add it to the scenario").sidebar).to_contain_text("20 flows")


def test_sales_opens_with_an_answer_and_protects_missed_flows_until_told_not_to(visitor, server):
    # The second link is a small standby. The flow misses its target already, and fails there too once more is sold.
    scenario = network([("A", "B", 100, 0.01), ("A", "B", 10, 0.5)], [("A", "B", 8, 0.9999)], name="Standby")
    visitor.open("sales", server.save(scenario))
    expect(visitor.answer).to_contain_text("sold")
    visitor.fill("Demand", "5").fill("Availability target", "90%").press("Ask")
    expect(visitor.answer).to_contain_text("Unprotected: yes")  # It keeps off the standby.
    visitor.click_row("offers", "Freely rerouted")
    expect(visitor.answer).to_contain_text("No, this cannot be sold. Up to 2 Mbit/s")
    expect(visitor.map.locator(".legend")).to_contain_text("The link in the way")
    expect(visitor.press("Headroom").page.locator(".js-plotly-plot")).to_contain_text("Harms other flows")
    visitor.page.get_by_text("Protect flows that already miss").click()
    expect(visitor.settle().answer).to_contain_text("Yes, this can be sold, but it hurts")
