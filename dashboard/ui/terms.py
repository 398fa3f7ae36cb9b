"""The terms that new links are built on, as set on the Proposals page."""

from dataclasses import replace

import streamlit as st

from dashboard.state.library import Library
from dashboard.ui.forms import Form, typed_bandwidth
from dashboard.ui.layout import row
from dashboard.ui.session import apply_edit, current_workspace
from fave_core import Scenario
from fave_core.formats.values.quantities import parse_bandwidth, parse_probability
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import DEFAULT_LINKS
from fave_core.planning.proposals.weights import WEIGHINGS

AS_NEIGHBOUR = "as its neighbour"
SAME_DUCTS_HELP = "A new link joins its neighbour's risk groups (SRLGs). Otherwise it takes a route of its own."
WEIGH_HELP = "Count each target that is met once, or by its flow's demand, or by its flow's revenue."
KEEP_HELP = "This page then starts with them for everybody who opens it."
MAX_NEW_LINKS = 100


def _form(scenario: Scenario) -> Form:
    terms = starting_terms(scenario, current_workspace().library, current_workspace().key)
    return Form(
        "terms",
        links=DEFAULT_LINKS if terms.links is None else min(terms.links, MAX_NEW_LINKS),
        capacity="" if terms.capacity is None else typed_bandwidth(terms.capacity, scenario.unit),
        probability="" if terms.failure_probability is None else f"{terms.failure_probability:.14g}",
        weigh="flows",
        budget=None if terms.budget is None else float(terms.budget),
        fixed_cost=float(terms.fixed_cost),
        cost_per_km=float(terms.cost_per_km),
        new_adjacencies=terms.new_adjacencies,
        same_ducts=terms.same_ducts,
        keep=False,
    )


def starting_terms(scenario: Scenario, library: Library, key: str) -> Terms:
    """The scenario's own. A copy of an example that was saved before examples had terms takes the example's."""
    if scenario.proposal_terms is None and (example := library.example_behind(key)) and example.unit == scenario.unit:
        return example.proposal_terms or Terms()
    return scenario.proposal_terms or Terms()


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
            form.number("links", "New links", min_value=0, max_value=MAX_NEW_LINKS, width=125)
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
            form.check("keep", "Save these terms with the scenario", help=KEEP_HELP)
        form.submit("Compare" if limited else "Search")
    if form.submitted and form.values["keep"]:
        form.fill(keep=False)
        apply_edit("Save the terms for proposals", lambda now: replace(now, proposal_terms=current_terms(now)))
        st.rerun()
    return form.submitted
