"""The network as a map: geographic where its nodes have coordinates, and a diagram otherwise."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import plotly.graph_objects as go

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.map_geometry import Geometry, label_sides, lay_out, shortened
from dashboard.charts.outlines import LAYERS, Points, outlines
from fave_core import Link, Node, Scenario
from fave_core.text import sentences

Trace = dict[str, Any]
LEGEND_PIXELS = 34
MAX_LINKS_HOVERED_ALL_ALONG = 300


@dataclass(frozen=True)
class LinkStyle:
    """All text is plain. Links that look alike share a trace, so use a handful of looks, not one for each link.

    Attributes:
        hover: Lines under the link's name, ends and capacity.
        legend: The legend entry that it belongs to, if any. Entries come in the order of `rank`, then of first use.
        symbol: A Plotly marker for its middle, such as 'x'. One-way links otherwise have an arrow there.
        label: A few letters at its middle, such as a rank.
    """

    color: str = style.GREY
    width: float = 2.0
    dash: str = "solid"
    hover: tuple[str, ...] = ()
    legend: str | None = None
    rank: int = 0
    symbol: str | None = None
    label: str = ""


@dataclass(frozen=True)
class NodeMark:
    """A node that stands out. Marked nodes are labelled first."""

    color: str = style.SLATE
    symbol: str = "circle"
    size: float = 14.0
    hover: tuple[str, ...] = ()
    legend: str | None = None


PLAIN = LinkStyle()
MUTED = LinkStyle(style.FAINT, 1.5)
DOWN = LinkStyle(style.RED, 2.0, "dot", legend="Down", symbol="x")
PROPOSED = LinkStyle(style.GREEN, 4.0, "dash", legend="New link", symbol="cross")
NODE_DOWN = NodeMark(style.RED, "x", 16, legend="Node down")
NODE_PROPOSED = NodeMark(style.GREEN, "diamond", legend="New node")


def network_map(
    scenario: Scenario,
    links: Mapping[str, LinkStyle] | None = None,
    nodes: Mapping[str, NodeMark] | None = None,
    *,
    default: LinkStyle = PLAIN,
    extra_links: Sequence[Link] = (),
    extra_nodes: Sequence[Node] = (),
    width: int = 640,
    height: int = 420,
) -> go.Figure:
    """Draw the scenario. The `customdata` of a link or node is 'link:NAME' or 'node:NAME'.

    Args:
        links: Styles by link name. The other links get `default`, and extra ones `PROPOSED`.
        nodes: Marks by node name.
        extra_links: Proposed links, drawn beside any that they parallel.
        extra_nodes: Proposed nodes, which extra links may end at.
        width: The least width in pixels that it will be shown at; about 330 for a third of a page. The figure
            stretches, and this only decides how many labels fit.
    """
    all_nodes, all_links = (*scenario.nodes, *extra_nodes), (*scenario.links, *extra_links)
    chosen = {**{link.name: PROPOSED for link in extra_links}, **(links or {})}
    styles = [chosen.get(link.name, default) for link in all_links]
    marks = {**{node.name: NODE_PROPOSED for node in extra_nodes}, **(nodes or {})}
    legend = _legend([*chosen.values(), *styles], list(marks.values()))
    legend_rows = -(-sum(7 * len(entry["name"]) + 55 for entry in legend) // width)
    geometry = lay_out(all_nodes, all_links, width, max(height // 2, height - LEGEND_PIXELS * legend_rows))

    hidden_axis = {"visible": False, "automargin": False}
    figure = style.new_figure(
        height=height,
        margin={"l": 0, "r": 0, "t": 0, "b": 0},
        xaxis={**hidden_axis, "range": [geometry.low[0], geometry.high[0]]},
        yaxis={**hidden_axis, "range": [geometry.low[1], geometry.high[1]], "scaleanchor": "x"},
        legend={"y": 0, "yanchor": "top", "itemclick": False, "itemdoubleclick": False},
        showlegend=bool(legend),
        dragmode="pan",
        meta={"view": f"{geometry.low.round(1)} {geometry.high.round(1)}"},
        hoverdistance=14,
    )
    traces = [
        *(_background(geometry) if geometry.geographic else []),
        *_wires(geometry, styles),
        *_link_handles(geometry, all_links, styles, scenario.unit),
        *_nodes(geometry, all_nodes, all_links, marks),
    ]
    return figure.add_traces([{"type": "scatter", "showlegend": False, **trace} for trace in traces + legend])


def _xy(points: np.ndarray) -> Trace:
    return {"x": points[:, 0], "y": points[:, 1]}


def _lines(lines: Sequence[np.ndarray], **look: Any) -> Trace:
    gap = np.full((1, 2), np.nan, np.float32)
    points = np.concatenate([part for line in lines for part in (line, gap)] or [gap])
    return {**_xy(points), "mode": "lines", "hoverinfo": "skip", **look}


def _background(geometry: Geometry) -> list[Trace]:
    # The figure may be shown much wider than the network.
    reach = (geometry.high - geometry.low).max() * np.array([1.4, 0.4])
    low, high = geometry.low - reach, geometry.high + reach
    edge = {"color": style.GRID, "width": 0.8}
    land, borders = ([line.astype(np.float32) for line in outlines(layer, low, high)] for layer in LAYERS)
    return [_lines(land, fill="toself", fillcolor=style.LAND, line=edge), _lines(borders, line=edge)]


def _thinning(geometry: Geometry) -> float:
    """Lines and markers shrink as the map gets crowded."""
    return min(1.0, max(0.5, geometry.room / 70))


def _wires(geometry: Geometry, styles: Sequence[LinkStyle]) -> list[Trace]:
    curves = np.stack([geometry.along(share) for share in np.linspace(0, 1, 11)], axis=1)
    alike = defaultdict(list)
    for curve, bow, look in zip(curves, geometry.bows, styles, strict=True):
        alike[round(look.width * 2) / 2, look.color, look.dash].append(curve if bow.any() else curve[[0, -1]])
    return [
        _lines(lines, line={"color": color, "width": max(1.0, width * _thinning(geometry)), "dash": dash})
        for (width, color, dash), lines in sorted(alike.items())
    ]


def _link_handles(geometry: Geometry, links: Sequence[Link], styles: Sequence[LinkStyle], unit: str) -> list[Trace]:
    """Plotly hovers and clicks points, not lines: each link has one at its middle, and unseen ones along it."""
    middles, chord = geometry.along(0.5), geometry.ends - geometry.starts
    headings = np.degrees(np.arctan2(chord[:, 0], chord[:, 1]))
    identities = np.array([f"link:{link.name}" for link in links], dtype=object)
    hovers = np.array(
        [escape.hover(link.name, _describe(link, unit), *look.hover) for link, look in zip(links, styles, strict=True)],
        dtype=object,
    )

    def handles(points: Points, members: Sequence[int], marker: Trace) -> Trace:
        return _clickable(points, identities[members].tolist(), hovers[members].tolist(), marker)

    traces = []
    if 0 < len(links) <= MAX_LINKS_HOVERED_ALL_ALONG:
        shares = (0.2, 0.35, 0.65, 0.8)
        points = np.concatenate([geometry.along(share) for share in shares])
        traces.append(handles(points, list(range(len(links))) * len(shares), {"size": 4, "color": style.CLEAR}))
    alike = defaultdict(list)
    for position, (link, look) in enumerate(zip(links, styles, strict=True)):
        alike[look.color, look.width, look.symbol or ("circle" if link.duplex else "triangle-up")].append(position)
    for (color, width, symbol), members in alike.items():
        size = {"circle": width, "triangle-up": 6 + width}.get(symbol, 11) * _thinning(geometry)
        marker = {"color": color, "size": size, "symbol": symbol}
        turned = {"angle": headings[members]} if symbol == "triangle-up" else {}
        traces.append(handles(middles[members], members, marker | turned))
    if tagged := [position for position, look in enumerate(styles) if look.label]:
        badge = handles(middles[tagged], tagged, {"size": 17, "color": [styles[at].color for at in tagged]})
        text = [escape.plotly(styles[at].label) for at in tagged]
        traces.append(badge | {"mode": "markers+text", "text": text, "textfont": {"color": "white", "size": 11}})
    return traces


def _describe(link: Link, unit: str) -> str:
    ends = f"{link.source} {'↔' if link.duplex else '→'} {link.target}"
    return f"{ends} · {sentences.link_capacity(link, unit)} · metric {sentences.link_metric(link)}"


def _nodes(
    geometry: Geometry, nodes: Sequence[Node], links: Sequence[Link], marks: Mapping[str, NodeMark]
) -> list[Trace]:
    if not nodes:
        return []
    plain = NodeMark(size=10 * _thinning(geometry))
    looks = [marks.get(node.name, plain) for node in nodes]
    for position, given in enumerate(geometry.given):
        if geometry.geographic and not given:
            look = looks[position]
            symbol = "circle-open" if look is plain else look.symbol
            looks[position] = replace(look, symbol=symbol, hover=(*look.hover, "No coordinates: its place is a guess"))
    names = [node.name for node in nodes]
    sizes = np.array([look.size for look in looks], dtype=float)
    degree = Counter(end for link in links for end in (link.source, link.target))
    order = sorted(range(len(nodes)), key=lambda at: (names[at] not in marks, -degree[names[at]]))
    sides = label_sides(geometry, names, order, sizes / 2)
    trace = _clickable(
        geometry.points,
        [f"node:{name}" for name in names],
        [escape.hover(name, *look.hover) for name, look in zip(names, looks, strict=True)],
        {"size": sizes, "color": [look.color for look in looks], "symbol": [look.symbol for look in looks]},
    )
    labels = {
        "mode": "markers+text",
        "text": [escape.plotly(shortened(name)) if at in sides else "" for at, name in enumerate(names)],
        "textposition": [sides.get(at, "top center") for at in range(len(names))],
        "textfont": {"size": geometry.font_size},
    }
    return [trace | labels]


def _clickable(points: Points, identities: list[str], hovers: list[str], marker: Trace) -> Trace:
    return {
        **_xy(points),
        "mode": "markers",
        "marker": {**marker, "opacity": 1, "line": {"width": 0}},
        "customdata": identities,
        "hovertext": hovers,
        "hoverinfo": "text",
        "unselected": {"marker": {"opacity": 1}},
    }


def _legend(styles: Sequence[LinkStyle], marks: Sequence[NodeMark]) -> list[Trace]:
    entries: dict[str, Trace] = {}
    for look in sorted(styles, key=lambda look: look.rank):
        if look.legend and look.legend not in entries:
            entries[look.legend] = {
                "mode": "lines+markers" if look.symbol else "lines",
                "line": {"color": look.color, "width": look.width, "dash": look.dash},
                "marker": {"color": look.color, "symbol": look.symbol, "size": 9},
            }
    for mark in marks:
        if mark.legend:
            marker = {"color": mark.color, "symbol": mark.symbol, "size": 11}
            entries.setdefault(mark.legend, {"mode": "markers", "marker": marker})
    return [
        {"x": [None], "y": [None], "name": escape.plotly(name), "showlegend": True, "hoverinfo": "skip", **entry}
        for name, entry in entries.items()
    ]
