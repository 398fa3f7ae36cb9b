"""The Sales page's first question: can this be sold?"""

import math
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import tables
from dashboard.charts.style import ANSWER_TONES, Tone
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background, job_panel
from dashboard.ui.page import answer, caption, notice, row, subheading
from dashboard.ui.plans import cheapest_panel
from dashboard.ui.session import apply_edit, page_memory
from dashboard.ui.terms import current_terms
from fave_core import Scenario
from fave_core.errors import require
from fave_core.formats.importer import read_flows
from fave_core.formats.quantities import parse_availability, parse_bandwidth
from fave_core.planning.proposals.building import Terms
from fave_core.planning.sales.sale import Admission, admit, prospect
from fave_core.text import sentences, wording

NEW, MORE, TABLE = KINDS = ("A new flow", "More on an existing flow", "A table of prospects")
MAX_ROWS = 200


def default_ends_and_target(scenario: Scenario) -> dict[str, str]:
    """Those of the last sale asked about, or else the ends of some flow."""
    flow = scenario.flows[-1] if scenario.flows else scenario.links[0]
    asked = Form("new-flow", source=flow.source, target=flow.target, promise="99.9%").values
    nodes = {node.name for node in scenario.nodes}
    ends = asked if {asked["source"], asked["target"]} <= nodes else {"source": flow.source, "target": flow.target}
    return {"source": ends["source"], "target": ends["target"], "promise": asked["promise"]}


def target_field(form: Form) -> None:
    form.text("promise", "Availability target", help="Such as 99.99% or 0.9999.", width=160)


def parsed_target(form: Form) -> float | None:
    return form.parsed("promise", "Availability target", parse_availability)


def sale_question(scenario: Scenario, top: Any) -> None:
    memory = page_memory("sale")
    kinds = [kind for kind in KINDS if scenario.flows or kind != MORE]
    kind = st.segmented_control("Sale", kinds, default=kinds[0], required=True, label_visibility="collapsed")
    asked = {NEW: _new_flow, MORE: _more_demand, TABLE: _prospects}[str(kind)](scenario)
    if asked:
        memory["asked"] = asked
    if "asked" not in memory:
        with top:
            answer(
                "Describe the sale, and ask.",
                "It can be sold if it meets its own target and no existing flow loses its own.",
            )
        return

    def draw_partial(so_far: Admission) -> None:
        answer(*sentences.admission_answer(so_far), _tone(so_far))

    question = memory["asked"]
    with top:
        work = background(admit, scenario, **question)
        outcome = job_panel(
            "sale",
            work,
            scenario,
            options=tuple(question.items()),
            auto=True,
            start=bool(asked),
            draw_partial=draw_partial,
            keep_outdated=False,
        )
        if not outcome:
            return
        admission, (headline, detail) = outcome.value, sentences.admission_answer(outcome.value)
        limit = sentences.headroom(admission.headroom, scenario.unit) if admission.headroom else ""
        answer(headline, f"{detail} {limit}", _tone(admission))
    _details(scenario, admission)


def _tone(admission: Admission) -> Tone:
    return "unsure" if admission.worsened else ANSWER_TONES[admission.admissible]


def _terms_for(scenario: Scenario, largest_demand: float) -> Terms:
    """A new link that is smaller than the flow sold could not stand in for a failed one."""
    terms = current_terms(scenario)
    return replace(terms, capacity=None) if (terms.capacity or math.inf) < largest_demand else terms


def _details(scenario: Scenario, admission: Admission) -> None:
    judgement, demands = admission.judgement, {flow.name: flow.demand for flow in admission.scenario.flows}
    flows = [*judgement.sold, *sentences.worst_first(judgement.harmed + judgement.at_risk), *judgement.left_alone][
        :MAX_ROWS
    ]
    table = tables.brief_flows(flows)
    table.insert(1, "Role", ["Sold" if place < len(judgement.sold) else "Existing" for place in range(len(flows))])
    table.insert(2, "Demand", [wording.bandwidth(demands[flow.name], scenario.unit) for flow in flows])
    subheading("With the sale made")
    st.dataframe(table, hide_index=True, height=min(213, 38 + 35 * len(flows)))
    if worse := admission.worsened[:MAX_ROWS]:
        subheading("Flows that already miss their target, and would be down longer")
        st.dataframe(tables.changes(worse), hide_index=True, height=min(213, 38 + 35 * len(worse)))
    if judgement.probable:
        if st.button("Add it to the scenario", icon=":material/add:"):
            apply_edit("Add the sale", lambda now: replace(now, flows=admission.scenario.flows))
            del page_memory("sale")["asked"]
            st.rerun()
    else:
        terms = _terms_for(scenario, max(demands[flow.name] for flow in judgement.sold))
        cheapest_panel("sale-build", admission.scenario, terms, "What should we build?", admission.protected)


def _demand(form: Form, label: str, scenario: Scenario) -> float:
    demand = form.parsed("demand", label, lambda text: parse_bandwidth(text, scenario.unit))
    require(demand is not None, f"{label}: type one, such as 10G or 500 Mbit/s.")
    return demand or 0.0


def _new_flow(scenario: Scenario) -> dict[str, Any] | None:
    nodes, form = (
        [node.name for node in scenario.nodes],
        Form("new-flow", demand="", both_ways=False, **default_ends_and_target(scenario)),
    )
    with form.fields(), row():
        form.choice("source", "From", nodes)
        form.choice("target", "To", nodes)
        form.text("demand", "Demand", placeholder="such as 10G", width=160)
        target_field(form)
        form.check("both_ways", "Both ways")
        form.submit("Ask")
    if not form.submitted:
        return None
    source, target = form.values["source"], form.values["target"]
    size: dict[str, Any] = {"demand": _demand(form, "Demand", scenario), "availability_target": parsed_target(form)}
    if form.values["both_ways"]:
        return {"flows": (prospect(scenario, source, target, **size), prospect(scenario, target, source, **size))}
    return {"source": source, "target": target, **size}


def _more_demand(scenario: Scenario) -> dict[str, Any] | None:
    demands, form = {flow.name: flow.demand for flow in scenario.flows}, Form("more", flow=None, demand="")
    with form.fields(), row():

        def with_demand(name: str) -> str:
            return f"{name} (now {wording.bandwidth(demands[name], scenario.unit)})" if name in demands else name

        form.choice("flow", "Flow", list(demands), format_func=with_demand)
        form.text("demand", "Increase", placeholder="such as 1G", width=160)
        form.submit("Ask")
    if not form.submitted:
        return None
    name = form.values["flow"]
    return {"flow": name, "demand": demands.get(name, 0.0) + _demand(form, "Increase", scenario)}


def _prospects(scenario: Scenario) -> dict[str, Any] | None:
    file = st.file_uploader("A table of flows: source, target, demand and, if you like, name and availability target")
    caption("All are sold together. A row with the name and ends of an existing flow replaces that flow.")
    if file is None:
        return None
    flows, notices = read_flows(file.name, file.getvalue(), scenario)
    if notices:
        notice("\n".join(map(str, notices)))
    return {"flows": tuple(flows)} if st.button("Ask", type="primary", icon=":material/play_arrow:") else None
