"""The study of the estimators."""

from playwright.sync_api import expect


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
