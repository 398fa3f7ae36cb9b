"""The graph editor's two directions: a scenario as the script draws it, and the script's gestures as edits."""

import statistics
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dashboard.charts.map_geometry import lanes, lay_out
from dashboard.charts.outlines import Points, outlines, unproject
from dashboard.charts.placement import place, spread
from fave_core import InputError, Link, Node, Scenario
from fave_core.model import edits
from fave_core.text import sentences, wording

NOMINAL_SIZE = (420, 420)
FIRST_LINK_BITS = 10e9
FIRST_LINK_PROBABILITY = 0.001
NOUNS = {"nodes": "node", "links": "link", "flows": "flow", "risk_groups": "risk group"}


class Edit(NamedTuple):
    """`remark` tells the user what was assumed, or what else went."""

    scenario: Scenario
    label: str
    remark: str = ""


def drawing(scenario: Scenario) -> dict[str, Any]:
    """What the script needs, with y downwards as on the screen."""
    geometry = lay_out(scenario.nodes, scenario.links, *NOMINAL_SIZE)
    gap = min(26.0, max(2.0, geometry.room * 0.16)) * geometry.pixel
    points = spread(place(scenario.nodes, scenario.links).points, gap) * [1, -1]
    index = {node.name: position for position, node in enumerate(scenario.nodes)}
    links = Counter(end for link in scenario.links for end in (link.source, link.target))
    flows = Counter(flow.source for flow in scenario.flows) + Counter(flow.target for flow in scenario.flows)
    groups = Counter(link for group in scenario.risk_groups for link in set(group.links))
    reach = (geometry.high - geometry.low).max()
    box = (geometry.low - reach, geometry.high + reach)
    return {
        "geographic": geometry.geographic,
        "land": _path(outlines("land", *box)) if geometry.geographic else "",
        "borders": _path(outlines("borders", *box)) if geometry.geographic else "",
        "nodes": [
            {
                "name": node.name,
                "x": x,
                "y": y,
                "guessed": geometry.geographic and not given,
                "degree": links[node.name],
                "goes": _consequence(links[node.name], flows[node.name], 0),
            }
            for node, (x, y), given in zip(scenario.nodes, points.tolist(), geometry.given, strict=True)
        ],
        "links": [
            {
                "name": link.name,
                "source": index[link.source],
                "target": index[link.target],
                "lane": lane,
                "duplex": link.duplex,
                "about": sentences.link_capacity(link, scenario.unit),
                "goes": _consequence(0, 0, groups[link.name]),
            }
            for link, lane in zip(scenario.links, lanes(scenario.links), strict=True)
        ],
    }


def _path(lines: list[Points]) -> str:
    return "".join("M" + " ".join(f"{x:.2f},{-y:.2f}" for x, y in line.tolist()) for line in lines)


def _consequence(links: int, flows: int, groups: int) -> str:
    parts = [wording.count(amount, noun) for amount, noun in ((links, "link"), (flows, "flow")) if amount]
    if groups:
        parts.append(f"a place in {wording.count(groups, 'risk group')}")
    return f"with {wording.listing(parts)}" if parts else ""


def deletion_remark(scenario: Scenario, table: str, names: Collection[str]) -> str:
    goes = _consequence(*map(len, edits.dependents(scenario, table, names)))
    return f"Deleted {wording.listing(list(names))}, {goes}. Undo brings it all back." if goes else ""


def edit_for(scenario: Scenario, gesture: Mapping[str, Any]) -> Edit:
    match gesture:
        case {"do": "move", "name": str(name), "x": x, "y": y}:
            moved = edits.set_fields(_pinned(scenario), "nodes", {name: _place_fields(scenario, x, y)})
            return Edit(moved, f"Move node {name}")
        case {"do": "add", "x": x, "y": y}:
            taken = {node.name for node in scenario.nodes}
            name = next(name for number in range(1, len(taken) + 2) if (name := f"N{number}") not in taken)
            node = Node(name=name, **_place_fields(scenario, x, y))
            return Edit(edits.edit_rows(_pinned(scenario), "nodes", added=[node]), f"Add node {name}")
        case {"do": "connect", "source": str(source), "target": str(target)}:
            link = _new_link(scenario, source, target)
            remark = (
                f"{link.name} starts with {wording.bandwidth(link.capacity, scenario.unit)}, metric {link.metric:g} "
                f"and failure probability {link.failure_probability:g}. Change them under Links."
            )
            return Edit(edits.edit_rows(_pinned(scenario), "links", added=[link]), f"Add link {link.name}", remark)
        case {"do": "rename", "table": "nodes" | "links" as table, "name": str(name), "to": str(to)}:
            return Edit(edits.rename(scenario, table, name, to.strip()), f"Rename {NOUNS[table]} {name}")
        case {"do": "delete", "table": "nodes" | "links" as table, "name": str(name)}:
            remaining = edits.edit_rows(_pinned(scenario), table, deleted=[name])
            return Edit(remaining, f"Delete {NOUNS[table]} {name}", deletion_remark(scenario, table, [name]))
        case {"do": "arrange"}:
            unplaced = {node.name: {"x": None, "y": None} for node in scenario.nodes}
            return Edit(edits.set_fields(scenario, "nodes", unplaced), "Arrange the drawing")
    raise InputError("The editor sent something that this release does not know. Reload the page.")


def _place_fields(scenario: Scenario, x: float, y: float) -> dict[str, Any]:
    if place(scenario.nodes, scenario.links).geographic:
        latitude, longitude = unproject(x, -y)
        return {"latitude": round(latitude, 4), "longitude": round(longitude, 4)}
    return {"x": float(f"{x:.6g}"), "y": float(f"{y:.6g}")}


def _pinned(scenario: Scenario) -> Scenario:
    """Write down an automatic layout, so that the rest of the drawing holds still under an edit."""
    placement = place(scenario.nodes, scenario.links)
    if placement.geographic or all(placement.given):
        return scenario
    places = zip(scenario.nodes, np.round(placement.points, 4).tolist(), strict=True)
    return replace(scenario, nodes=tuple(replace(node, x=x, y=-y) for node, (x, y) in places))


def _new_link(scenario: Scenario, source: str, target: str) -> Link:
    """Like a link that it runs beside, or else like the network's typical link."""
    name = edits.unused_name(f"{source}–{target}", {link.name for link in scenario.links})
    for link in scenario.links:
        if {link.source, link.target} == {source, target}:
            return replace(link, name=name, source=source, target=target)
    if not scenario.links:
        known = scenario.unit in wording.BIT_RATES
        capacity = FIRST_LINK_BITS / 1000 ** wording.BIT_RATES.index(scenario.unit) if known else 1.0
        return Link(
            name=name, source=source, target=target, capacity=capacity, failure_probability=FIRST_LINK_PROBABILITY
        )
    return Link(
        name=name,
        source=source,
        target=target,
        capacity=statistics.mode(link.capacity for link in scenario.links),
        failure_probability=statistics.median_low(link.failure_probability for link in scenario.links),
        metric=statistics.median_low(link.metric for link in scenario.links),
    )
