"""Paths as people write them in a list of customers."""

import pytest

from tests.formats.circuit_sheets import flow_with
from tests.formats.files import columns, warned


@pytest.mark.parametrize("path", ["A-B-C-D", "A - B - C - D", "C1 / C2 / C4"])
def test_dashes_part_the_steps_of_a_path(path):
    [steps] = flow_with("Path", path, path_nodes="links", fallback=False).scenario.flows[0].paths
    assert columns(steps, "link") == ["C1", "C2", "C4"]


def test_the_working_path_comes_first_wherever_its_column_is():
    paths = flow_with("Path (protect),Path (working)", "C1;C2;C4,C3;C4", fallback=False).scenario.flows[0].paths
    assert [columns(steps, "link") for steps in paths] == [["C3", "C4"], ["C1", "C2", "C4"]]


def test_a_path_written_backwards_is_warned_of():
    assert warned(flow_with("Path", "D > C > A", path_nodes="waypoints", fallback=False), "past their target", "'Bank'")
    assert not flow_with("Path", "A > C > D", path_nodes="waypoints", fallback=False).warnings
