"""One state of the network on the map: what is down, where the load goes, and one flow's routes."""

from dataclasses import replace

import plotly.graph_objects as go

from dashboard.charts import style
from dashboard.charts.network_map import DOWN, MUTED, NODE_DOWN, LinkStyle, NodeMark, network_map
from dashboard.views.what_if.impact import Impact, LinkChange
from fave_core.text import wording

NEARLY_FULL = 0.8
OVERLOADED = LinkStyle(style.RED, 6, legend="Over capacity", rank=1)
CROWDED = LinkStyle(style.AMBER, 4.5, legend=f"{NEARLY_FULL:.0%} full or more", rank=2)
BUSIER = LinkStyle(style.BLUE, 3, legend="More load than usual", rank=3)
CALM = LinkStyle(style.GREY, 1.5)
ROUTE_NOW = LinkStyle(style.BLUE, 4.5, legend="Route now", rank=1)
ROUTE_USUAL = LinkStyle(style.PURPLE, 2.5, "dash", legend="Usual route", rank=2)
ROUTE_OVERLOADED = replace(OVERLOADED, legend="Route now, over capacity")


def failure_map(impact: Impact, flow: str | None = None, *, width: int, height: int) -> go.Figure:
    """The loads, or with `flow`, that flow's route beside its usual one."""
    marks = {}
    if flow is None:
        looks = {name: _by_load(change, impact.has_loads) for name, change in impact.links.items()}
    else:
        looks = _by_route(impact, flow)
        ends = next(row for row in impact.scenario.flows if row.name == flow)
        marks[ends.source] = NodeMark(style.BLUE, "square", legend="From")
        marks[ends.target] = NodeMark(style.BLUE, "diamond", 16, legend="To")
    marks |= {name.removeprefix("node:"): NODE_DOWN for name in impact.down if name.startswith("node:")}
    looks = {name: replace(look, hover=_hover(impact, name)) for name, look in looks.items()}
    return network_map(impact.scenario, looks, marks, width=width, height=height)


def _by_load(change: LinkChange, has_loads: bool) -> LinkStyle:
    if not change.up:
        return DOWN
    if not has_loads:
        return CALM
    if change.utilization >= NEARLY_FULL:
        return OVERLOADED if change.overloaded else CROWDED
    return BUSIER if change.busier else CALM


def _by_route(impact: Impact, flow: str) -> dict[str, LinkStyle]:
    looks = dict.fromkeys(impact.links, MUTED) | {hop.link: ROUTE_USUAL for hop in impact.usual.route(flow)}
    for hop in impact.now.route(flow):
        load = next(load for load in impact.links[hop.link].now if load.source == hop.source)
        looks[hop.link] = ROUTE_OVERLOADED if LinkChange((load,), (load,)).overloaded else ROUTE_NOW
    return looks | {name: DOWN for name, change in impact.links.items() if not change.up}


def _hover(impact: Impact, name: str) -> tuple[str, ...]:
    change, unit = impact.links[name], impact.scenario.unit
    if not change.up:
        return ("Down. Click to restore it." if f"link:{name}" in impact.down else "Down with its node or risk group.",)
    loads = [
        f"To {now.target}: {wording.bandwidth(now.offered, unit)} offered"
        + (f", {wording.percent(now.utilization)}" if now.capacity else "")
        + (f" (usually {wording.bandwidth(usual.offered, unit)})" if impact.down else "")
        for now, usual in zip(change.now, change.usual, strict=True)
    ]
    return (*(loads if impact.has_loads else ()), "Click to take it down.")
