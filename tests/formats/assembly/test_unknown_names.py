"""A name that the network lacks is corrected or skipped, and blocks nothing else."""

import pytest

from fave_core import InputError
from fave_core.formats.importer import preview_import, read_flows
from fave_core.formats.options import ImportOptions
from tests.formats.files import columns, imported, scenario_of, told, warned

LINKS = "Name,From,To,Capacity,Failure probability\nL1,Oslo,Bergen,10,0.01\nL2,Bergen,Bodo,10,0.01\n"
FLOWS = "Name,From,To,Demand\nA,Olso,Bergen,1\nB,Bodo,Olso,2\nC,Bodo,Paris,3\nD,Bodo,Bergen,4\n"


def test_each_name_is_one_problem_and_comes_with_the_names_that_there_are():
    preview = preview_import([("links", LINKS.encode()), ("flows", FLOWS.encode())], ImportOptions())
    nodes = ("Bergen", "Bodo", "Oslo")
    assert columns(preview.unknown_names, "name", "noun", "choices") == [
        ("Olso", "node", nodes),
        ("Paris", "node", nodes),
    ]
    assert len(preview.problems) == 2
    with pytest.raises(InputError, match=r"(?s)Did you mean 'Oslo'.*--rename.*--skip-unknown"):
        imported(LINKS, FLOWS)


@pytest.mark.parametrize("skipping", [{"skip_unknown": True}, {"rename": {"Olso": "Oslo", "Paris": None}}])
def test_one_name_is_corrected_and_the_other_skipped(skipping):
    result = imported(LINKS, FLOWS, **{"rename": {"Olso": "oslo"}} | skipping)
    assert columns(result.scenario.flows, "name", "source", "target") == [
        ("A", "Oslo", "Bergen"),
        ("B", "Bodo", "Oslo"),
        ("D", "Bodo", "Bergen"),
    ]
    assert told(result, "'Olso' as 'Oslo'")
    assert warned(result, "skipped", "'Paris' in f2, line 4")


def test_a_correction_that_is_unknown_too_is_refused_and_never_skipped():
    with pytest.raises(InputError, match="no node 'Osloo'"):
        imported(LINKS, FLOWS, rename={"Olso": "Osloo"}, skip_unknown=True)


@pytest.mark.parametrize(
    ("table", "wrong", "right"),
    [
        (",Olso,Bergen\nOlso,-,1\nBergen,2,-\n", "Olso", "Oslo"),
        ("time,Olso>Bergen\n1,5\n2,6\n", "Olso", "Oslo"),
        ("SRLG,Failure probability,Links\nDuct,0.001,L1;L-2\n", "L-2", "L2"),
        ("From,To,Demand,Path,Fallback\nOslo,Bodo,1,L1 > LL2,no\n", "LL2", "L2"),
    ],
)
def test_matrices_series_risk_groups_and_paths_are_corrected_alike(table, wrong, right):
    expected = scenario_of(LINKS, table.replace(wrong, right))
    assert scenario_of(LINKS, table, rename={wrong: right}) == expected
    skipped = imported(LINKS, table, skip_unknown=True)
    assert warned(skipped, "skipped", repr(wrong))
    assert skipped.scenario.flows == ()
    assert [group.links for group in skipped.scenario.risk_groups] in ([], [("L1",)])


def test_a_links_end_can_be_corrected_too():
    assert scenario_of(LINKS.replace("L2,Bergen", "L2,Bregen"), rename={"Bregen": "Bergen"}) == scenario_of(LINKS)
    assert columns(scenario_of(LINKS, rename={"Bodo": None}).links, "name") == ["L1"]
    assert warned(imported(LINKS, rename={"Bregen": "Bergen"}), "not corrected", "'Bregen'")


def test_prospects_are_corrected_but_one_must_be_left():
    flows, _ = read_flows("deals", FLOWS.encode(), scenario_of(LINKS), rename={"Olso": "Oslo"}, skip_unknown=True)
    assert columns(flows, "name") == ["A", "B", "D"]
    with pytest.raises(InputError, match="No flow is left"):
        read_flows("deals", b"From,To,Demand\nOslo,Paris,1\n", scenario_of(LINKS), skip_unknown=True)
