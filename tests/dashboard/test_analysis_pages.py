"""Every analysis page, and each of its tabs, on every bundled scenario and on odd ones."""

import gc
import os
from dataclasses import replace

import pytest

from dashboard.state.jobs import MAX_JOBS_PER_SLOT
from dashboard.state.workspace import MAX_UNDO_STEPS
from fave_core import Scenario, load_scenario, scaled
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.seeds.head import Head
from fave_core.formats.scenario_file import example_names
from tests.support.app import opened, settled
from tests.support.networks import ODD_SCENARIOS

TABS = {
    "overview": [None],
    "availability": ["Flows", "Against targets", "Why a flow fails", "Convergence"],
    "links": [None],
    "proposals": [
        "Comparison",
        "What each builds",
        "Your own",
        "Capacity plan",
        "Where capacity cannot help",
        "Cheapest way to meet every target",
    ],
    "sales": ["A sale", "Pipeline", "Headroom map", "Growth", "SLA risk"],
    "compare": ["Who gains, who loses", "What differs", "Availability"],
    "methods": ["All flows", "One flow", "What the words mean"],
}


EVERY_VIEW = [(page, tab) for page, tabs in TABS.items() for tab in tabs]
CHEAPEST_PLAN = ("proposals", "Cheapest way to meet every target")
VERDICT_VIEWS = [view for view in EVERY_VIEW if view[0] in ("overview", "availability")]
TAKES_MINUTES = pytest.mark.skipif(
    not os.environ.get("FAVE_LONGEST_TESTS"), reason="It takes minutes. Set FAVE_LONGEST_TESTS=1 to run it."
)


def all_but(*views):
    return [view for view in EVERY_VIEW if view not in views]


def case(name, views=EVERY_VIEW, part="all", marks=()):
    return pytest.param(name, views, id=f"{name}-{part}", marks=marks)


CASES = [
    *map(case, ["five-node", *ODD_SCENARIOS]),
    case("regional", marks=pytest.mark.slow),
    case("abilene", all_but(CHEAPEST_PLAN), "most", pytest.mark.slow),
    case("abilene", [CHEAPEST_PLAN], "cheapest plan", [pytest.mark.slow, TAKES_MINUTES]),
    case("abilene-week", marks=pytest.mark.slow),
    case("germany", all_but(CHEAPEST_PLAN), "most", pytest.mark.slow),
    case("germany", [CHEAPEST_PLAN], "cheapest plan", [pytest.mark.slow, TAKES_MINUTES]),
    case("north-america", VERDICT_VIEWS, "verdicts", pytest.mark.slow),
    case("north-america", all_but(*VERDICT_VIEWS), "planning", [pytest.mark.slow, TAKES_MINUTES]),
]


def test_every_example_is_among_the_cases():
    assert {each.values[0] for each in CASES} >= set(example_names())


@pytest.mark.parametrize(("name", "views"), CASES)
def test_no_exception_or_error(name, views, tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))
    app = opened(ODD_SCENARIOS.get(name) or load_scenario(name), tmp_path)
    for page, tab in views:
        app.switch_page(f"views/{page}/page.py")
        app.session_state[f"{page}-tab"] = tab
        settled(app)


@pytest.mark.slow
def test_rounds_of_editing_and_estimating_leave_a_bounded_number_of_objects(tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(tmp_path))

    def alive():
        gc.collect()
        kinds = [type(each) for each in gc.get_objects()]
        return [kinds.count(kind) for kind in (Scenario, Estimate, Head)]

    five_node = replace(load_scenario("five-node"), name="Rounds")
    app, before = opened(five_node, tmp_path), alive()
    for number in range(2 * MAX_UNDO_STEPS):
        app.session_state["_tab"].workspace.apply(scaled(five_node, demand_scale=1 + number / 100), "Scale")
        app.run()
    settled(app)
    scenarios, estimates, heads = (now - then for now, then in zip(alive(), before, strict=True))
    assert scenarios <= MAX_UNDO_STEPS + 20
    assert estimates <= 4 * MAX_JOBS_PER_SLOT
    assert heads <= 0
