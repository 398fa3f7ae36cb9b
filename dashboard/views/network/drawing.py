"""Drawing a network: each gesture in the graph editor as an edit of the scenario."""

import statistics
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.charts.outlines import unproject
from dashboard.charts.placement import place
from fave_core import InputError, Link, Node, Scenario
from fave_core.model import edits
from fave_core.model.link_figures import FailureRates, typical_routing_figures
from fave_core.model.paths import Pathless
from fave_core.model.rules import BIT_RATES
from fave_core.text import wording

# The first link drawn has no others to take after, so it is a typical long-haul circuit.
FIRST_LINK_BITS = 10e9
NOUNS = {"nodes": "node", "links": "link", "flows": "flow", "risk_groups": "risk group"}


class Edit(NamedTuple):
    """`remark` tells the user what was assumed, or what else went."""

    scenario: Scenario
    label: str
    remark: str = ""


def also_deleted(links: int, flows: int, groups: int) -> str:
    parts = [wording.count(amount, noun) for amount, noun in ((links, "link"), (flows, "flow")) if amount]
    if groups:
        parts.append(f"a place in {wording.count(groups, 'risk group')}")
    return f"with {wording.listing(parts)}" if parts else ""


def deletion_remark(scenario: Scenario, table: str, names: Collection[str]) -> str:
    goes = also_deleted(*map(len, edits.dependents(scenario, table, names)))
    return f"Deleted {wording.listing(list(names))}, {goes}. Undo brings it all back." if goes else ""


def deletion(scenario: Scenario, table: str, names: Sequence[str], pathless: Pathless | None = None) -> Edit:
    """`pathless` is the answer to `deletion_question`, which asks about windows too."""
    saved = _with_layout_saved(scenario)
    remaining = edits.edit_rows(saved, table, deleted=names, pathless=pathless, leave_windows=pathless is not None)
    what = f"{NOUNS[table]} {names[0]}" if len(names) == 1 else wording.count(len(names), NOUNS[table])
    return Edit(remaining, f"Delete {what}", deletion_remark(scenario, table, names))


def edit_for(scenario: Scenario, gesture: Mapping[str, Any]) -> Edit:
    match gesture:
        case {"do": "move", "name": str(name), "x": x, "y": y}:
            return _moved(scenario, name, place_fields(scenario, x, y))
        case {"do": "add", "x": x, "y": y}:
            taken = {node.name for node in scenario.nodes}
            name = next(name for number in range(1, len(taken) + 2) if (name := f"N{number}") not in taken)
            node = Node(name=name, **place_fields(scenario, x, y))
            return Edit(edits.edit_rows(_with_layout_saved(scenario), "nodes", added=[node]), f"Add node {name}")
        case {"do": "connect", "source": str(source), "target": str(target)}:
            link = _new_link(scenario, source, target)
            capacity = wording.bandwidth(link.capacity, scenario.unit)
            remark = (
                f"{link.name} is assumed to have {capacity}, metric {link.metric:g} and failure probability "
                f"{link.failure_probability:.3g}. Change them under Links."
            )
            return Edit(
                edits.edit_rows(_with_layout_saved(scenario), "links", added=[link]), f"Add link {link.name}", remark
            )
        case {"do": "rename", "table": "nodes" | "links" as table, "name": str(name), "to": str(to)}:
            return Edit(edits.rename(scenario, table, name, to.strip()), f"Rename {NOUNS[table]} {name}")
        case {"do": "delete", "table": "nodes" | "links" as table, "name": str(name)}:
            return deletion(scenario, table, [name])
        case {"do": "arrange"}:
            unplaced = {node.name: {"x": None, "y": None} for node in scenario.nodes}
            return Edit(edits.set_fields(scenario, "nodes", unplaced), "Arrange the drawing")
    raise InputError("The editor sent something that this release does not know. Reload the page.")


def _moved(scenario: Scenario, name: str, fields: dict[str, Any]) -> Edit:
    """A node takes the rest of its site with it."""
    site = next((node.site for node in scenario.nodes if node.name == name), None)
    names = [node.name for node in scenario.nodes if node.site == site] if site else [name]
    moved = edits.set_fields(_with_layout_saved(scenario), "nodes", dict.fromkeys(names, fields))
    return Edit(moved, f"Move site {site}" if site else f"Move node {name}")


def place_fields(scenario: Scenario, x: float, y: float) -> dict[str, Any]:
    placement = place(scenario.nodes, scenario.links)
    if placement.geographic:
        in_inset = (inset.true_place(x, -y) for inset in placement.insets if inset.covers(x, -y))
        latitude, longitude = unproject(*next(in_inset, (x, -y)))
        return {"latitude": round(latitude, 4), "longitude": round(longitude, 4)}
    return {"x": float(f"{x:.6g}"), "y": float(f"{y:.6g}")}


def _with_layout_saved(scenario: Scenario) -> Scenario:
    """Save an automatic layout, so that the rest of the drawing holds still under an edit."""
    placement = place(scenario.nodes, scenario.links)
    if placement.geographic or all(placement.given):
        return scenario
    places = zip(scenario.nodes, np.round(placement.points, 4).tolist(), strict=True)
    return replace(scenario, nodes=tuple(replace(node, x=x, y=-y) for node, (x, y) in places))


def _new_link(scenario: Scenario, source: str, target: str) -> Link:
    """Like a link that it runs beside, or else like the network's typical link, but on a route of its own."""
    nodes = {node.name: node for node in scenario.nodes}
    for end in {source, target} - nodes.keys():
        raise InputError(f"There is no node {end!r} any more. Draw the link again.")
    name = edits.unused_name(f"{source}–{target}", {link.name for link in scenario.links})
    if neighbour := next((link for link in scenario.links if {link.source, link.target} == {source, target}), None):
        link = replace(edits.without_addresses(neighbour), name=name, source=source, target=target)
    else:
        metric, latency = typical_routing_figures(scenario, nodes[source], nodes[target])
        link = Link(
            name=name,
            source=source,
            target=target,
            capacity=_usual_capacity(scenario),
            failure_probability=0,
            metric=metric,
            latency_ms=round(latency, 3),
        )
    probability = FailureRates(scenario).probability(nodes[source], nodes[target], link.length_km)
    return replace(link, failure_probability=probability, probability_assumed=True, capacity_assumed=True)


def _usual_capacity(scenario: Scenario) -> float | None:
    if scenario.links:
        return statistics.mode(link.capacity for link in scenario.links)
    return FIRST_LINK_BITS / 1000 ** BIT_RATES.index(scenario.unit) if scenario.unit in BIT_RATES else 1.0
