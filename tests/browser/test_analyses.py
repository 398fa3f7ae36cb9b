from pathlib import Path

import pytest
from playwright.sync_api import expect

FIVE_NODE = "example.five-node"


def test_an_estimate_is_launched_and_its_verdict_read_and_downloaded(visitor):
    expect(visitor.open("availability").answer).to_contain_text("31 of 132 flows miss")
    visitor.choose("Method", "SEED-BRE").fill("Demand multiplier", "0.5").fill("Time limit (s)", "3").press("Estimate")
    expect(visitor.answer).to_contain_text("With every demand × 0.5. Estimated by seed-bre")
    with visitor.page.expect_download() as download:
        visitor.button("Download CSV").click()
    lines = Path(download.value.path()).read_text(encoding="utf-8-sig").splitlines()
    assert (len(lines), lines[0].startswith("name,unavailability,low,high,verdict")) == (133, True)
    expect(visitor.tab("Against targets").page.locator(".js-plotly-plot")).to_have_count(2)


@pytest.mark.story
def test_a_long_job_outlasts_a_page_switch_and_a_reload_and_disturbs_no_other_visitor(new_visitor):
    first, second, third = (new_visitor().open("availability") for _ in range(3))
    for visitor in (first, second):
        visitor.choose("Method", "Monte Carlo").fill("Time limit (s)", "600").button("Estimate").click()
        expect(visitor.button("Cancel")).to_be_visible()
    expect(third.fill("Demand multiplier", "0.9").press("Estimate").answer).to_contain_text("× 0.9")

    for title in ("Network", "Availability"):
        first.page.get_by_test_id("stSidebarNavLink").filter(has_text=title).click()
        expect(first.page.locator(".fave-header h1")).to_have_text(title)
    first.page.reload()
    expect(first.page.get_by_test_id("stProgress")).to_contain_text("states routed")
    expect(first.press("Cancel").answer).to_contain_text("Estimated by mc")
    expect(first.page.get_by_text("Not converged")).to_be_visible()
    expect(second.button("Cancel")).to_be_enabled()
    second.press("Cancel")


def test_a_study_shows_the_three_cdfs_and_one_flows_table(visitor):
    visitor.open("methods").fill("Samples for each method", "2000").press("Run the study")
    expect(visitor.answer).to_contain_text("times fewer than Monte Carlo")
    for title in ("CV of one sample", "Variance reduction", "Samples for 1%"):
        expect(visitor.page.locator(".js-plotly-plot").filter(has_text=title)).to_contain_text("SEED-VRE+")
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
    visitor.open("sales", FIVE_NODE).press("More on an existing flow").fill("Increase", "1G").press("Ask")
    expect(visitor.answer).to_contain_text("No, this cannot be sold")
    prospects = {"name": "prospects.csv", "mimeType": "text/csv", "buffer": b"From,To,Demand\n1,2,3\n2,1,4\n"}
    visitor.press("A table of prospects").page.locator("input[type=file]").set_input_files(prospects)
    expect(visitor.page.get_by_test_id("stAlert")).to_be_visible()
    expect(visitor.settle().press("Ask").answer).to_contain_text("Yes, this can be sold")
    expect(visitor.press("Add it to the scenario").sidebar).to_contain_text("20 flows")


def test_a_sale_both_ways_adds_two_flows(visitor):
    visitor.open("sales", FIVE_NODE).page.get_by_text("Both ways").click()
    visitor.choose("From", "1").choose("To", "2").fill("Demand", "3").press("Ask")
    expect(visitor.press("Add it to the scenario").sidebar).to_contain_text("20 flows")
