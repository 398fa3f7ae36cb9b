"""What a user waits for in the browser, moving on from each page while its work is still running.

python -m tests.benchmarks.waiting [SCENARIO]
"""

import re
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import fave_core as fave
from tests.benchmarks.carriers import carrier_file
from tests.benchmarks.measure import table
from tests.benchmarks.pages import with_its_sites
from tests.browser.harness import Server, Visitor, launch_browser

PATIENCE_SECONDS = 300


def seconds_until(click, locator, *, is_there=True):
    """From the click, which does not count the time taken to find what to click."""
    click()
    started = time.perf_counter()
    while bool(locator.count()) != is_there:  # Playwright's own waiting looks only twice a second.
        assert time.perf_counter() - started < PATIENCE_SECONDS, f"Gave up waiting for {locator}"
        locator.page.wait_for_timeout(50)
    return time.perf_counter() - started


def waits(visitor):
    page = visitor.page
    flow = visitor.table("worst-flows").locator("tbody tr").first
    causes = visitor.answer.filter(has_text=re.compile("The likeliest cause|No failure"))
    yield "A flow's causes", 2, seconds_until(flow.click, causes)

    proposals = visitor.page_link("Proposals")
    yield "CP0 to CP3", 10, seconds_until(proposals.click, visitor.table("proposals").get_by_text("CP3"))

    rows = visitor.table("capacity-plan").locator("tbody tr")
    rules = seconds_until(page.get_by_role("tab", name="Capacity plan").click, rows)
    yield "The two rules", 10, rules
    yield "A first plan", "", rules + seconds_until(lambda: None, rows.filter(has_text="plan"))

    cancel = page.locator(".st-key-cancel-sizing button")
    if cancel.count():
        yield "Cancel the capacity plan", 1, seconds_until(cancel.click, cancel, is_there=False)


def run(source=None):
    source = source or carrier_file("rf6461")
    scenario = with_its_sites(fave.load_scenario(source))
    with (
        sync_playwright() as playwright,
        launch_browser(playwright) as browser,
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
    ):
        # The first visit loads the kernels and the browser's scripts.
        visitor = Visitor(browser, server).open("proposals", "example.five-node")
        visitor.open("", server.save(scenario))
        title = f"In the browser on {Path(source).stem}, once its Overview is finished"
        table(title, ["From the click to", "Goal (s)", "Seconds"], waits(visitor))


if __name__ == "__main__":
    run(*sys.argv[1:])
