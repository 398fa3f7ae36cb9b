"""What the pages and the report say of deduced traffic."""

from dataclasses import replace

import fave_core as fave
from dashboard.charts.counter_fit import fit_bars, fit_map
from dashboard.deduced import traffic_answer
from dashboard.report.deduced import deduced_parts
from dashboard.standings import Standings
from dashboard.tables.flows import flow_with_ends
from fave_core.planning.failure_survey import survey_failures
from tests.support.networks import network

# Only link 3 is too small for what the others carry.
TRIANGLE = network([("A", "B", 100, 0.01), ("B", "C", 100, 0.01), ("A", "C", 10, 0.01)])
BANK = fave.Flow(name="Bank", source="A", target="B", demand=20, availability_target=0.999)
REST = fave.Flow(name="B to C", source="B", target="C", demand=60, availability_target=0.9, deduced=True)


def standings_of(scenario):
    return Standings(scenario, fave.estimate(scenario))


def test_the_answer_is_the_share_of_traffic_the_links_at_risk_and_the_known_flows():
    standings = standings_of(replace(TRIANGLE, flows=[BANK, REST]))
    assert traffic_answer(standings, survey_failures(standings.scenario)) == (
        "75% of the traffic meets its target. 1 link is at risk.",
        "One failure can overload 3. Known flows that meet theirs: 0 of 1; not Bank.",
        "bad",
    )
    assert [flow_with_ends().note((flow,)) for flow in (BANK, REST)] == ["A → B", "deduced"]
    assert list(standings.to_frame()["deduced"]) == [False, True]


def test_a_doubtful_fit_is_on_the_map_in_the_chart_and_in_the_report():
    result = fave.deduce(TRIANGLE, ("counters.csv", b"from,to,rate\nA,B,50\nB,A,40\nB,C,60000\nC,B,50"))
    assert [link["badge"] for link in fit_map(result).scene["links"]] == ["", "?", ""]
    assert fit_bars(result).data[0].y[0] == "B → C"
    assert "B → C reads 600 times" in "".join(deduced_parts(standings_of(result.scenario), {})[0])
    assert deduced_parts(standings_of(replace(TRIANGLE, flows=[BANK])), {}) == ([], [])
