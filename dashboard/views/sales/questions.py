"""The ways to describe a sale. Each draws its form, and returns the arguments for `admit` or the flow to quote."""

from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import escape
from dashboard.ui.forms import Form
from dashboard.ui.layout import row
from dashboard.ui.page import caption, notice
from dashboard.ui.prospects import correct_and_read_prospects
from dashboard.ui.session import page_memory
from dashboard.views.sales.fields import pair_form, parsed_target, suggestion, target_field
from fave_core import Flow, Scenario
from fave_core.errors import require
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.planning.sales.sale import prospect
from fave_core.text import wording
from fave_core.text.sentences.estimates import flow_title

Question = dict[str, Any]


def new_flow(scenario: Scenario) -> Question:
    nodes = [node.name for node in scenario.nodes]
    form = pair_form("new-flow", scenario, demand=_suggested_demand(scenario), both_ways=False)
    with form.fields():
        with row():
            form.choice("source", "From", nodes)
            form.choice("target", "To", nodes)
        with row():
            form.text("demand", "Demand", placeholder="such as 10G", width=110)
            target_field(form)
            form.check("both_ways", "Both ways")
            form.submit("Ask")
    source, target = form.values["source"], form.values["target"]
    size: Question = {"demand": _demand(form, "Demand", scenario), "availability_target": parsed_target(form)}
    there = prospect(scenario, source, target, **size)
    if form.values["both_ways"]:
        return {"flows": (there, prospect(scenario, target, source, **size))}
    return {"source": source, "target": target, **size}


def quoted_flow(scenario: Scenario) -> Flow:
    """It starts as the last new flow that was asked about."""
    nodes = [node.name for node in scenario.nodes]
    asked = Form("new-flow", demand=_suggested_demand(scenario)).values["demand"]
    form = pair_form("quote", scenario, demand=asked, price=None)
    with form.fields(), row():
        form.choice("source", "From", nodes)
        form.choice("target", "To", nodes)
        form.text("demand", "Demand", placeholder="such as 10G", width=110)
        target_field(form)
        form.number("price", "Price a month", min_value=0.0, max_value=1e15, format="%g", step=100.0, width=120)
        form.submit("Quote")
    ends = (form.values["source"], form.values["target"])
    flow = prospect(scenario, *ends, _demand(form, "Demand", scenario), parsed_target(form))
    return replace(flow, revenue=form.values["price"])


def more_demand(scenario: Scenario) -> Question:
    flows = {flow.name: flow for flow in scenario.flows}
    first = suggestion(scenario).flow
    form = Form("more", flow=first if first in flows else scenario.flows[0].name, demand=_suggested_demand(scenario))

    def with_demand(name: str) -> str:
        if name not in flows:
            return name
        return f"{flow_title(flows[name])}, now {wording.bandwidth(flows[name].demand, scenario.unit)}"

    with form.fields():
        form.choice("flow", "Flow", list(flows), format_func=with_demand)
        with row():
            form.text("demand", "Increase", placeholder="such as 1G", width=160)
            form.submit("Ask")
    name = form.values["flow"]
    require(name in flows, f"There is no flow {name!r}. Choose one from the list, and ask again.")
    return {"flow": name, "demand": flows[name].demand + _demand(form, "Increase", scenario)}


def prospects(scenario: Scenario) -> Question | None:
    """The file is kept in the page's memory, since Streamlit forgets an upload when its page is left."""
    memory = page_memory("prospects")
    if "file" not in memory:
        label = "A table of flows: source, target, demand and, if you like, name and availability target"
        if file := st.file_uploader(label):
            memory["file"] = (file.name, file.getvalue())
            st.rerun()
        return None
    name, _ = memory["file"]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f":material/description: {escape.markdown(name)}", width="stretch")
        st.button("Remove", icon=":material/close:", on_click=memory.clear)
    caption("All are sold together. A row with the name and ends of an existing flow replaces that flow.")
    flows, notices = correct_and_read_prospects(scenario)
    if notices:
        notice("\n".join(map(str, notices)))
    return {"flows": tuple(flows)}


def _suggested_demand(scenario: Scenario) -> str:
    demand = suggestion(scenario).demand
    return wording.bandwidth(demand, scenario.unit) if scenario.unit in wording.BIT_RATES else f"{demand:g}"


def _demand(form: Form, label: str, scenario: Scenario) -> float:
    demand = form.parsed("demand", label, lambda text: parse_bandwidth(text, scenario.unit))
    require(demand is not None, f"{label}: type one, such as 10G or 500 Mbit/s.")
    return demand or 0.0
