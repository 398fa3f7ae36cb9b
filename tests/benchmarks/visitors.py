"""Several visitors at once, each going round every page of a copy of one network, and editing it on the way.

python -m tests.benchmarks.visitors [SCENARIO] [--visitors 5] [--seconds 180]

A visitor moves on as soon as a page has a first answer, and goes round at least once. Peak memory needs Linux.
"""

import argparse
import re
import statistics
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from pathlib import Path

from playwright.sync_api import Error, expect, sync_playwright

import fave_core as fave
from tests.benchmarks.carriers import carrier_file
from tests.benchmarks.measure import table
from tests.benchmarks.pages import with_its_sites
from tests.browser.harness import PATIENCE_MS, Server, Visitor, launch_browser
from tests.browser.network_page import NetworkPage, on_disk

# The rows of the links' table that are in view without scrolling.
ROWS_EDITED = 4
STILL_WAITING = re.compile("…")


@dataclass
class Visit:
    answers: list[tuple[str, float]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    edits: int = 0
    lost_edits: int = 0


def first_answer(visitor, title):
    visitor.page_link(title).click()
    started = time.perf_counter()
    expect(visitor.page.locator(".fave-header h1")).to_have_text(title, timeout=PATIENCE_MS)
    visitor.settle(jobs=False, quiet_ms=0)
    # Compare keeps its headline while it waits, and says so in the detail.
    waiting = visitor.page.locator(".fave-answer :is(.headline, .detail)").filter(has_text=STILL_WAITING)
    expect(waiting).to_have_count(0, timeout=PATIENCE_MS)
    return time.perf_counter() - started


def go_round(server, key, number, seconds):
    visit = Visit()
    typed = {}
    with sync_playwright() as playwright, launch_browser(playwright) as browser:
        visitor = Visitor(browser, server).open("", key, jobs=False)
        visitor.page.set_default_timeout(PATIENCE_MS)
        titles = [text.split("\n")[-1] for text in visitor.page.get_by_test_id("stSidebarNavLink").all_inner_texts()]
        deadline = time.monotonic() + seconds
        for step, title in enumerate(islice(cycle(titles), 1 + number, None)):
            if step >= len(titles) and time.monotonic() > deadline:
                break
            try:
                visit.answers.append((title, first_answer(visitor, title)))
                visit.errors += visitor.page.get_by_test_id("stAlertContentError").all_inner_texts()
                if title == "Network":
                    row = visit.edits % ROWS_EDITED
                    typed[row] = 101 + 10 * number + visit.edits
                    visit.edits += 1
                    NetworkPage(visitor).type(row, "metric", str(typed[row]))
                    visitor.settle(jobs=False)
                    visit.lost_edits += on_disk(visitor).links[row].metric != typed[row]
            except (AssertionError, Error) as error:
                visit.errors.append(f"{title}: {str(error)[:300]}")
        links = on_disk(visitor).links
        visit.lost_edits = max(visit.lost_edits, sum(links[row].metric != metric for row, metric in typed.items()))
        visit.errors += visitor.script_errors
    return visit


def peak_gigabytes(server):
    status = Path(f"/proc/{server.process.pid}/status")
    return int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) * 1024 / 1e9 if status.exists() else "unknown"


def run(source=None, visitors=5, seconds=180):
    source = source or carrier_file("rf1755")
    scenario = with_its_sites(fave.load_scenario(source))
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server, ThreadPoolExecutor(visitors) as pool:
        keys = [server.save(replace(scenario, name=f"Visitor {number}")) for number in range(visitors)]
        visits = list(pool.map(lambda number: go_round(server, keys[number], number, seconds), range(visitors)))
        memory = peak_gigabytes(server)
        errors = [error for visit in visits for error in visit.errors]
        errors += ["A traceback in the server's log"] * server.log.read_text().count("Traceback")
    by_page = defaultdict(list)
    for title, took in (answer for visit in visits for answer in visit.answers):
        by_page[title].append(took)
    rows = [(title, len(times), statistics.median(times), max(times)) for title, times in by_page.items()]
    title = f"{visitors} visitors at once on {Path(source).stem}, for {seconds} s"
    table(title, ["First answer on", "Visits", "Median (s)", "Slowest (s)"], rows)
    edits, lost = (sum(getattr(visit, name) for visit in visits) for name in ("edits", "lost_edits"))
    totals = (len(errors), edits, lost, memory, max((row[-1] for row in rows), default="none"))
    table("In all", ["Errors", "Edits", "Lost edits", "Server's peak memory (GB)", "Slowest answer (s)"], [totals])
    print(*errors, sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("source", nargs="?", metavar="SCENARIO")
    parser.add_argument("--visitors", type=int, default=5)
    parser.add_argument("--seconds", type=int, default=180)
    run(**vars(parser.parse_args()))
