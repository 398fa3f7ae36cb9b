"""The terms that new links are built on, as set on the Proposals page."""

from functools import cache

import streamlit as st

from dashboard.ui.forms import Form
from dashboard.ui.layout import row
from fave_core import Scenario, load_scenario
from fave_core.formats.scenario_file import EXAMPLES_FOLDER
from fave_core.formats.values.quantities import parse_bandwidth, parse_probability
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import DEFAULT_LINKS
from fave_core.planning.proposals.weights import WEIGHINGS

AS_NEIGHBOUR = "as its neighbour"
SAME_DUCTS_HELP = "A new link joins its neighbour's risk groups (SRLGs). Otherwise it takes a route of its own."
WEIGH_HELP = "Count each target that is met once, or by its flow's demand, or by its flow's revenue."
# The capacity and failure probability of a new link in the paper's Abilene experiment.
ABILENE_TERMS = ("2.5 Gbit/s", "0.01")


def _form(scenario: Scenario) -> Form:
    capacity, chance = ABILENE_TERMS if is_abilene_example(scenario) else ("", "")
    others = {"budget": None, "fixed_cost": 0.0, "cost_per_km": 0.0, "new_adjacencies": False, "same_ducts": False}
    return Form("terms", links=DEFAULT_LINKS, capacity=capacity, probability=chance, weigh="flows", **others)


def is_abilene_example(scenario: Scenario) -> bool:
    """Recognised by its links' names, not by its title, so that it survives a copy, a rename, an export and edits."""
    example, links = _abilene_links(), {link.name for link in scenario.links}
    return scenario.unit == "Mbit/s" and len(example & links) > len(example) / 2


@cache
def _abilene_links() -> frozenset[str]:
    example = load_scenario(EXAMPLES_FOLDER / "abilene.json")
    return frozenset(link.name for link in example.links)


def current_terms(scenario: Scenario) -> Terms:
    form = _form(scenario)
    values = form.values
    return Terms(
        links=values["links"] if values["budget"] is None else None,
        capacity=form.parsed("capacity", "Capacity of each", lambda text: parse_bandwidth(text, scenario.unit)),
        failure_probability=form.parsed("probability", "Failure probability", parse_probability),
        **{key: values[key] for key in ("budget", "fixed_cost", "cost_per_km", "new_adjacencies", "same_ducts")},
    )


def current_weighing(scenario: Scenario) -> str:
    return _form(scenario).values["weigh"]


def terms_form(scenario: Scenario, *, limited: bool) -> bool:
    """Returns whether it was just submitted. A search that is not `limited` builds as many links as it needs."""
    form = _form(scenario)
    with form.fields(), row():
        if limited:
            form.number("links", "New links", min_value=0, max_value=100, width=125)
        form.text(
            "capacity", "Capacity of each", placeholder=AS_NEIGHBOUR, help="Such as 10G or 2.5 Gbit/s.", width=150
        )
        form.text(
            "probability", "Failure probability", placeholder=AS_NEIGHBOUR, help="Such as 0.001 or 0.1%.", width=150
        )
        if limited:
            form.choice("weigh", "Best by", WEIGHINGS, format_func=str.capitalize, help=WEIGH_HELP, width=120)
        if scenario.risk_groups:
            form.check("same_ducts", "Same ducts", help=SAME_DUCTS_HELP)
        with st.popover("Money and routes"):
            if limited:
                form.number("budget", "Budget in money", min_value=0.0, help="Replaces the number of new links.")
            form.number("fixed_cost", "Fixed cost of a link", min_value=0.0, help="A link's own cost comes first.")
            form.number("cost_per_km", "Cost for each km", min_value=0.0)
            form.check("new_adjacencies", "Let the optimiser join any two nodes")
        form.submit("Compare" if limited else "Search")
    return form.submitted
