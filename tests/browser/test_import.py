import os
from pathlib import Path

import pytest
from playwright.sync_api import expect

from fave_core import load_scenario
from fave_core.formats.importer import import_scenario
from tests.browser.network_page import on_disk, upload
from tests.formats.spreadsheets import Sheet, ods

SAMPLES = Path(__file__).parents[3] / "shared" / "samples" / "tables"


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="The sample spreadsheets are not beside the checkout.")
def test_two_spreadsheets_lead_to_a_verdict(visitor):
    files = [SAMPLES / "links-from-excel.csv", SAMPLES / "flows-as-matrix.csv"]
    flows = len(import_scenario(*files).scenario.flows)
    expect(upload(visitor, files)).to_contain_text("Ready")
    expect(visitor.press("Open as a new scenario").answer).to_contain_text(f"{flows} flows")
    expect(visitor.go_to("Overview").answer).to_contain_text(str(flows))
    assert visitor.answer.get_attribute("data-tone") in ("good", "bad")


def test_what_a_file_lacks_is_asked_for_and_its_columns_and_unit_can_be_corrected(visitor):
    content = b"From,To,Capacity,Lit\nOslo,Bergen,400,100\nBergen,Bodo,400,10\n"
    result = upload(visitor, {"name": "circuits.csv", "mimeType": "text/csv", "buffer": content})
    expect(result).to_contain_text("1 question to answer")
    visitor.fill("Failure probability", "0.1%")
    expect(result).to_contain_text("Capacities: 400 Mbit/s")
    visitor.page.get_by_text("circuits.csv · Links").click()
    visitor.choose("Capacity", "Lit").choose("Its rates are in", "Gbit/s")
    expect(result).to_contain_text("Capacities: 10 Gbit/s to 100 Gbit/s")

    visitor.press("Open as a new scenario").press("Traffic").press("Generate")
    expect(visitor.answer).to_contain_text("3 nodes, 2 links and 6 flows")
    expect(visitor.answer).to_contain_text("synthetic")
    visitor.page.keyboard.press("Escape")
    with visitor.press("Export").page.expect_download() as download:
        visitor.button("Scenario file (JSON)").click()
    exported = load_scenario(download.value.path())
    assert [(link.capacity, link.failure_probability) for link in exported.links] == [(1e5, 1e-3), (1e4, 1e-3)]


def test_an_ods_workbook_shows_its_warnings_before_it_is_opened(visitor):
    rows = [
        ["From", "To", "Capacity", "Metric A-Z", "Metric Z-A", "Availability", "Status"],
        ["Oslo", "Bergen", "2x10G", 10, 20, "99.9%", "Active"],
        ["Bergen", "Bodo", "4 x 100GE", 10, 10, "99.9%", "Offline"],
    ]
    content = ods(Sheet("Circuits", rows, hidden_rows=[2]))
    result = upload(visitor, {"name": "plan.ods", "mimeType": "application/octet-stream", "buffer": content})
    expect(result).to_contain_text("Capacities: 20 Gbit/s to 400 Gbit/s")
    expect(visitor.page.get_by_role("alert").filter(has_text="hidden rows")).to_contain_text("'Offline'")


def test_files_and_answers_survive_a_page_switch(visitor):
    content = b"From,To,Capacity\nOslo,Bergen,400\n"
    upload(visitor, {"name": "circuits.csv", "mimeType": "text/csv", "buffer": content})
    visitor.fill("Failure probability", "0.1%").go_to("Methods").go_to("Network").press("Import")
    expect(visitor.page.locator(".fave-answer").last).to_contain_text("Ready: 2 nodes, 1 link")
    visitor.press("circuits.csv")
    expect(visitor.button("Template workbook")).to_be_visible()


def picture(visitor, name):
    if folder := os.environ.get("FAVE_SCREENSHOTS"):
        visitor.page.screenshot(path=Path(folder) / f"import-{name}.png")


def test_unknown_names_are_picked_or_skipped_in_the_preview_and_among_prospects(visitor):
    links = b"From,To,Capacity,Availability\nOslo,Bergen,10G,99.99\nBergen,Bodo,10G,99.99\n"
    flows = b"Customer,From,To,Demand\nBank,Olso,Bergen,1G\nMine,Bodo,Paris,2G\nPort,Bergen,Bodo,3G\n"
    files = [{"name": name, "mimeType": "text/csv", "buffer": it} for name, it in (("l.csv", links), ("f.csv", flows))]
    result = upload(visitor, files)
    expect(result).to_contain_text("2 problems")
    picture(visitor, "unknown")
    visitor.choose("“Olso” means", "Oslo")
    expect(result).to_contain_text("1 problem")
    visitor.choose("“Paris” means", "Nothing: skip its rows")
    expect(result).to_contain_text("Ready: 3 nodes, 2 links and 2 flows")
    expect(visitor.page.get_by_role("alert").filter(has_text="were skipped")).to_contain_text("'Paris'")
    picture(visitor, "corrected")
    visitor.press("Open as a new scenario")
    assert [(flow.name, flow.source) for flow in on_disk(visitor).flows] == [("Bank", "Oslo"), ("Port", "Bergen")]

    prospects = {"name": "p.csv", "mimeType": "text/csv", "buffer": b"From,To,Demand\nBregen,Oslo,1G\nRome,Oslo,1G\n"}
    visitor.go_to("Sales").press("A table").page.locator("input[type=file]").set_input_files(prospects)
    visitor.choose("“Bregen” means", "Bergen").page.get_by_text("Skip the rows with any other").click()
    expect(visitor.settle().answer).to_contain_text("Yes, this can be sold")
    picture(visitor, "prospects")


def test_a_time_series_is_kept_unless_that_is_turned_off(visitor):
    links = b"From,To,Capacity,Availability\nOslo,Bergen,10G,99.99\nBergen,Bodo,10G,99.99\n"
    rates = b"Time,Oslo>Bergen,Oslo>Bodo\n02/03/2026 08:00,8G,1G\n02/03/2026 08:05,,1G\n02/03/2026 08:10,1G,8G\n"
    keep = visitor.page.get_by_text("Keep the series, so that traffic varies")
    result = upload(visitor, {"name": "links.csv", "mimeType": "text/csv", "buffer": links})
    expect(result).to_contain_text("Ready")
    expect(keep).to_have_count(0)
    visitor.page.locator("input[type=file]").set_input_files(
        {"name": "rates.csv", "mimeType": "text/csv", "buffer": rates}
    )
    expect(result).to_contain_text("1 question to answer")
    keep.click()
    expect(result).to_contain_text("Ready")
    keep.click()
    visitor.settle().page.get_by_text("Day first").click()
    visitor.settle().choose("Time zone of the series", "Europe/Oslo")
    expect(visitor.page.get_by_text("1 of 6 values were missing")).to_be_visible()
    scenario = on_disk(visitor.press("Open as a new scenario"))
    assert (scenario.start, scenario.time_zone, len(scenario.profiles)) == ("2026-03-02T08:00:00", "Europe/Oslo", 2)
