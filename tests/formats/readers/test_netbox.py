"""NetBox's export of circuits."""

import pytest

from tests.formats.files import NETBOX, columns, imported, scenario_of, warned, workbook


def test_netbox_rates_are_in_kilobits_and_open_ended_circuits_are_left_out():
    result = imported(NETBOX, failure_probability=0.01)
    assert columns(result.scenario.links, "name", "source", "capacity") == [
        ("W-1", "Oslo", 10_000),
        ("W-2", "Oslo", 200),
    ]
    assert all(warned(result, *words) for words in (("kbit/s",), ("lack a termination", "line 4"), ("'Offline'",)))
    assert columns(scenario_of(NETBOX, live_only=True).links, "name") == ["W-1"]


@pytest.mark.parametrize("above", ["sep=,\n", "Circuits, December\n\n"])
def test_netbox_is_recognised_below_a_title(above):
    assert scenario_of(above + NETBOX) == scenario_of(NETBOX)


def test_a_commit_rate_with_no_unit_is_never_read_in_silence():
    sheet = workbook(Circuits=[["Circuit ID", "Side A", "Side Z", "Commit Rate"], ["W-1", "Oslo", "Bergen", 10**7]])
    assert warned(imported(sheet, failure_probability=0.01), "NetBox", "kbit/s")
