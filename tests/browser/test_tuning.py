"""Changing metrics on Proposals."""

from playwright.sync_api import expect

from tests.support.every_setting import small_network


def test_metrics_are_tuned_compared_sized_adopted_reported_and_undone(visitor, server):
    visitor.open("proposals", server.save(small_network(7)), jobs=False).tab("Change metrics")
    expect(visitor.answer).to_contain_text("and none is lost")
    expect(visitor.answer).to_contain_text("the longest latency")
    headline = visitor.answer.locator(".headline").inner_text()
    expect(visitor.click_row("tuning-steps").map).to_contain_text("down: load after all the changes")
    expect(visitor.press("Before").press("Nothing down").map).to_contain_text("With nothing down: load today")
    expect(visitor.press("Who gains and loses").table("tuning-changes")).to_contain_text("Gains")
    assert "New metric,Old metric" in visitor.downloaded("Change list")

    visitor.press("Put in the report").press("Size the links after them")
    expect(visitor.answer).to_contain_text("With the changes of metric")
    expect(visitor.answer).to_contain_text("without them the plan adds")
    visitor.tab("Change metrics").press("Compare with CP0 to CP4")
    expect(visitor.table("proposals").locator("tr", has_text="Tuned metrics")).to_contain_text("new metrics on")

    expect(visitor.tab("Change metrics").press("Adopt these metrics").answer).not_to_contain_text(headline)
    report = visitor.press("Prepare the report").downloaded("Download the report")
    assert headline in report and "These changes have been adopted" in report and "fave tune SCENARIO" in report
    expect(visitor.press("Undo").answer).to_contain_text(headline)
