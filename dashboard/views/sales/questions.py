"""The ways to describe a sale. Each draws its form, and returns what is asked."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from dashboard.ui.computed import computed
from dashboard.ui.forms import Form
from dashboard.ui.layout import row, toolbar
from dashboard.ui.page import caption, notice
from dashboard.ui.prospects import ask_for_table, correct_and_read, read_prospects
from dashboard.ui.remembered import open_tab
from dashboard.views.sales.access import access_terms
from dashboard.views.sales.fields import (
    PAIR_FORM,
    PIPELINE_TAB,
    SITES_FORM,
    end_choices,
    pair_form,
    parsed_target,
    suggestion,
    target_field,
)
from fave_core import Scenario
from fave_core.errors import require
from fave_core.formats.values.money import parse_revenue
from fave_core.formats.values.places import find_end
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.model.ends import ready_for
from fave_core.model.scenario import flows_compete
from fave_core.model.shapes import profile_names
from fave_core.planning.sales.enquiry import HUB, MAX_SITES, MESH, ONE_WAY, Design, Enquiry, designs
from fave_core.planning.sales.sale import prospect
from fave_core.text import wording
from fave_core.text.sentences.estimates import flow_title

LAYOUTS = {HUB: "The first is the hub", MESH: "Full mesh"}
STEADY = ""
END_HELP = "A site or a router. Or type a town off the network, coordinates, or several exits such as Oslo + Bergen."
TRAFFIC_HELP = "When it sends its demand. The shapes are typical weeks, and are assumed."


@dataclass(frozen=True)
class Question:
    """Only an `enquiry` gets offers and a quote, and can have more than one design."""

    designs: tuple[Design, ...]
    enquiry: Enquiry | None = None
    has_headroom: bool = True


def new_flow(scenario: Scenario) -> Question:
    form = pair_form(PAIR_FORM, scenario, both_ways=False, **_service_defaults(scenario))
    with form.fields():
        with row():
            for field, label in (("source", "From"), ("target", "To")):
                choices = end_choices(scenario, form.values[field])
                form.choice(field, label, choices, accept_new_options=True, help=END_HELP, width=170)
            form.check("both_ways", "Both ways")
        _service_fields(form, scenario)
    layout = HUB if form.values["both_ways"] else ONE_WAY
    return _enquiry(form, scenario, [form.values["source"], form.values["target"]], layout)


def several_sites(scenario: Scenario) -> Question | None:
    form = pair_form(SITES_FORM, scenario, sites=[], layout=HUB, **_service_defaults(scenario))
    with form.fields():
        with st.container(horizontal=True, wrap=False):
            choices = end_choices(scenario, *form.values["sites"])
            options = {"accept_new_options": True, "max_selections": MAX_SITES, "placeholder": "Sites or towns"}
            form.several("sites", "Sites", choices, help=END_HELP, wrap=True, **options)
            form.choice("layout", "Joined as", list(LAYOUTS), format_func=LAYOUTS.get, width=175)
        _service_fields(form, scenario)
    sites = form.values["sites"]
    return _enquiry(form, scenario, sites, form.values["layout"]) if len(sites) > 1 else None


def _service_defaults(scenario: Scenario) -> dict[str, str]:
    return {"demand": _suggested_demand(scenario), "profile": STEADY, "customer": "", "price": ""}


def _service_fields(form: Form, scenario: Scenario) -> None:
    profiles = [STEADY, *(profile_names(scenario) if flows_compete(scenario) else ())]
    if form.values["profile"] not in profiles:  # An edit has removed it.
        form.values["profile"] = STEADY
    with row():
        form.text("demand", "Demand", placeholder="such as 10G", width=110)
        target_field(form)
        if flows_compete(scenario):
            form.choice(
                "profile", "Traffic", profiles, format_func=lambda name: name or "Steady", help=TRAFFIC_HELP, width=160
            )
    with row():
        form.text("customer", "Customer", placeholder="for the quote", max_chars=80, width=170)
        form.text("price", "Price a month", placeholder="for the quote", width=130)
        form.submit("Ask")


def _enquiry(form: Form, scenario: Scenario, ends: list[str], layout: str) -> Question:
    enquiry = Enquiry(
        ends=tuple(find_end(scenario, end) for end in ends),
        demand=_demand(form, "Demand", scenario),
        layout=layout,
        availability_target=parsed_target(form),
        profile=form.values["profile"] or None,
        customer=form.values["customer"].strip(),
        price=form.parsed("price", "Price a month", parse_revenue),
    )
    if enquiry.off_network:
        enquiry = replace(enquiry, access=access_terms(scenario))
    found = computed("Joining the ends", partial(designs, scenario, enquiry), scenario, (enquiry, scenario.nodes))
    return Question(found, enquiry)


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
    total = flows[name].demand + _demand(form, "Increase", scenario)
    return Question((Design(scenario, (prospect(scenario, None, None, total, existing=name),)),))


def prospects(scenario: Scenario) -> Question | None:
    if not ask_for_table("A table of flows: source, target, demand and, if you like, name and availability target"):
        return None
    with toolbar():
        caption("All are sold together. A row with the name and ends of an existing flow replaces that flow.")
        st.button("Choose among them", on_click=open_tab("sales").set, args=(PIPELINE_TAB,))
    flows, notices = correct_and_read(partial(read_prospects, scenario), scenario)
    if notices:
        notice("\n".join(map(str, notices)))
    return Question((Design(ready_for(scenario, flows), flows),), has_headroom=False)


def _suggested_demand(scenario: Scenario) -> str:
    demand = suggestion(scenario).demand
    return wording.bandwidth(demand, scenario.unit) if scenario.unit in wording.BIT_RATES else f"{demand:g}"


def _demand(form: Form, label: str, scenario: Scenario) -> float:
    demand = form.parsed("demand", label, lambda text: parse_bandwidth(text, scenario.unit))
    require(demand is not None, f"{label}: type one, such as 10G or 500 Mbit/s.")
    return demand or 0.0
