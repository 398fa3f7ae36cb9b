"""The network as a map: geographic where its nodes have coordinates, and a diagram otherwise.

Python says where things are and what they mean. The scripts in `map_script/` draw that for the size of the window, for
the pages, the editor and the report alike.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from dashboard.charts.map_looks import NEW_LINK, NEW_NODE, PLAIN, LinkStyle, Look, NodeMark, styled
from dashboard.charts.outlines import Box, outline_paths
from dashboard.charts.placement import Placement, place
from fave_core import Link, Node, Scenario
from fave_core.model.directions import link_directions
from fave_core.text import sentences, wording

SCRIPTS = ("grouping.js", "spacing.js", "labels.js", "canvas.js", "hover.js", "viewer.js")
# Coasts are snapped to a grid with at least this many steps across the network: about a pixel each.
COAST_STEPS = 600
INSET_COAST_STEPS = 200
# The land drawn around a network, as multiples of its size: enough for a tall network in a wide window.
LAND_BESIDE = 1.5
LAND_ABOVE = 0.75
# The bundled coasts have no detail that a smaller map would show.
MIN_LAND_DEGREES = 2.0


@dataclass(frozen=True)
class NetworkMap:
    """`scene` is what the script draws. The size is in pixels, where one was asked for."""

    scene: dict[str, Any]
    width: int | None
    height: int | None


def network_map(
    scenario: Scenario,
    links: Mapping[str, LinkStyle] | None = None,
    nodes: Mapping[str, NodeMark] | None = None,
    *,
    default: Look = PLAIN,
    title: str = "",
    scale: Sequence[Look] = (),
    highlighted: Collection[str] = (),
    extra_links: Sequence[Link] = (),
    extra_nodes: Sequence[Node] = (),
    width: int | None = None,
    height: int | None = None,
) -> NetworkMap:
    """Describe the scenario's map. A link's width shows its capacity, and each half is the direction away from its end.

    Args:
        links: Styles by link name. The other links get the `default` look, and extra ones that of a new link.
        nodes: Marks by node name.
        title: What the colours show, at the head of the legend.
        scale: Looks that the legend lists first, whether or not any link has them.
        highlighted: The names of links to pick out, such as a risk group's.
        extra_links: Links that the scenario lacks, such as proposed ones.
        extra_nodes: Nodes that the scenario lacks, at which extra links may end.
        width: In a report. On a page, a map is as wide as its column.
        height: By default, a map on a page is as high as its container.
    """
    all_nodes = (*scenario.nodes, *extra_nodes)
    all_links = (*scenario.links, *extra_links)
    chosen = {**{link.name: styled(NEW_LINK, "+") for link in extra_links}, **(links or {})}
    styles = [chosen.get(link.name) or styled(default) for link in all_links]
    marks = {**{node.name: NEW_NODE for node in extra_nodes}, **(nodes or {})}
    used = dict.fromkeys(half.look for each in styles for half in (each.there, each.back) if half)
    looks = list(dict.fromkeys([*scale, *sorted(used, key=lambda look: look.priority)]))
    placement = place(all_nodes, all_links)
    positions = {node.name: at for at, node in enumerate(all_nodes)}
    scene = {
        "title": title,
        "geographic": placement.geographic,
        "backdrops": _backdrops(placement) if placement.geographic else [],
        "looks": [vars(look) for look in looks],
        "nodes": _nodes(all_nodes, placement, marks),
        "links": [
            _link(link, style, positions, looks, scenario.unit) for link, style in zip(all_links, styles, strict=True)
        ],
        "highlighted": list(highlighted),
    }
    return NetworkMap(scene, width, height)


@cache
def map_script() -> str:
    return "\n".join(_read(name) for name in SCRIPTS)


@cache
def map_styles() -> str:
    return _read("map.css")


def _read(name: str) -> str:
    return (Path(__file__).with_name("map_script") / name).read_text(encoding="utf-8")


def _nodes(nodes: Sequence[Node], placement: Placement, marks: Mapping[str, NodeMark]) -> list[dict[str, Any]]:
    """With y downwards, as on the screen."""
    places = zip(nodes, placement.points.tolist(), placement.longitudes.tolist(), placement.given, strict=True)
    return [
        {
            "name": node.name,
            "site": node.site,
            "x": x,
            "y": -y,
            "longitude": longitude,
            "inInset": any(inset.covers(x, y) for inset in placement.insets),
            "guessed": placement.geographic and not given,
            "mark": vars(marks[node.name]) if node.name in marks else None,
        }
        for node, (x, y), longitude, given in places
    ]


def _link(link: Link, style: LinkStyle, positions: Mapping[str, int], looks: list[Look], unit: str) -> dict[str, Any]:
    halves = zip(link_directions(link), (style.there, style.back or style.there), strict=False)
    return {
        "name": link.name,
        "source": positions[link.source],
        "target": positions[link.target],
        "badge": style.badge,
        "notes": [f"Metric {sentences.link_metric(link)}", *style.notes],
        "halves": [
            {
                "capacity": way.capacity,
                "look": looks.index(half.look),
                "value": half.value if math.isfinite(half.value) else 0,
                "figure": half.figure,
                "detail": half.detail or wording.bandwidth(way.capacity, unit),
            }
            for way, half in halves
        ],
    }


def _backdrops(placement: Placement) -> list[dict[str, Any]]:
    """The land behind the network, then that of each inset. A path's point p lies at `origin + p * step`."""
    low, high = placement.points.min(axis=0), placement.points.max(axis=0)
    size = max(float((high - low).max()), MIN_LAND_DEGREES)
    # In round figures, so that moving a node seldom means tracing the coasts again.
    unit = 2.0 ** math.floor(math.log2(size / 4))
    reach = np.array([LAND_BESIDE, LAND_ABOVE]) * size
    box = Box(*(np.floor((low - reach) / unit) * unit).tolist(), *(np.ceil((high + reach) / unit) * unit).tolist())
    step = unit * math.floor(size / unit) / COAST_STEPS
    found = [{"origin": [0, 0], "step": step, **outline_paths(box, step)}]
    for inset in placement.insets:
        frame = inset.frame
        step = (inset.source.right - inset.source.left) / INSET_COAST_STEPS
        x, y = inset.moved(np.zeros(2)).tolist()
        where = {
            "x": frame.left,
            "y": -frame.top,
            "width": frame.right - frame.left,
            "height": frame.top - frame.bottom,
        }
        found.append(
            {"origin": [x, -y], "step": step * inset.scale, "frame": where, **outline_paths(inset.source, step)}
        )
    return found
