"""The terms of the access circuits for a customer off the network."""

import streamlit as st

from dashboard.ui.forms import Form
from dashboard.ui.terms import current_terms
from fave_core import Scenario
from fave_core.planning.sales.access import AccessTerms

DUCT_HELP = "Otherwise two circuits are taken to lie in one duct for all of the shorter one's way."


def _form(scenario: Scenario) -> Form:
    """Prices start as those of a new link on Proposals."""
    terms = current_terms(scenario)
    return Form("access", separate_ducts=False, fixed_cost=terms.fixed_cost, cost_per_km=terms.cost_per_km)


def access_terms(scenario: Scenario) -> AccessTerms:
    return AccessTerms(**_form(scenario).values)


def access_form(scenario: Scenario) -> None:
    form = _form(scenario)
    with form.popover("Circuits"), form.fields():
        form.check("separate_ducts", "Two circuits share no duct", help=DUCT_HELP)
        form.number("fixed_cost", "Price of a circuit", min_value=0.0, max_value=1e15, format="%g")
        form.number("cost_per_km", "And for each km", min_value=0.0, max_value=1e15, format="%g")
        form.submit("Apply")
    if form.submitted:
        st.rerun()  # The answer above was drawn on the old terms.
