"""What the Sales page's questions share: the sale that they start from, its ends and target, and whom to protect."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from dashboard.ui.analyses import usual_loads
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome, job_panel
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import current_workspace, page_memory
from fave_core import Flow, Scenario
from fave_core.formats.values.quantities import parse_availability
from fave_core.model.ends import site_ends
from fave_core.model.scenario import flows_compete
from fave_core.planning.sales.enquiry import Design
from fave_core.planning.sales.sale import DEFAULT_TARGET
from fave_core.routing.simulation import Simulation
from fave_core.text import wording

# The largest flows, whose ends are the places that a customer is likely to ask about.
MAX_FLOWS_TRIED = 40
# Of the room on the route's fullest link. Most of that room is needed when something fails.
SHARE_OF_ROOM = 0.05
T = TypeVar("T")
SALE_TAB = "A sale"
PIPELINE_TAB = "Pipeline"
NEW_FLOW = "A new flow"
ROUTE_VIEW = "Route"
HEADROOM_VIEW = "Headroom"
PAIR_FORM = "new-flow"
SITES_FORM = "several-sites"
KIND = Remembered("sales", "kind", NEW_FLOW)
VIEW = Remembered("sales", "view", ROUTE_VIEW)
# A sale can bring the nodes at its ends, access circuits and their duct, and a shape of traffic.
PARTS_SOLD = ("nodes", "links", "risk_groups", "flows", "profiles", "start", "slot_minutes")
PROTECT_MISSED = Remembered("sales", "protect missed", True)
PROTECTION_HELP = (
    "On: a sale is also refused if a flow that already misses its target would be down a tenth longer. "
    "Off: only the flows that meet their target have a say."
)


class Suggestion(NamedTuple):
    """`flow` is an existing flow between the two, if there is one."""

    source: str
    target: str
    demand: float
    flow: str | None


def suggest_sale(scenario: Scenario, usual: Simulation | None) -> Suggestion:
    """Of the largest flows between two sites, the one whose route is least loaded."""
    capacities = [link.capacity for link in scenario.links if link.capacity]
    room = min(capacities, default=1 / SHARE_OF_ROOM)
    flows = _largest_between_sites(scenario)
    if not flows:
        return Suggestion(scenario.links[0].source, scenario.links[0].target, _round_figure(SHARE_OF_ROOM * room), None)
    flow = flows[0]
    if usual:
        loads = {(load.name, load.source): load for load in usual.links}
        routes = {each: [loads[hop.link, hop.source] for hop in usual.route(each.name)] for each in flows}
        flow = min(flows, key=lambda each: max((load.utilization for load in routes[each]), default=math.inf))
        spare = min((load.capacity - load.offered for load in routes[flow] if load.capacity), default=0)
        room = spare if spare > 0 else room
    return Suggestion(flow.source, flow.target, _round_figure(SHARE_OF_ROOM * room), flow.name)


def _largest_between_sites(scenario: Scenario) -> list[Flow]:
    """A place on a spur comes last, since one failure cuts it off whatever is sold."""
    places = {node.name: node.site or node.name for node in scenario.nodes}
    neighbours = defaultdict(set)
    for link in scenario.links:
        neighbours[places[link.source]].add(places[link.target])
        neighbours[places[link.target]].add(places[link.source])
    spurs = {place for place in places.values() if len(neighbours[place] - {place}) < 2}

    def is_typical(flow: Flow) -> bool:
        ends = {places[flow.source], places[flow.target]}
        return len(ends) == 2 and not ends & spurs

    flows = list(filter(is_typical, scenario.flows)) or scenario.flows
    return sorted(flows, key=lambda flow: -flow.demand)[:MAX_FLOWS_TRIED]


def _round_figure(value: float) -> float:
    """Down to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(value))
    return power * next((lead for lead in (5, 2) if lead * power <= value), 1)


def protection_switch(*, disabled: bool) -> None:
    st.toggle(
        "Protect flows that already miss",
        PROTECT_MISSED.initial,
        key=PROTECT_MISSED.key,
        help=PROTECTION_HELP,
        disabled=disabled,
    )


def suggestion(scenario: Scenario) -> Suggestion:
    """It stays through edits, for as long as its ends do."""
    memory = page_memory("sales")
    nodes = {node.name for node in scenario.nodes}
    if "suggestion" not in memory or not nodes.issuperset(memory["suggestion"][:2]):
        memory["suggestion"] = suggest_sale(scenario, usual_loads(scenario))
    return memory["suggestion"]


def pair_form(name: str, scenario: Scenario, **defaults: Any) -> Form:
    """A form with From, To and a target. They start as those of the last sale asked about."""
    suggested = suggestion(scenario)
    first = {"source": suggested.source, "target": suggested.target, "promise": wording.target(DEFAULT_TARGET)}
    asked = Form(PAIR_FORM, **first).values
    form = Form(name, **{field: asked[field] for field in first}, **defaults)
    memory = page_memory(f"ends-{name}")
    places = set(end_choices(scenario))
    if {form.values["source"], form.values["target"]} & (memory.get("places", places) - places):
        # An edit has removed one, which must not now be taken for a town.
        form.fill(source=suggested.source, target=suggested.target)
        form = Form(name, **{field: asked[field] for field in first}, **defaults)
    memory["places"] = places
    return form


def end_choices(scenario: Scenario, *typed: str) -> list[str]:
    """Sites, then routers, then whatever else has been typed."""
    sites = site_ends(scenario) if flows_compete(scenario) else ()
    return list(dict.fromkeys([*sites, *(node.name for node in scenario.nodes), *typed]))


def design_key(design: Design) -> tuple[str, tuple[Flow, ...], object]:
    """For a job's options."""
    return design.scenario.fingerprint, design.flows, design.circuits


def add_to_scenario(judged: Scenario, after: Scenario, remark: str) -> None:
    workspace = current_workspace()
    if workspace.scenario.fingerprint == judged.fingerprint:  # A second click must not add it again.
        parts = {part: getattr(after, part) for part in PARTS_SOLD}
        # A node's site and its place in a drawing may have been edited since the sale was judged.
        parts["nodes"] = (*workspace.scenario.nodes, *after.nodes[len(judged.nodes) :])
        workspace.apply(replace(workspace.scenario, **parts), "Add the sale", f"The sale is added. {remark}")


def target_field(form: Form) -> None:
    form.text("promise", "Availability target", placeholder="such as 99.99%", width=130)


def parsed_target(form: Form) -> float:
    target = form.parsed("promise", "Availability target", parse_availability)
    return DEFAULT_TARGET if target is None else target


def live_answer(
    slot: str, work: Callable[..., T], scenario: Scenario, question: Any, **launch: Any
) -> Outcome[T] | None:
    """The result so far. An answer to another question, or for another network, is never shown in its place."""
    launch = {"auto": True} | launch
    return job_panel(slot, work, scenario, options=question, live=True, keep_outdated=False, **launch)
