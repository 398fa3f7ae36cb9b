from datetime import date, timedelta
from pathlib import Path

from playwright.sync_api import expect

from fave_core import load_scenario
from fave_core.model.shapes import SHAPES, give_profile

REGIONAL = load_scenario("regional")


def test_work_is_planned_a_notice_clashes_with_it_and_it_is_moved(visitor, server, tmp_path):
    scenario = give_profile(REGIONAL, next(iter(SHAPES)), [flow.name for flow in REGIONAL.flows])
    ours, theirs = "Lillehammer / Oslo-1", "Elverum / Oslo-2"
    day = date.today() + timedelta(days=10)
    visitor.open("what_if", server.save(scenario)).page.get_by_text("Maintenance", exact=True).click()
    visitor.settle().click_map(f"link:{ours}").fill("Start (UTC)", f"{day} 13:00").fill("Name", "Splice")
    expect(visitor.answer).to_contain_text("left with no protection")
    expect(visitor.answer).to_contain_text("The further failure that would hurt most is")
    visitor.press("Add to the calendar")

    notice = tmp_path / "works.csv"
    notice.write_text(
        f"Ticket,Circuit,Start,End\nCHG-1,{theirs},{day} 15:00Z,{day} 19:00Z\nCHG-2,X-99,{day},{day} 04:00"
    )
    visitor.press("Import").page.locator("input[type=file]").set_input_files(notice)
    expect(visitor.page.get_by_text("X-99")).to_be_visible()
    expect(visitor.settle().answer).to_contain_text(f"Splice ({ours}) clashes with CHG-1 ({theirs})")

    visitor.press("Dismiss").click_row("windows", "Splice").tab("Best hour")
    expect(visitor.answer).to_contain_text("where the planned start clashes with CHG-1")
    visitor.page.get_by_role("button", name="Move it to").click()
    expect(visitor.settle().tab("Calendar").answer).to_contain_text("No clash among 2 windows to come")
    for label, expected in (("Calendar file", "SUMMARY:Splice"), ("Whom to notify", "No protection")):
        with visitor.page.expect_download() as download:
            visitor.button(label).click()
        assert expected in Path(download.value.path()).read_text(encoding="utf-8")
