"""How quickly the dashboard answers, in a real browser.

    python -m tests.benchmarks.pages [SCENARIO]... [--page TITLE]... [--repeats 5] [--no-sites] [--edits]

A SCENARIO is a bundled example or a scenario file. Each figure is the time from a click, key or drop
until the page has stopped running and changing, leaving background jobs aside: the median, then the slowest.
"99% of verdicts" is from choosing the scenario in the sidebar, with its Overview new to the server, until the page says
that so many are decided. A network whose names show its sites is grouped and placed first.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import sync_playwright
from rich.console import Console
from rich.table import Table

from fave_core import Scenario, load_scenario, scaled
from fave_core.formats.values.cities import match_city
from fave_core.model.sites import sites_by_rule, suggested_rule, unplaced, with_places, with_sites
from tests.browser.harness import PATIENCE_MS, Server, Visitor, launch_browser
from tests.browser.network_page import NetworkPage

CELL_EDIT = "Edit a link's cell"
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


# The time from the last input until the Overview's first figure has at most this share of its flows left to go.
VERDICT_STOPWATCH = """([flows, share]) => {
  let started;
  window.took = null;
  window.addEventListener("pointerup", (event) => (started = event.timeStamp), true);
  const look = () => {
    const note = document.querySelector(".fave-figure p:last-child")?.textContent.replaceAll(",", "") ?? "";
    const [, total, undecided = 0] = note.match(/^of (\\d+)(?:; (\\d+))?/) ?? [];
    if (Number(total) === flows && undecided <= share * flows) window.took = performance.now() - started;
    else requestAnimationFrame(look);
  };
  look();
}"""
LONGEST_LINES = """({viewer: {canvas}}, count) => {
  const length = ({a, b}) => Math.hypot(a.at.x - b.at.x, a.at.y - b.at.y);
  return [...canvas.lines].sort((x, y) => length(y) - length(x)).slice(0, count).map(line => line.links[0].name);
}"""


def with_its_sites(scenario: Scenario) -> Scenario:
    """What accepting the Sites task's suggestions gives."""
    if (rule := suggested_rule(scenario)) is None:
        return scenario
    grouped = with_sites(scenario, sites_by_rule(scenario.nodes, rule))
    found = {site: match_city(site, [node.name for node in nodes]) for site, nodes in unplaced(grouped.nodes).items()}
    cities = {site: match.candidates[0] for site, match in found.items() if match.candidates}
    return with_places(grouped, {site: (city.latitude, city.longitude) for site, city in cities.items()})


def first_verdicts(visitor: Visitor, scenario: Scenario, repeats: int) -> Iterator[tuple[str, list[float]]]:
    """Each round opens a copy with slightly other probabilities, so that nothing but the kernels is cached."""
    times = []
    for number in range(repeats + 1 if scenario.flows else 0):
        name = f"Round {number}"
        visitor.server.save(replace(scaled(scenario, failure_scale=1 - 1e-6 * (number + 1)), name=name))
        visitor.open("", visitor.server.save(Scenario(name=f"Empty {number}")))
        box = visitor.page.get_by_role("combobox", name="Scenario")
        box.click()
        box.fill(name)
        visitor.page.evaluate(VERDICT_STOPWATCH, [len(scenario.flows), 0.01])
        visitor.page.get_by_role("option", name=name).click()
        times.append(visitor.page.wait_for_function("window.took", timeout=5 * PATIENCE_MS).json_value() / 1000)
        visitor.settle(patience_ms=5 * PATIENCE_MS)
    if times:
        yield "Overview: 99% of verdicts", times[1:]  # The first round compiles.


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
        clicks = []
        for name in visitor.map.evaluate(LONGEST_LINES, repeats):
            clicks.append(timed(visitor, lambda name=name: visitor.page.mouse.click(*visitor.on_map(f"link:{name}"))))
            visitor.press("Restore all")
        yield "What if: click a link", clicks


def edits(visitor: Visitor, scenario: Scenario, repeats: int) -> Iterator[tuple[str, list[float]]]:
    network = NetworkPage(visitor.go_to("Network"))
    rounds = range(repeats)
    yield CELL_EDIT, [timed(visitor, lambda n=n: network.type(0, "capacity", f"{n + 7}G")) for n in rounds]
    node = network.drawing.locator(".node").first.get_attribute("data-name")
    yield "Drag a node", [timed(visitor, lambda: network.drag(node, 8, 8)) for _ in rounds]
    yield "Undo", [timed(visitor, visitor.button("Undo").click) for _ in rounds]
    yield "Zoom the editor, a frame", network.zoom_frame_seconds(10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("scenarios", nargs="*", default=["abilene", "abilene-week"], metavar="SCENARIO")
    parser.add_argument("--page", action="append", default=[], help="open only these pages; by default all")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--no-sites", action="store_true", help="draw every node on its own")
    parser.add_argument("--edits", action="store_true", help="time only the editor")
    arguments = parser.parse_args()
    table = Table("scenario", "action", "median (s)", "slowest (s)")
    edit_seconds = {}
    with sync_playwright() as playwright, launch_browser(playwright) as browser:
        for source in arguments.scenarios:
            scenario, repeats = load_scenario(source), arguments.repeats
            scenario = scenario if arguments.no_sites else with_its_sites(scenario)
            with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
                visitor = Visitor(browser, server)
                rows = [] if arguments.edits else list(first_verdicts(visitor, scenario, repeats))
                visitor.open("network", server.save(scenario))
                if not arguments.edits:
                    rows += page_switches(visitor, arguments.page, repeats)
                    rows += what_if_clicks(visitor, scenario, repeats)
                rows += edits(visitor, scenario, repeats)
                edit_seconds[Path(source).stem] = statistics.median(dict(rows)[CELL_EDIT])
                for action, times in rows:
                    table.add_row(Path(source).stem, action, f"{statistics.median(times):.2f}", f"{max(times):.2f}")
                visitor.context.close()
            table.add_section()
    Console().print(table)
    if edit_seconds.keys() >= {"abilene", "abilene-week"}:
        ratio = edit_seconds["abilene-week"] / edit_seconds["abilene"]
        print(f"An edit of abilene-week takes {ratio:.2f} times one of abilene. The goal is at most 1.5.")


if __name__ == "__main__":
    main()
