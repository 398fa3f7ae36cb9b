"""Tries the FAVE of another virtual environment, away from the checkout: `python -m tests.browser.installed VENV`."""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import Server, Visitor, launch_browser

THEME_BLUE = "rgb(31, 104, 181)"


def main(environment):
    fave = str(Path(environment).absolute() / "bin" / "fave")
    with tempfile.TemporaryDirectory() as folder:
        estimate = subprocess.run(
            [fave, "estimate", "abilene", "--json"], cwd=folder, stdout=subprocess.PIPE, check=True
        )
        assert json.loads(estimate.stdout)["targets_met"] == 101
        subprocess.run([fave, "report", "five-node", "-o", "report.html"], cwd=folder, check=True)
        with Server(Path(folder), program=[fave]) as server, sync_playwright() as tool, launch_browser(tool) as browser:
            visitor = Visitor(browser, server).open()
            expect(visitor.answer).to_contain_text("31 of 132")
            expect(visitor.page.locator(".map .land").first).to_have_attribute("d", re.compile("^M"))
            expect(visitor.go_to("Availability").button("Estimate")).to_have_css("background-color", THEME_BLUE)
            expect(visitor.go_to("Network").page.locator(".editor .node")).to_have_count(12)
            visitor.open("network", "example.five-node").press("Sites").tab("Place by city")
            expect(visitor.table("city-matches")).to_contain_text("No match")  # So the list of cities was read.
            assert visitor.outside_requests == []
    print("The installed FAVE estimates, reports, and serves its theme, map, editor and cities.")


if __name__ == "__main__":
    main(sys.argv[1])
