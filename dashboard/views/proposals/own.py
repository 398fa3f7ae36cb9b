"""The form for proposals of the user's own."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.charts.network_map import network_map
from dashboard.charts.result_maps import proposal_map
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome
from dashboard.ui.layout import map_and_panel, row, window_filling
from dashboard.ui.page import caption, guard, subheading
from dashboard.ui.session import apply_edit, current_workspace
from dashboard.ui.terms import SAME_DUCTS_HELP
from fave_core import InputError, Link, Proposal, Scenario
from fave_core.formats.values.quantities import parse_bandwidth, parse_probability
from fave_core.model.proposals import changed_fields
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.proposals.comparison import Comparison
from fave_core.planning.proposals.editing import ProposalEditor, without_proposal
from fave_core.text import sentences

PARALLEL = "Parallel link"
ADJACENCY = "New adjacency"
NODE = "New node"
UPGRADE = "Upgrade a link"
KINDS = (PARALLEL, ADJACENCY, NODE, UPGRADE)


def own_proposals(scenario: Scenario, outcome: Outcome[Comparison] | None) -> None:
    picture, panel = map_and_panel()
    with panel:
        name = _change_form(scenario)
        _listing(scenario, outcome)
    with picture, window_filling("own-map"):
        edited = (each for each in scenario.proposals if each.name == name)
        proposal = next(edited, scenario.proposals[-1] if scenario.proposals else None)
        figure = proposal_map(scenario, proposal) if proposal and _fits(scenario, proposal) else network_map(scenario)
        show_figure(figure, "own-map")


def _change_form(scenario: Scenario) -> str:
    """Returns the name of the proposal that is being added to."""
    kind = st.segmented_control("Change", KINDS, default=PARALLEL, required=True, label_visibility="collapsed")
    nodes = [node.name for node in scenario.nodes]
    links = [link.name for link in scenario.links]
    ends = {"source": nodes[0], "target": nodes[-1]}
    form = Form(
        "own", name="My proposal", link=links[0], node="", capacity="", probability="", same_ducts=False, **ends
    )
    with form.fields():
        with row():
            if kind in (PARALLEL, UPGRADE):
                form.choice("link", "Link", links)
            else:
                if kind == NODE:
                    form.text("node", "New node")
                form.choice("source", "Joined to" if kind == NODE else "From", nodes)
                form.choice("target", "And to" if kind == NODE else "To", nodes)
            if kind == PARALLEL and scenario.risk_groups:
                form.check("same_ducts", "Same ducts", help=SAME_DUCTS_HELP)
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
            usual = "as the link" if kind in (PARALLEL, UPGRADE) else "the usual"
            form.text("capacity", "Capacity", placeholder=usual, width=100)
            form.text("probability", "Probability", placeholder=usual, width=100)
            form.text("name", "Proposal")
            form.submit("Add")
    if form.submitted:
        with guard():
            current_workspace().apply(_with_change(scenario, form, kind), f"Change proposal {form.values['name']}")
            st.rerun()
    return form.values["name"].strip()


def _fits(scenario: Scenario, proposal: Proposal) -> bool:
    """An edit may have removed a node that it builds on."""
    try:
        apply_proposal(replace(scenario, flows=()), proposal)
    except InputError:
        return False
    return True


def _listing(scenario: Scenario, outcome: Outcome[Comparison] | None) -> None:
    if not scenario.proposals:
        caption(
            "Add a change to see it on the map, and how many targets it meets beside CP0 to CP4.",
            "A proposal can hold several changes: add them under the same name. It is kept with the scenario.",
        )
    results = outcome.value.proposals if outcome and not outcome.outdated else ()
    for number, proposal in enumerate(scenario.proposals):
        result = next((each for each in results if each.name == proposal.name), None)
        met = f" meets {sentences.targets_met(result)}" if result else ""
        today = f"Met today: {results[0].targets_met:,}. " if result else ""
        with st.container(horizontal=True, vertical_alignment="center", border=True, wrap=False):
            with st.container():
                subheading(proposal.name + met, f"{today}Changes: {_describe(proposal, scenario.unit)}.")
            removal = (f"Delete proposal {proposal.name}", partial(without_proposal, name=proposal.name))
            st.button(
                "Delete", key=f"delete-proposal-{number}", icon=":material/delete:", on_click=apply_edit, args=removal
            )


def _with_change(scenario: Scenario, form: Form, kind: str | None) -> Scenario:
    capacity = form.parsed("capacity", "Capacity", lambda text: parse_bandwidth(text, scenario.unit))
    values = form.values
    probability = form.parsed("probability", "Probability", parse_probability)
    draft = ProposalEditor(scenario, values["name"], capacity, probability, same_ducts=values["same_ducts"])
    if kind == PARALLEL:
        return draft.add_parallel_link(values["link"])
    if kind == ADJACENCY:
        return draft.add_adjacency(values["source"], values["target"])
    if kind == NODE:
        return draft.add_node(values["node"], [values["source"], values["target"]])
    return draft.upgrade_link(values["link"])


def _describe(proposal: Proposal, unit: str) -> str:
    parts = [f"new node {node.name}" for node in proposal.new_nodes]
    neighbours = dict(proposal.same_ducts)
    originals = {link.name: link for link in proposal.upgraded_from}
    for link in proposal.new_links:
        route = f"in the ducts of {neighbours[link.name]}" if link.name in neighbours else "on a route of its own"
        parts.append(f"new link {link.name} ({'; '.join(_figures(link, unit).values())}) {route}")
    for link in proposal.upgrades:
        changed = changed_fields(link, originals[link.name]) if link.name in originals else ["capacity"]
        figures = _figures(link, unit)
        shown = (figures.get(field.removeprefix("reverse_"), f"another {field.replace('_', ' ')}") for field in changed)
        parts.append(f"upgrade of {link.name} to {', '.join(dict.fromkeys(shown)) or 'what it already is'}")
    return "; ".join(parts) or "no change"


def _figures(link: Link, unit: str) -> dict[str, str]:
    return {
        "capacity": sentences.link_capacity(link, unit),
        "failure_probability": f"probability {link.failure_probability:g}",
        "metric": f"metric {sentences.link_metric(link)}",
    }
