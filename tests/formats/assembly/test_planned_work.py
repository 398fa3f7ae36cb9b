"""Importing maintenance windows from tables and from providers' notices, and exporting them."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

import fave_core as fave
from fave_core.formats.export import export_scenario
from fave_core.formats.export.calendar import write_calendar
from fave_core.model.windows import period
from tests.support.networks import network

SAMPLES = Path(__file__).parents[4] / "shared" / "samples" / "maintenance"
NAMES = ("W-1", "000001", "999999", "246810", "IC-111111")
PLAIN = network([("A", "B", 10, 0.01)] * len(NAMES), [("A", "B", 1, 0.999)], time_zone="Europe/Oslo")
BASE = replace(PLAIN, links=[replace(link, name=name) for link, name in zip(PLAIN.links, NAMES, strict=True)])
SATURDAY = datetime(2026, 3, 7, 22, tzinfo=UTC)


def imported(*texts, base=BASE, **options):
    return fave.import_scenario(*((f"{at}.txt", text.encode()) for at, text in enumerate(texts)), base=base, **options)


def planned(scenario):
    return [(*period(window, scenario.time_zone), window.down) for window in scenario.windows]


def notice(sequence, day, status="CONFIRMED", circuits=("X-MAINTNOTE-OBJECT-ID:W-1",), impact="OUTAGE"):
    lines = [
        *("BEGIN:VCALENDAR", "BEGIN:VEVENT", f"UID:{sequence}", f"SEQUENCE:{sequence}", "DTSTAMP:20260301T000000Z"),
        *(f"DTSTART;TZID=Europe/Oslo:202603{day:02}T230000", "DURATION:PT4H", "X-MAINTNOTE-PROVIDER:fibre.example"),
        *(
            "X-MAINTNOTE-MAINTENANCE-ID:CHG-1",
            f"X-MAINTNOTE-STATUS:{status}",
            f"X-MAINTNOTE-IMPACT:{impact}",
            *circuits,
        ),
        *("END:VEVENT", "END:VCALENDAR"),
    ]
    return "\r\n".join(lines)


@pytest.mark.parametrize(
    "table",
    [
        "Circuit,Start,End\nW-1,2026-03-07 23:00,2026-03-08 03:00",
        "Works in March\n\nCircuit ID;Start (UTC);End (UTC);Notes\nw-1;07.03.2026 22:00;08.03.2026 02:00;splice",
        "Date,Start time,End time,Link,Time zone\n2026-03-07,17:00,21:00,W-1,America/New_York",
        "Date,From,To,Circuit or router\n7 March 2026,23:00,03:00,W-1",
        "Ticket,Link,Start,Duration (min),Impact\nT,W-1,20260307T2300,240,Outage\nT,999999,20260307T2300,240,None",
        "Circuit,Start,Hours,Status\nW-1,2026-03-07T23:00,4,Confirmed\n000001,2026-03-07T23:00,4,Cancelled",
    ],
)
def test_a_table_is_read_as_people_write_it(table):
    once = imported(table).scenario
    assert planned(once) == [(SATURDAY, SATURDAY + timedelta(hours=4), ("W-1",))]
    assert imported(table, base=once).scenario == once


def test_a_job_with_two_nights_is_two_windows_however_often_it_is_imported():
    table = "Ticket,Circuit,Start,Hours\nT,W-1,2026-03-07 23:00,4\nT,W-1,2026-03-08 23:00,4"
    twice = imported(table, base=imported(table).scenario).scenario
    assert [window.name for window in twice.windows] == ["T 2026-03-07 23:00", "T 2026-03-08 23:00"]


def test_a_table_that_is_unclear_is_warned_of_or_refused():
    found = imported("Router,Start,End\nA,2026-03-07 23:00,2026-03-08 03:00\nOlso,2026-03-07 23:00,2026-03-08 03:00")
    assert [window.down for window in found.scenario.windows] == [("A",)]
    assert "read as Europe/Oslo" in found.warnings[0]
    assert "'Olso' in 0.txt, line 3" in found.warnings[1]
    with pytest.raises(fave.InputError, match="line 2: the end, 2026-03-07 03:00, is not after the start"):
        imported("Circuit,Start,End\nW-1,2026-03-07 23:00,2026-03-07 03:00")
    with pytest.raises(fave.InputError, match="the day may come first or the month"):
        imported("Circuit,Start,Hours\nW-1,07/03/2026 23:00,4")
    with pytest.raises(fave.InputError, match="Planned work needs a network"):
        imported(notice(1, 7), base=None)


def test_a_list_of_circuits_with_their_terms_is_not_taken_for_work():
    table = "Circuit,A end,Z end,Capacity,Start date,End date\nW-9,A,B,10G,2024-01-01,2027-01-01"
    scenario = imported(table, failure_probability=0.001).scenario
    assert (scenario.links[-1].name, scenario.windows) == ("W-9", ())


def test_the_latest_notice_of_a_job_counts_in_whatever_order_they_come():
    moved = [(SATURDAY + timedelta(days=7), SATURDAY + timedelta(days=7, hours=4), ("W-1",))]
    first, second, cancelled = notice(9, 7), notice(10, 14), notice(11, 14, "CANCELLED", ())
    for notices in ((first, second), (second, first)):
        assert planned(imported(*notices).scenario) == moved
        assert planned(imported(notices[1], base=imported(notices[0]).scenario).scenario) == moved
    assert planned(imported(cancelled, first).scenario) == []
    assert planned(imported(cancelled, base=imported(second).scenario).scenario) == []


@pytest.mark.parametrize(("impact", "is_down"), [("DEGRADED", True), ("", True), ("REDUCED-REDUNDANCY", False)])
def test_an_unclear_impact_gets_a_warning(impact, is_down):
    found = imported(notice(1, 7, impact=impact))
    assert (bool(found.scenario.windows), ["'W-1'" in warning for warning in found.warnings]) == (is_down, [True])


@pytest.mark.skipif(not SAMPLES.exists(), reason="needs the public samples")
def test_providers_real_notices():
    found = fave.import_scenario(*sorted(SAMPLES.glob("*.ics")), base=BASE)
    assert [(window.name, window.start, window.down) for window in found.scenario.windows] == [
        ("VNOC-1-99999999999", "2018-08-08T05:00:00+00:00", ("000001",)),
        ("GIN-CHG0123456", "2021-11-15T18:00:00+00:00", ("246810",)),
    ]
    [warning] = found.warnings
    assert "'098776'" in warning
    assert "'112131'" in warning


@pytest.mark.parametrize("format", ["json", "xlsx", "csv"])
def test_windows_survive_export(format):
    own = [
        fave.Window(name="=Splice;  north", start="2026-03-07T23:00", hours=1 / 3, down=["000001", "A"]),
        fave.Window(name="Emptied", start="2026-03-08", hours=1, down=[]),
    ]
    scenario = imported(notice(3, 7), base=replace(BASE, windows=own)).scenario
    name = "net.zip" if format == "csv" else f"net.{format}"
    assert fave.import_scenario((name, export_scenario(scenario, format))).scenario == scenario


def test_the_calendar_reads_back_and_updates_its_own_windows():
    own = fave.Window(name="Splice, north", start="2026-03-07T23:00", hours=2.5, down=["000001", "A"])
    scenario = imported(notice(3, 7), base=replace(BASE, windows=[own])).scenario
    for base in (BASE, scenario):
        again = imported(write_calendar(scenario).decode(), base=base).scenario
        assert planned(again) == planned(scenario)
        assert [window.name for window in again.windows] == ["Splice, north", "CHG-1"]
