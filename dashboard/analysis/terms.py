"""The terms that new links are built on, as set on the Proposals page."""

import streamlit as st

from dashboard.analysis.common import Form, row
from fave_core import Scenario
from fave_core.formats.quantities import parse_bandwidth, parse_probability
from fave_core.planning.building import Terms
from fave_core.planning.proposals import DEFAULT_LINKS

NEIGHBOURS = "as its neighbour"


def _form(scenario: Scenario) -> Form:
    as_in_the_paper = "abilene" in scenario.name.casefold()
    capacity, chance = ("2.5 Gbit/s", "0.01") if as_in_the_paper and scenario.unit == "Mbit/s" else ("", "")
    prices = {"budget": None, "fixed_cost": 0.0, "cost_per_km": 0.0}
    return Form("terms", links=DEFAULT_LINKS, capacity=capacity, probability=chance, new_adjacencies=False, **prices)


def current_terms(scenario: Scenario) -> Terms:
    form = _form(scenario)
    values = form.values
    return Terms(
        links=values["links"] if values["budget"] is None else None,
        capacity=form.parsed("capacity", "Capacity of each", lambda text: parse_bandwidth(text, scenario.unit)),
        failure_probability=form.parsed("probability", "Failure probability", parse_probability),
        **{key: values[key] for key in ("budget", "fixed_cost", "cost_per_km", "new_adjacencies")},
    )


def terms_form(scenario: Scenario) -> bool:
    """Returns whether it was just submitted."""
    form = _form(scenario)
    with form.fields(), row():
        form.number("links", "New links", min_value=0, max_value=100, width=130)
        form.text("capacity", "Capacity of each", placeholder=NEIGHBOURS, help="Such as 10G or 2.5 Gbit/s.", width=170)
        form.text(
            "probability", "Failure probability", placeholder=NEIGHBOURS, help="Such as 0.001 or 0.1%.", width=170
        )
        with st.popover("Money and routes"):
            form.number("budget", "Budget in money", min_value=0.0, help="Replaces the number of new links.")
            form.number("fixed_cost", "Fixed cost of a link", min_value=0.0, help="A link's own cost comes first.")
            form.number("cost_per_km", "Cost for each km", min_value=0.0)
            form.check("new_adjacencies", "Let the optimiser join any two nodes")
        form.submit("Compare")
    return form.submitted
