"""What a table holds beside the cells that are read gets a warning, if it bears on a verdict."""

import pytest

from tests.formats.circuit_sheets import LINKS, links_of, read
from tests.formats.files import columns, warned
from tests.formats.spreadsheets import Sheet, ods, xls, xlsx


@pytest.mark.parametrize(
    ("heading", "cell", "words"),
    [
        ("Cable system", "Skagerrak", "'Cable system'"),
        ("Diverse from", "C9", "'Diverse from'"),
        ("Cease date", "2021-03-01", "'Cease date'"),
        ("Cuts per year", "2", "'Cuts per year'"),
        ("Notes", "ceased in May", "'ceased in May' under 'Notes'"),
        ("Notes", "same duct as C9", "'same duct as C9'"),
        ("Product", "Unprotected wave", "'Unprotected wave'"),
        ("Duct", "No", "yes or 0"),
        ("IS-IS metric", "16777215", "last resort"),
    ],
)
def test_what_bears_on_a_verdict_is_warned_of(heading, cell, words):
    assert warned(links_of(heading, cell), words)


def test_harmless_remarks_get_no_warning():
    assert not links_of("Notes", "renewal due in May", "ask the NOC").warnings


def test_sections_copied_rows_and_routers_within_a_site_are_warned_of():
    assert warned(read(LINKS.replace("C4", "PLANNED 2027,,,,\nC4")), "count as live", "line 5")
    assert warned(read("From,To,Capacity\nA,B,10G\nB,C,10G\nA,B,10G\n"), "in every cell", "line 4")
    sites = "Site A,Device A,Site B,Device B,Capacity\nOslo,osl1,Bergen,bgo1,10G\nOslo,osl2,Moss,mos1,10G\n"
    assert warned(read(sites), "several 'Device A' of one 'Site A'")
    assert not read(sites.replace("osl2", "osl1")).warnings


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
def test_a_remark_in_any_language_is_warned_of(heading, cells, words):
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


@pytest.mark.parametrize("write", [xlsx, xls, ods])
def test_a_row_that_is_struck_out_is_warned_of(write):
    rows = [["From", "To", "Capacity"], ["A", "B", "10G"], ["B", "C", "10G"]]
    assert warned(read(write(Sheet("Links", rows, struck_rows=[2]))), "struck out", "(1): row 3")
