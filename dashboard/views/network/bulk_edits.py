"""Edits to many rows at once."""

from collections.abc import Callable

import streamlit as st

from dashboard.ui.choices import choose
from dashboard.ui.session import current_workspace
from dashboard.views.network.cells import read
from dashboard.views.network.drawing import NOUNS
from dashboard.views.network.table_editor import matching
from fave_core import Scenario
from fave_core.errors import errors_about, require
from fave_core.model import edits, shapes
from fave_core.text import wording

# Each form draws its fields and returns the edit that they describe, for the rows with the given names.
Change = Callable[[set[str]], Scenario]
NO_PROFILE = "None: always send the demand"


def field(label: str, kind: str, scenario: Scenario, start: str = "", help: str | None = None) -> Callable[[], float]:
    """A text box that is read like a table cell of this `kind`, when the result is called."""
    text = st.text_input(label, start, help=help)

    def value() -> float:
        require(bool(text.strip()), f"{label} is empty. Fill it in.")
        with errors_about(label):
            return read(kind, text, scenario.unit)

    return value


def _scale_demands(scenario: Scenario, table: str) -> Change:
    factor = field("Multiply by", "number", scenario, "1.25")
    return lambda names: edits.scale_demands(scenario, factor(), names)


def _one_value(column: str, label: str, start: str) -> Callable[[Scenario, str], Change]:
    def form(scenario: Scenario, table: str) -> Change:
        value = field(label, column, scenario, start)
        return lambda names: edits.set_field(scenario, table, column, value(), names)

    return form


def _from_repair(scenario: Scenario, table: str) -> Change:
    mtbf = field("Mean time between failures (hours)", "hours", scenario, "8760")
    mttr = field("Mean time to repair (hours)", "hours", scenario, "8")
    return lambda names: edits.set_probabilities_from_repair(scenario, table, mtbf(), mttr(), names)


def _from_cuts(edit: Callable[..., Scenario], explanation: str) -> Callable[[Scenario, str], Change]:
    def form(scenario: Scenario, table: str) -> Change:
        cuts = field("Cuts a year for each 1,000 km", "number", scenario, "2")
        hours = field("Time to repair a cut (hours)", "hours", scenario, "12")
        st.caption(explanation)
        return lambda names: edit(scenario, cuts(), hours(), names)

    return form


_from_length = _from_cuts(
    edits.set_probabilities_from_length, "A link with no length is measured in a straight line between its nodes."
)
_from_delay = _from_cuts(edits.set_probabilities_from_delay, "Each millisecond of latency counts as 200 km of fibre.")


def _from_metrics(scenario: Scenario, table: str) -> Change:
    reference = field("Reference bandwidth", "demand", scenario)
    st.caption("The reference over the link's metric. This is wrong for a link whose metric was set by hand.")
    return lambda names: edits.set_capacities_from_metrics(scenario, reference(), names)


def _from_capacity(scenario: Scenario, table: str) -> Change:
    largest = max((link.capacity or 0 for link in scenario.links), default=0) or 1
    reference = field("Reference bandwidth", "demand", scenario, f"{largest:.12g}")
    st.caption("As in OSPF: the reference over the link's capacity, rounded down, and at least 1.")
    return lambda names: edits.set_metrics_from_capacity(scenario, reference(), names)


def _give_profile(scenario: Scenario, table: str) -> Change:
    names = [*shapes.profile_names(scenario), *([NO_PROFILE] if scenario.profiles else [])]
    name = choose("Profile", names, names[0], "profile-to-give")
    st.caption("Each shape peaks at the flow's demand. It is marked as assumed, and can be changed under Profiles.")
    return lambda flows: shapes.give_profile(scenario, None if name == NO_PROFILE else name, flows)


CAN_FAIL = ("links", "nodes", "risk_groups")
FORMS = {
    "Scale demands": (("flows",), _scale_demands),
    "Set availability targets": (("flows",), _one_value("availability_target", "Availability target", "99.99%")),
    "Set max loss": (("flows",), _one_value("max_loss", "Share of its demand that a flow may lose", "5%")),
    "Set revenues": (("flows",), _one_value("revenue", "Revenue a month", "")),
    "Set capacities": (("links",), _one_value("capacity", "Capacity", "")),
    "Set capacities from metrics": (("links",), _from_metrics),
    "Set metrics": (("links",), _one_value("metric", "Metric", "1")),
    "Set metrics from capacity": (("links",), _from_capacity),
    "Set failure probabilities": (CAN_FAIL, _one_value("failure_probability", "Failure probability", "0.001")),
    "Set failure probabilities from MTBF and MTTR": (CAN_FAIL, _from_repair),
    "Set failure probabilities from length": (("links",), _from_length),
    "Set failure probabilities from delay": (("links",), _from_delay),
    "Set repair times": (CAN_FAIL, _one_value("mttr_hours", "Mean time to repair (hours)", "4")),
}


def bulk_edits(scenario: Scenario) -> None:
    action = st.selectbox("Change", list(FORMS))
    _bulk_form(scenario, "bulk-edit", action, *FORMS[action])


def vary_traffic(scenario: Scenario) -> None:
    st.caption("Real flows do not all peak at once. Give some a typical week, or import a measured series.")
    _bulk_form(scenario, "vary-traffic", "Set profiles", ("flows",), _give_profile)


def _bulk_form(
    scenario: Scenario, key: str, action: str, tables: tuple[str, ...], form: Callable[[Scenario, str], Change]
) -> None:
    with st.form(key, border=False):
        table = tables[0]
        if len(tables) > 1:
            table = st.radio("Of", tables, format_func=lambda name: f"{NOUNS[name].capitalize()}s", horizontal=True)
        change = form(scenario, table)
        search = st.text_input("Only where the name or a node contains", placeholder="Leave empty for all")
        if st.form_submit_button("Apply", type="primary"):
            rows = getattr(scenario, table)
            names = {rows[position].name for position in matching(scenario, table, search)}
            require(bool(names), f"There is no {NOUNS[table]} to change. Add some, or change the filter.")
            label = f"{action} ({wording.count(len(names), NOUNS[table])})"
            current_workspace().apply(change(names), label, f"Done: {label[0].lower()}{label[1:]}.")
            st.rerun()
