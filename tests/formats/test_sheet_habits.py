"""Habits of those who keep spreadsheets: other languages, ticks, footnotes, subtotals and half matrices."""

import pytest

from fave_core import InputError
from tests.formats.files import columns, imported, warned
from tests.formats.spreadsheets import Sheet, ods, xls, xlsx
from tests.formats.test_carrier_sheets import LINKS, links_of, read


@pytest.mark.parametrize(
    ("heading", "cells", "words"),
    [
        ("Trasse", ("Nord", "Nord"), "'Trasse'"),
        ("Fourreau", ("F1", "F1"), "'Fourreau'"),
        ("Shared duct", ("yes", "no"), "'Shared duct'"),
        ("Zustand", ("aktiv", "gekündigt"), "line 3 'gekündigt'"),
        ("Observations", ("", "résilié en mai"), "'résilié en mai'"),
        ("State", ("UP", "DN"), "line 3 'DN'"),
        ("up", ("true", "false"), "'up'"),
        ("Role", ("Working", "Protect"), "'Protect'"),
        ("Product", ("10G", "100G"), "'Product'"),
        ("SRLG", ("7", "#REF!"), "not known yet"),
        ("Annual failure probability", ("0.3", "0.2"), "share of the time"),
        ("Availability (target)", ("99.9", "99.9"), "actual availability"),
        ("Duct", ("x", ""), "yes or 0"),
        ("Duct", ("2019/17", "2019/18"), "'2019/17' and '2019/18'"),
    ],
)
def test_what_bears_on_a_verdict_is_warned_of(heading, cells, words):
    assert warned(links_of(heading, *cells), words)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Direction", ("East", "Westbound")),
        ("Direction", ("Bi-directional", "Both ways")),
        ("Latency (one-way)", ("1", "2")),
        ("State", ("TX", "CA")),
        ("State,Estado", ("TX,activo", "CA,en servicio")),
        ("Contract", ("77", "78")),
        ("Cost centre", ("4711", "4712")),
        ("Exchange rate", ("1.1", "1.2")),
        ("Product", ("Wave 10G", "10G")),
        ("Remarks", ("Replaces ceased circuit C7", "planned maintenance on Sundays")),
        ("Duct", ("M1/J4", "M1/J5")),
        ("SRLG", ("101/102", "101/103", "101")),
        ("Availability (per month)", ("99.9", "99.95")),
    ],
)
def test_an_ordinary_column_gets_no_warning(heading, cells):
    result = links_of(heading, *cells)
    assert (result.warnings, all(columns(result.scenario.links, "duplex"))) == ((), True)


@pytest.mark.parametrize("unit", ["TB/month", "kpps", "Гбит/с", "Mo/s", "%", "channels", "Gbs", "Gbit/Sek."])  # noqa: RUF001
def test_a_heading_in_no_bit_rate_is_refused(unit):
    with pytest.raises(InputError, match=f"'{unit}' in the heading"):
        read(LINKS, f"From,To,Traffic ({unit})\nA,B,100\n")


def test_times_are_read_in_other_languages_and_downtime_is_no_probability():
    [link] = links_of("MTBF (Jahre),MTTR", "1,4h 30m").scenario.links
    assert link.failure_probability == pytest.approx(4.5 / (8766 + 4.5))
    with pytest.raises(InputError, match="'h/year' in the heading"):
        links_of("Unavailability (h/year)", 0.5)


def test_a_unit_that_is_in_doubt_is_warned_of():
    assert warned(read(LINKS, "From,To,Traffic (GB)\nA,B,1\n"), "volume in bytes")
    noted = "From,To,Capacity\nA,B,10\n\nNote: capacities in {}\n"
    assert warned(read(noted.format("Gbps")), "says Gbit/s", "read in Mbit/s")
    assert not read(noted.format("Mbps")).warnings
    assert warned(read(xlsx(Sheet("Links Gbps", [["From", "To", "Capacity"], ["A", "B", 10]]))), "says Gbit/s")


@pytest.mark.parametrize("cells", [("x,", "X,x", "-,x"), ("1,0", "1,1", "0,1")])
def test_columns_of_ticks_are_risk_groups(cells):
    groups = links_of("Duct 1,Duct 2", *cells).scenario.risk_groups
    assert columns(groups, "name", "links") == [("Duct 1", ("C1", "C2")), ("Duct 2", ("C2", "C3"))]
    assert columns(links_of("SRLG 1,SRLG 2", "1,", "1,").scenario.risk_groups, "name") == ["1"]


def test_a_pivot_tables_rows_are_no_links():
    assert not read("Region,From,To,Capacity\nNorth,A,B,10G\nNorth Total,,,10G\nTotale,,,10G\n").warnings
    assert warned(read("From,To,Capacity\nA,B,10G\nA,Total,10G\n"), "may mark a total")
    with pytest.raises(InputError, match="line 3: the target is missing"):
        read("From,To,Capacity\nA,B,10G\nA,(blank),10G\n")


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_row_that_is_struck_out_is_warned_of(write):
    rows = [["From", "To", "Capacity"], ["A", "B", "10G"], ["B", "C", "10G"]]
    assert warned(read(write(Sheet("Links", rows, struck_rows=[2]))), "struck out", "(1): row 3")


def test_traffic_under_unknown_headings_never_becomes_links():
    with pytest.raises(InputError, match="no column for demand"):
        imported(LINKS, "From,To,Demand 2026,Demand 2027\nA,D,1,2\n", capacity="10G", failure_probability=0.01)


def test_half_a_matrix_is_warned_of():
    half = "Gbps,A,B,C\nA,,1,2\nB,{0},,3\nC,{0},{0},\n"
    assert warned(read(LINKS, half.format("")), "one half")
    assert not read(LINKS, half.format(""), mirror_flows=True).warnings
    assert not read(LINKS, half.format(0)).warnings


def test_samples_at_one_time_are_warned_of_unless_their_dates_differ():
    assert warned(read(LINKS, "Time,From,To,Class,Gbps\n0:00,A,B,gold,1\n0:00,A,B,bulk,5\n"), "not added up")
    assert not read(LINKS, "Date,Time,From,To,Gbps\n1 May,0:00,A,B,1\n2 May,0:00,A,B,5\n").warnings


def test_a_unit_that_is_spelt_out_is_read_or_refused():
    assert links_of("Delay (microsec)", 500).scenario.links[0].latency_ms == 0.5
    assert links_of("Unavailability (percentage)", 0.05).scenario.links[0].failure_probability == 0.0005
    for heading in ("Length (Meilen)", "Latency (Mikrosekunden)"):
        with pytest.raises(InputError, match="is not a known unit"):
            links_of(heading, 5)


def test_what_a_matrix_says_of_itself_is_read_or_warned_of():
    matrix = ",A,B\nA,,100\nB,200,\n"
    assert columns(read(LINKS, f"Nach/Von{matrix}").scenario.flows, "source", "demand") == [("B", 100), ("A", 200)]
    assert warned(read(LINKS, f"Rows are destinations\n{matrix}"), "to/from")
    assert warned(read(LINKS, f"Traffic in TB per month\n{matrix}"), "not scaled")
    assert not read(LINKS, f"Traffic on the 4 x 100G ring\n{matrix}").warnings


def test_a_summary_under_a_time_series_is_no_sample():
    series = "Time,A>B\n0:00,100\n0:05,100\n95th percentile,900\nMaximum,900\n"
    assert columns(read(LINKS, series).scenario.flows, "demand") == [100]
