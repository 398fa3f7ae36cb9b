"""A scenario as the graph editor's script draws it."""

from collections import Counter
from typing import Any

from dashboard.charts.map_geometry import lanes, lay_out
from dashboard.charts.outlines import Points, outlines
from dashboard.charts.placement import place, spread
from dashboard.views.network.drawing import also_deleted
from fave_core import Scenario
from fave_core.text import sentences

NOMINAL_SIZE = (420, 420)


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
                "goes": also_deleted(links[node.name], flows[node.name], 0),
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
                "goes": also_deleted(0, 0, groups[link.name]),
            }
            for link, lane in zip(scenario.links, lanes(scenario.links), strict=True)
        ],
    }


def _path(lines: list[Points]) -> str:
    return "".join("M" + " ".join(f"{x:.2f},{-y:.2f}" for x, y in line.tolist()) for line in lines)
