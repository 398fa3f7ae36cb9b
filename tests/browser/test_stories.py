"""Three meetings, from start to end.

With FAVE_SCREENSHOTS set to a folder, each is walked at two sizes in both themes, with a picture of every step.
"""

import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server
from tests.browser.network_page import NetworkPage

PICTURES = os.environ.get("FAVE_SCREENSHOTS")
SCREENS = [((1366, 768), False), ((1920, 1080), True), ((1366, 768), True), ((1920, 1080), False)][
    : 4 if PICTURES else 1
]
CIRCUITS = """Circuit;A End;Z End;Capacity (Gbps);Availability
C1;Köln;München;100;99,9%
C2;München;Zürich;40;99,9%
C3;Zürich;Basel;10;99,9%
C4;Basel;Köln;40;99,9%
""".encode("cp1252")
CUSTOMERS = "Name,From,To,Demand,SLA\nBank,München,Zürich,4G,99.99%\nClinic,Köln,Basel,2G,99.9%\n".encode()


@pytest.fixture(params=SCREENS, ids=lambda screen: f"{screen[0][0]}-{'dark' if screen[1] else 'light'}")
def story(request, new_visitor, tmp_path):
    with Server(tmp_path) as server:
        visitor, steps = new_visitor(server, size=request.param[0], dark=request.param[1]), []

        def shows(words, place=None):
            target = place or visitor.answer
            expect(target).to_contain_text(words)
            steps.append(words)
            if PICTURES:
                target.scroll_into_view_if_needed()
                name = f"{request.node.originalname.split('_')[2]}-{len(steps)}-{request.node.callspec.id}.png"
                visitor.settle(quiet_ms=700).page.screenshot(path=Path(PICTURES) / name)

        yield visitor, shows


def test_a_demonstration(story, tmp_path):
    visitor, shows = story
    visitor.open()
    shows("31 of 132 flows miss their availability target")
    visitor.click_row("worst-flows")
    shows("Congested on IPLSng>CHINng when ATLAng>WASHng is down")
    visitor.go_to("Links")
    shows("ATLA-M5")
    visitor.go_to("Proposals")
    shows("meets 131 of 132 targets, against 101 today")
    visitor.tab("What each builds")
    shows("CP4")
    visitor.button("Adopt CP4").click()
    expect(visitor.button("Undo")).to_be_enabled()
    visitor.go_to("Overview")
    shows("1 of 132 flows misses")
    visitor.press("Prepare the report")
    shows("Download the report", visitor.page.get_by_test_id("stDownloadButton"))
    with visitor.page.expect_download() as download:
        visitor.button("Download the report").click()
    report = Path(download.value.path()).read_text(encoding="utf-8")
    visitor.press("Undo")
    shows("31 of 132 flows miss")

    visitor.page.goto("about:blank")
    visitor.page.set_content(report)
    expect(visitor.page.locator(".answer").first).to_contain_text("1 of 132 flows misses")
    expect(visitor.page.get_by_role("heading", name="Against the network before CP4")).to_be_visible()
    expect(visitor.page.locator("h1.appendix ~ .answer").first).to_contain_text("131 of 132 targets, against 101")
    expect(visitor.page.locator(".js-plotly-plot")).to_have_count(2)
    expect(visitor.page.locator(".map .node")).to_have_count(4 * 12)


def test_a_sales_meeting(story):
    visitor, shows = story
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": data}
        for name, data in (("circuits.csv", CIRCUITS), ("customers.csv", CUSTOMERS))
    ]
    visitor.open("network").press("Import").page.locator("input[type=file]").set_input_files(files)
    last_answer = visitor.page.locator(".fave-answer").last
    shows("Ready", last_answer)
    visitor.press("Open as a new scenario").go_to("Sales")
    visitor.choose("From", "München").choose("To", "Zürich").fill("Availability target", "99.99%")
    visitor.fill("Demand", "10G").press("Ask")
    shows("No, this cannot be sold")
    for words in ("The link in the way is C3", "Up to 6 Gbit/s can be sold"):
        expect(visitor.answer).to_contain_text(words)
    visitor.press("What should we build?")
    shows("The cheapest plan found builds 1 link", last_answer)
    visitor.fill("Demand", "6G").press("Ask")
    shows("Yes, this can be sold")
    visitor.press("Headroom")
    shows("Up to 6 Gbit/s can be sold from München to Zürich")
    visitor.tab("Headroom map")
    shows("Each figure stands alone")
    visitor.tab("Growth")
    shows("At 20% a year")


def test_a_design_review(story):
    visitor, shows = story
    network = NetworkPage(visitor.open("network"))
    network.show("risk_groups")
    network.paste(0, "name", [["Seattle duct", "0.2%", "STTLng>DNVRng,STTLng>SNVAng"]])
    shows("1 risk group")
    visitor.settle().go_to("Overview")
    shows("101 in the original", visitor.page.locator(".fave-figure").first)
    visitor.press("What changed?")
    shows("91 of 132 targets, against 101")

    visitor.go_to("Network").press("Undo")
    network.use("Add node")
    network.click_drawing(260, 380)
    shows("13 nodes")
    network.use("Draw link")
    for neighbour in ("ATLA-M5", "HSTNng"):
        network.connect("N1", neighbour)
    shows("32 links")
    visitor.settle().go_to("Compare")
    shows("of 132 targets, against 101")
    shows("1 node added and 2 links added")
