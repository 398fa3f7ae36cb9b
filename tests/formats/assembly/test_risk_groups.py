"""The risk groups that a link's cells name or tick."""

import pytest

from tests.formats.circuit_sheets import links_of, read
from tests.formats.files import columns


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("SRLG", ("1/2", "2 & 3", "1 and 3")),
        ("SRLG 1,SRLG 2", ("1,2", "2,3", "3,1")),
        ("Duct,Duct 2", ("1;2,", "2,3", "-,1 3")),
    ],
)
def test_every_risk_group_of_a_link_is_read(heading, cells):
    result = links_of(heading, *cells)
    groups = dict(columns(result.scenario.risk_groups, "name", "links"))
    assert (groups, result.warnings) == ({"1": ("C1", "C3"), "2": ("C1", "C2"), "3": ("C2", "C3")}, ())


def test_a_duct_is_one_duct_in_any_case():
    groups = links_of("Duct", "River crossing", "river Crossing", "A1/M1").scenario.risk_groups
    assert columns(groups, "name", "links") == [("River crossing", ("C1", "C2")), ("A1/M1", ("C3",))]


@pytest.mark.parametrize("cells", [("x,", "X,x", "-,x"), ("1,0", "1,1", "0,1")])
def test_columns_of_ticks_are_risk_groups(cells):
    groups = links_of("Duct 1,Duct 2", *cells).scenario.risk_groups
    assert columns(groups, "name", "links") == [("Duct 1", ("C1", "C2")), ("Duct 2", ("C2", "C3"))]
    assert columns(links_of("SRLG 1,SRLG 2", "1,", "1,").scenario.risk_groups, "name") == ["1"]


@pytest.mark.parametrize(
    ("yes", "no"), [("VRAI", "FAUX"), ("VERDADERO", "FALSO"), ("Ja", "Nei"), ("ИСТИНА", "ЛОЖЬ"), ("1.0", "0.0")]
)
def test_the_same_words_tick_a_duct_and_answer_every_other_column(yes, no):
    rows = f"From;To;Speed;Duct 1;Duplex;Active\nA;B;1G;{yes};{yes};{yes}\nB;C;1G;{no};{no};{yes}\nC;D;1G;;{yes};{no}\n"
    scenario = read(rows, live_only=True).scenario
    assert columns(scenario.risk_groups, "name", "links") == [("Duct 1", ("A-B",))]
    assert columns(scenario.links, "duplex") == [True, False]
