"""A table of prospects as a pipeline, and the command that reads it."""

from datetime import date

import pytest

import fave_core as fave
from fave_core.formats.prospects import read_deals, read_prospects
from fave_core.formats.values.deal_terms import parse_month
from tests.support.commands import fave_command

REGIONAL = fave.load_scenario("regional")
TABLE = """Deal,From,To,Demand,Revenue,Start,Chance,Pin
Bank,Oslo,Bergen,20G,40000,2027-03,80,
bank,Bergen,oslo,20G,,,,
,Oslo-1,Geilo,900G,5000,Jan 2027,1,
Shop,Kristiansand,Oslo + Bergen,1G,100,2,,Out
"""


def test_rows_are_joined_into_deals_with_their_terms():
    read = read_deals("p.csv", TABLE.encode(), REGIONAL)
    assert [(each.name, len(each.flows), each.start, each.chance, each.pin) for each in read.deals] == [
        ("Bank", 2, 2, 0.8, None),
        ("Oslo-1 to Geilo", 1, 0, 0.01, None),
        ("Shop", 1, 2, 1, "out"),
    ]
    assert read.this_month == date(2027, 1, 1) and read.deals[0].flows[1].target == "Oslo"
    assert read_deals("p.csv", TABLE.encode(), REGIONAL, date(2026, 11, 1)).deals[0].start == 4


def test_a_site_is_not_skipped_as_an_unknown_name_and_a_slip_can_mean_one():
    table = b"From,To,Demand\nOslo,Bregen,1G\nParis,Oslo,1G\n"
    [flow], _ = read_prospects("p.csv", table, REGIONAL, rename={"Bregen": "Bergen"}, skip_unknown=True)
    assert (flow.source, flow.target) == ("Oslo", "Bergen")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("20G,,,,", "20G,,,50,", "line 3, chance: an earlier row"),
        ("Jan 2027", "soon", "line 4, start: 'soon' is not a month"),
        ("Out", "maybe", "Write in or out"),
        (",80,", ",180,", "not from 0 to 1"),
    ],
)
def test_a_faulty_term_names_its_place(old, new, words):
    with pytest.raises(fave.InputError, match=words):
        read_deals("p.csv", TABLE.replace(old, new).encode(), REGIONAL)


@pytest.mark.parametrize("text", ["2027-04", "2027-04-15 00:00:00", "4/2027", "15.4.2027", "Apr-27", "2027 Q2"])
def test_calendar_months(text):
    assert parse_month(text) == date(2027, 4, 1)


def test_the_command(capsys, tmp_path):
    table = tmp_path / "p.csv"
    table.write_text(TABLE)
    found = fave_command(capsys, "pipeline", "regional", table, "--json", "--months", 0).json
    assert (found["revenue"], found["proved_best"], found["months"][0]["chance"]) == (40000, True, 0.99)
    assert [(each["accepted"], each["alone"]) for each in found["deals"]] == [
        (True, True),
        (False, False),
        (False, True),
    ]
    table.write_text("From,To,Demand\nOslo,Bergen,1G\n")
    asked = fave_command(capsys, "pipeline", "regional", table)
    assert asked.status == 2 and "--revenue" in asked.err
    assert "for 1,200 a month" in fave_command(capsys, "pipeline", "regional", table, "--revenue", "1.2k").out
    assert fave_command(capsys, "admit", "regional", "--flows", table, "--json").json["admissible"]


def test_the_command_finds_the_capacity_for_a_deal_that_it_knows(capsys, tmp_path):
    table = tmp_path / "p.csv"
    table.write_text("Deal,From,To,Demand,Availability target,Revenue\nFisk,Maloy,Forde,12G,99%,3000\n")
    asked = ("pipeline", "regional", table, "--json", "--capacity-for")
    assert "Did you mean 'Fisk'?" in fave_command(capsys, *asked, "Fsk").err
    [need] = fave_command(capsys, *asked, "Fisk").json["capacity"]
    assert need["is_enough"] and need["added"] > 0
