"""From a pasted link-state database to a verdict. Set FAVE_SCREENSHOTS to a folder to keep pictures of the steps."""

import os
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import expect

from tests.formats.router_dumps import Network, cisco, dump, ios_xe, ios_xr

CUSTOMERS = "Customer\tFrom\tTo\tBandwidth\tSLA\nBank\tosl\tbgo\t2G\t99.99%\nStudio\tbgo\ttrd\t40G\t99.99%\n"


def ring():
    network = Network(["osl", "bgo", "trd", "svg"]).connect(0, 1, delay_us=2500).connect(1, 2, delay_us=3500)
    return network.connect(2, 0, gbps=10, delay_us=2500).connect(0, 3, delay_us=2000).connect(3, 1, delay_us=1000)


def picture(visitor, name):
    if folder := os.environ.get("FAVE_SCREENSHOTS"):
        visitor.page.screenshot(path=Path(folder) / f"routers-{name}.png")


def paste(visitor, text):
    visitor.page.get_by_label("Paste text").fill(text)
    return visitor.press("Add text").page.locator(".fave-answer").last


def test_a_pasted_dump_and_customers_lead_to_a_verdict_and_next_weeks_dump_updates_it(visitor):
    picture(visitor.open("network").press("Import"), "start")
    lab = dump(ios_xe, Network(["a", "b"]).connect(0, 1)).replace("Tag core", "Tag lab")
    result = paste(visitor, dump(ios_xr, ring()) + lab)
    expect(result).to_contain_text("1 question")
    visitor.choose("Database to import", "IS-IS instance core")
    expect(visitor.page.get_by_text("Links with no failure probability")).to_be_visible()
    visitor.page.get_by_text("Derive them from length, delay or metric").click()
    visitor.fill("Yearly cuts per 1,000 km", "2").fill("Time to repair a cut", "12 h")
    expect(paste(visitor, CUSTOMERS)).to_contain_text("Ready: 4 nodes, 5 links and 2 flows")
    expect(visitor.page.get_by_text("assumed from delay")).to_be_visible()
    picture(visitor, "ready")

    # The bank has a second path. The studio's is over the 10G link, which its 40G do not fit.
    verdict = visitor.press("Open as a new scenario").go_to("Overview").answer
    expect(verdict).to_contain_text("1 of 2")
    assert verdict.get_attribute("data-tone") == "bad"
    picture(visitor, "verdict")

    later = ring().without(4)
    later.circuits[2] = tuple(replace(end, gbps=100) for end in later.circuits[2])
    paste(visitor.go_to("Network").press("Import"), dump(ios_xr, later))
    expect(visitor.page.get_by_text("The open scenario came from routers")).to_be_visible()
    visitor.press("Add to this one")
    expect(visitor.page.get_by_text("1 vanished, 1 changed")).to_be_visible()
    picture(visitor, "differences")
    visitor.choose("Vanished links to remove", "bgo-svg").page.keyboard.press("Escape")
    expect(visitor.page.get_by_text("1 removed, 1 changed")).to_be_visible()
    expect(visitor.press("Apply to this scenario").answer).to_contain_text("4 nodes, 4 links and 2 flows")
    expect(visitor.press("Undo").answer).to_contain_text("4 nodes, 5 links and 2 flows")


def test_a_dump_that_lacks_neighbours_can_be_allowed(visitor):
    visitor.open("network").press("Import").page.get_by_label("Paste text").wait_for()
    result = paste(visitor, cisco(A="B 10,X 10", B="A 10,Y 10") + "A#")
    visitor.fill("Link capacity", "10G").fill("Failure probability", "0.001")
    expect(result).to_contain_text("1 question")
    picture(visitor, "missing")
    visitor.page.get_by_text("The dump is whole").click()
    expect(result).to_contain_text("Ready: 2 nodes, 1 link")
