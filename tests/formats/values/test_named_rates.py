"""Rates that are written as the name of a signal or a port."""

import pytest

from fave_core import InputError
from fave_core.formats.values.quantities import parse_bandwidth, rate_in_label
from tests.formats.files import imported, told

MBPS = {
    "E1": 2.048,
    "4xE1": 8.192,
    "E3": 34.368,
    "T1": 1.544,
    "DS-3": 44.736,
    "OC-48c": 2488.32,
    "ODU0": 1000,
    "OTU1": 2488.32,
    "OTU2e": 10_000,
    "OTU-3": 40_000,
    "odu4": 100_000,
    "OTUC4": 400_000,
    "TenGigE": 10_000,
    "100GBASE-LR4": 100_000,
    "400ZR": 400_000,
    "10G LAN-PHY": 10_000,
    "1E1": 10,
}


def test_a_name_with_one_meaning_is_read():
    assert {name: parse_bandwidth(name) for name in MBPS} == MBPS


@pytest.mark.parametrize("name", ["ODUflex", "ODU", "OTU5", "T4", "10G WAN-PHY"])
def test_any_other_is_refused(name):
    with pytest.raises(InputError):
        parse_bandwidth(name)


def test_the_figure_is_stated():
    result = imported("From,To,Capacity (Gbps)\nA,B,OTU4\nB,C,E1\n", failure_probability=0.01)
    assert told(result, "'OTU4' as 100 Gbit/s", "'E1' as 2.048 Mbit/s")


def test_a_label_that_may_number_an_edge_is_no_rate():
    assert [rate_in_label(label) for label in ("e1", "T3", "OTU2")] == [None, None, "OTU2"]
