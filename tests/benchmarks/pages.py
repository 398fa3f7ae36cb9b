"""How quickly the dashboard answers, in a real browser.

    python -m tests.benchmarks.pages [SCENARIO]... [--page TITLE]... [--repeats 5]

A SCENARIO is a bundled example or a scenario file. Each figure is the time from a click, key or drop
until the page has stopped running and changing, leaving background jobs aside: the median, then the slowest.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright
from rich.console import Console
from rich.table import Table

from fave_core import Scenario, load_scenario
from tests.browser.harness import PATIENCE_MS, Server, Visitor, launch_browser
from tests.browser.network_page import NetworkPage

# From the last input to the first frame in which the run has ended and every figure is drawn, if it then stays so.
STOPWATCH = """() => {
  const app = document.querySelector('[data-testid="stApp"]');
  const title = () => document.querySelector(".fave-header h1")?.textContent;
  const firstTitle = title();
  let started, ran = false;
  window.took = null;
  const start = (event) => { if (event.isTrusted) started = event.timeStamp; };
  for (const type of ["pointerup", "keydown"]) window.addEventListener(type, start, true);
  const runs = new MutationObserver(() => (ran = started !== undefined));
  runs.observe(app, {attributeFilter: ["data-test-script-state"]});
  let idleSince = null;
  const look = () => {
    ran ||= title() !== firstTitle;  // A very short run is never shown as running.
    const undrawn = document.querySelector('[data-testid="stPlotlyChart"]:not(:has(.main-svg))');
    const busy = document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]');
    const idle = ran && title() && app.dataset.testScriptState === "notRunning" && !undrawn && !busy;
    idleSince = idle ? idleSince ?? performance.now() : null;
    if (!idle || performance.now() - idleSince < 1000) return requestAnimationFrame(look);
    runs.disconnect();
    window.took = idleSince - started;
  };
  look();
}"""


def timed(visitor: Visitor, action: Callable[[], object]) -> float:
    visitor.page.evaluate(STOPWATCH)
    action()
    seconds = visitor.page.wait_for_function("window.took", timeout=PATIENCE_MS).json_value() / 1000
    visitor.settle(jobs=False)
    return seconds


def page_switches(visitor: Visitor, titles: list[str], repeats: int) -> Iterator[tuple[str, list[float]]]:
    links = visitor.page.get_by_test_id("stSidebarNavLink").all()
    links = [link for link in links if not titles or link.inner_text().split("\n")[-1] in titles]
    times: dict[str, list[float]] = {link.inner_text().split("\n")[-1]: [] for link in links}
    for title in times:  # The first visit compiles, loads scripts and runs the page's jobs.
        visitor.go_to(title, patience_ms=10 * PATIENCE_MS)
    for _ in range(repeats):
        for link, seconds in zip(links, times.values(), strict=True):
            if len(links) == 1:  # A click on the page that is open already does nothing.
                visitor.go_to("Sales" if "Network" in times else "Network")
            seconds.append(timed(visitor, link.click))
    for title, seconds in times.items():
        yield f"Open {title}", seconds


def what_if_clicks(visitor: Visitor, scenario: Scenario, repeats: int) -> Iterator[tuple[str, list[float]]]:
    if scenario.flows:
        visitor.go_to("What if")
        links = scenario.links[:: max(1, len(scenario.links) // repeats)][:repeats]
        mouse = visitor.page.mouse
        times = [timed(visitor, lambda at=f"link:{link.name}": mouse.click(*visitor.point_at(at))) for link in links]
        yield "What if: click a link", times


def edits(visitor: Visitor, scenario: Scenario, repeats: int) -> Iterator[tuple[str, list[float]]]:
    network = NetworkPage(visitor.go_to("Network"))
    rounds = range(repeats)
    yield "Edit a link's cell", [timed(visitor, lambda n=n: network.type(0, "capacity", f"{n + 7}G")) for n in rounds]
    node = scenario.nodes[0].name
    yield "Drag a node", [timed(visitor, lambda: network.drag(node, 8, 8)) for _ in rounds]
    yield "Undo", [timed(visitor, visitor.button("Undo").click) for _ in rounds]
    yield "Zoom the editor, a frame", network.zoom_frame_seconds(10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", default=["abilene"], metavar="SCENARIO")
    parser.add_argument("--page", action="append", default=[], help="open only these pages; by default all")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    table = Table("scenario", "action", "median (s)", "slowest (s)")
    with sync_playwright() as playwright, launch_browser(playwright) as browser:
        for source in arguments.scenarios:
            source = str(Path(source).absolute()) if Path(source).is_file() else source
            scenario, repeats = load_scenario(source), arguments.repeats
            with tempfile.TemporaryDirectory() as folder, Server(Path(folder), source) as server:
                visitor = Visitor(browser, server).open("network")
                parts = (
                    page_switches(visitor, arguments.page, repeats),
                    what_if_clicks(visitor, scenario, repeats),
                    edits(visitor, scenario, repeats),
                )
                for action, times in (row for part in parts for row in part):
                    table.add_row(Path(source).stem, action, f"{statistics.median(times):.2f}", f"{max(times):.2f}")
                visitor.context.close()
            table.add_section()
    Console().print(table)


if __name__ == "__main__":
    main()
