"""Figures under headings that give them a unit, or narrow their meaning."""

import pytest

from fave_core import InputError
from tests.formats.circuit_sheets import LINKS, flow_with, links_of, read
from tests.formats.files import columns, warned
from tests.formats.spreadsheets import Sheet, xlsx


@pytest.mark.parametrize("heading", ["Latency (RTT)", "Delay [round trip, ms]", "Latency (ms) (two-way)"])
def test_a_round_trip_is_halved_for_links_and_for_limits(heading):
    assert links_of(f'"{heading}"', 20).scenario.links[0].latency_ms == 10
    for limit in (heading, f"Max {heading}", "RTT SLA"):
        assert flow_with(f'"{limit}"', 20).scenario.flows[0].max_latency_ms == 10


def test_a_figure_that_its_heading_narrows_is_passed_over_or_warned_of():
    both = read("From,To,Capacity (planned),Capacity (current)\nA,B,100G,10G\n")
    assert columns(both.scenario.links, "capacity") == [10_000]
    assert warned(read("From,To,Capacity (used)\nA,B,2G\n"), "whole capacity", "'used'")
    assert read(LINKS, "From,To,Traffic (avg),Traffic (peak)\nA,D,100,900\n").scenario.flows[0].demand == 900
    assert warned(read(LINKS, "From,To,Traffic (avg)\nA,D,100\n"), "whole demand", "'avg'")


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


def test_a_unit_that_is_spelt_out_is_read_or_refused():
    assert links_of("Delay (microsec)", 500).scenario.links[0].latency_ms == 0.5
    assert links_of("Unavailability (percentage)", 0.05).scenario.links[0].failure_probability == 0.0005
    for heading in ("Length (Meilen)", "Latency (Mikrosekunden)"):
        with pytest.raises(InputError, match="is not a known unit"):
            links_of(heading, 5)


def test_units_that_a_heading_implies_or_another_column_gives():
    both = read("From,To,ifSpeed,ifHighSpeed\nA,B,4294967295,100000\n")
    assert columns(both.scenario.links, "capacity") == [100_000]
    assert warned(read("From,To,ifSpeed\nA,B,4294967295\n"), "ifHighSpeed")
    assert warned(read("From,To,Capacity\nA,B,10000000000\n"), "Check the unit")
    lengths = read("From,To,Capacity,Distance,Distance unit\nA,B,1G,5000,Feet\nB,C,1G,500,m\n")
    assert columns(lengths.scenario.links, "length_km") == [1.524, 0.5]


@pytest.mark.parametrize("text", ["1 day, 4:30:00.0", "28:29:59.9999", "P1DT4H30M", "PT28.5H"])
def test_a_repair_time_as_programs_write_it(text):
    assert links_of("MTTR", f'"{text}"').scenario.links[0].mttr_hours == pytest.approx(28.5)
