import re
from pathlib import Path

from playwright.sync_api import expect

from tests.browser.harness import PATIENCE_MS
from tests.support.networks import network

FIVE_NODE = "example.five-node"
SETTINGS = "Settings and details"


def start_a_long_estimate(visitor):
    visitor.choose("Method", "Baseline IS").press(SETTINGS).fill("Time limit (s)", "600")
    visitor.choose("Precision", "± 0.1%").press("Apply", jobs=False)


def test_seed_vre_is_launched_in_plain_sight_and_seen_to_converge(visitor):
    visitor.open("availability", "example.regional").page.get_by_role("combobox", name="Method").click()
    visitor.page.get_by_role("option", name="SEED-VRE", exact=True).click()
    visitor.settle()
    expect(visitor.answer).not_to_contain_text("By SEED")
    expect(visitor.press("Estimate").answer).to_contain_text(re.compile(r"3 of 20 flows miss.*By SEED-VRE, from"))
    widths, verdicts = visitor.page.locator(".js-plotly-plot").all()
    widest = widths.evaluate("chart => [...chart._fullData[0].y].filter(Boolean)")
    assert widest[0] > 0.1 > 0.01 >= widest[-1]
    assert verdicts.evaluate("chart => chart._fullData.map(line => line.y.at(-1))") == [17, 3, 0]
    expect(visitor.page.get_by_text("Not converged")).to_have_count(0)


def test_an_estimate_is_launched_and_its_verdict_read_and_downloaded(visitor):
    expect(visitor.open("availability").answer).to_contain_text("31 of 132 flows miss")
    visitor.choose("Method", "SEED-BRE").press(SETTINGS).fill("Demand multiplier", "0.5").fill("Time limit (s)", "3")
    visitor.press("Apply")
    expect(visitor.answer).to_contain_text("With every demand × 0.5.")
    expect(visitor.press(SETTINGS).page.get_by_test_id("stPopoverBody")).to_contain_text("Estimated by seed-bre")
    visitor.press(SETTINGS)
    with visitor.page.expect_download() as download:
        visitor.button("Download CSV").click()
    lines = Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()
    assert (len(lines), lines[0].startswith("name,unavailability,low,high,verdict")) == (133, True)
    expect(visitor.tab("Against targets").page.locator(".js-plotly-plot")).to_have_count(2)


def test_a_long_job_outlasts_a_page_switch_and_a_reload_and_disturbs_no_other_visitor(new_visitor):
    first, second, third = (new_visitor().open("availability") for _ in range(3))
    for visitor in (first, second):
        start_a_long_estimate(visitor)
        expect(visitor.button("Cancel")).to_be_visible()
    expect(third.press(SETTINGS).fill("Demand multiplier", "0.9").press("Apply").answer).to_contain_text("× 0.9")

    for title in ("Network", "Availability"):
        first.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
        expect(first.page.locator(".fave-header h1")).to_have_text(title)
    first.page.reload()
    expect(first.page.get_by_test_id("stProgress")).to_contain_text("failure states")
    expect(first.press("Cancel").press(SETTINGS).page.get_by_test_id("stPopoverBody")).to_contain_text(
        "Estimated by is"
    )
    expect(first.page.get_by_text("Not converged")).to_be_visible()
    expect(second.button("Cancel")).to_be_enabled()
    second.press("Cancel")


def test_a_study_shows_the_three_cdfs_and_one_flows_table(visitor):
    visitor.open("methods", jobs=False).press("Settings", jobs=False).fill(
        "Samples for each method", "2000", jobs=False
    ).press("Run the study")
    expect(visitor.answer).to_contain_text("times fewer than Monte Carlo")
    cdfs = visitor.page.locator(".js-plotly-plot")
    for title in ("CV of one sample", "Variance reduction", "Samples for 1%"):
        expect(cdfs).to_contain_text(title)
    expect(cdfs.locator(".legendtext").filter(has_text="SEED-VRE+")).to_have_count(1)
    expect(visitor.tab("One flow").page.locator(".js-plotly-plot")).to_have_count(2)


def test_a_proposal_of_ones_own_is_kept_compared_and_adopted(visitor):
    visitor.open("proposals", FIVE_NODE).tab("Your own").press("New node")
    visitor.fill("Proposal", "*Hub* <b>").fill("New node", "6").fill("Capacity", "lots").press("Add")
    expect(visitor.page.get_by_test_id("stAlert")).to_contain_text("Capacity:")
    visitor.fill("Capacity", "1G").press("Add").reload().tab("What each builds").press("*Hub* <b>").press(
        "Adopt *Hub* <b>"
    )
    expect(visitor.sidebar).to_contain_text("6 nodes · 14 links")
    expect(visitor.press("Undo").sidebar).to_contain_text("5 nodes · 12 links")


def test_an_increase_and_a_table_of_prospects(visitor):
    visitor.open("sales", FIVE_NODE).press("More on a flow").fill("Increase", "1G").press("Ask")
    expect(visitor.answer).to_contain_text("No, this cannot be sold")
    prospects = {"name": "prospects.csv", "mimeType": "text/csv", "buffer": b"From,To,Demand\n1,2,3\n2,1,4\n"}
    visitor.press("A table of prospects").page.locator("input[type=file]").set_input_files(prospects)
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
    expect(visitor.answer).to_contain_text("No, this cannot be sold. Up to 2 Mbit/s")
    expect(visitor.map.locator(".legend")).to_contain_text("The link in the way")
    expect(visitor.page.locator(".js-plotly-plot")).to_contain_text("Harms other flows")
    visitor.page.get_by_text("Protect flows that already miss").click()
    expect(visitor.settle().answer).to_contain_text("Yes, this can be sold, but it hurts")


def test_a_result_is_shown_while_it_narrows_without_disturbing_what_is_typed(visitor):
    start_a_long_estimate(visitor.open("availability"))
    expect(visitor.answer).to_contain_text("Still narrowing")
    table, search = visitor.table("flows"), visitor.page.get_by_label("Search the flows")
    search.press_sequentially("losang chin")
    expect(table.locator("tbody tr")).to_have_count(2)
    place, figures = table.bounding_box(), table.inner_text()
    expect(table).not_to_have_text(figures, use_inner_text=True, timeout=PATIENCE_MS)
    expect(search).to_be_focused()
    expect(search).to_have_value("losang chin")
    assert table.bounding_box() == place
    expect(visitor.press("Cancel").answer).to_contain_text("Stopped early")
