"""Launching an estimate, and watching it run."""

import re
import sys
from pathlib import Path

from playwright.sync_api import expect

from tests.browser import busy_server
from tests.browser.harness import PATIENCE_MS, Server

SETTINGS = "Settings and details"
# On Abilene, the long estimate can converge in half a minute. On this network it runs to its time limit.
NEVER_DONE = "example.germany"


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
    first, second = (new_visitor().open("availability", NEVER_DONE) for _ in range(2))
    third = new_visitor().open("availability")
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


# After the next request that is no poll, sends the last poll again, as a timer that outlived its page would.
REPEAT_A_POLL = """() => {
  const send = WebSocket.prototype.send;
  let isClicked = false;
  addEventListener("click", () => { isClicked = true; }, {capture: true});
  WebSocket.prototype.send = function (request) {
    send.call(this, request);
    if (!isClicked) return void (window.lastPoll = request.slice());
    WebSocket.prototype.send = send;
    send.call(this, window.lastPoll);
  };
}"""


def test_a_late_poll_from_the_page_that_was_left_does_not_wipe_the_next(visitor):
    start_a_long_estimate(visitor.open("availability", NEVER_DONE))
    expect(visitor.answer).to_contain_text("Still narrowing")
    visitor.page.evaluate(REPEAT_A_POLL)
    visitor.page.wait_for_function("window.lastPoll")
    expect(visitor.go_to("Network", patience_ms=20_000).page.locator(".fave-header h1")).to_have_text("Network")
    visitor.page_link("Availability").click()
    visitor.press("Cancel")


def test_a_poll_that_overtakes_the_end_of_a_run_does_not_leave_the_page_waiting(new_visitor, tmp_path):
    with Server(tmp_path, program=[sys.executable, busy_server.__file__]) as busy:
        visitor = new_visitor(on=busy).open("links", "example.germany", jobs=False)
        expect(visitor.answer).to_contain_text("weakest link", timeout=PATIENCE_MS)
        expect(visitor.button("Cancel")).to_have_count(0, timeout=PATIENCE_MS)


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
