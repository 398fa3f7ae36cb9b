"""The weather map: each direction of a link coloured by its load, its worst load, or the downtime it causes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from dashboard.charts.map_looks import (
    DEGRADED,
    DEGRADED_SIGN,
    HEAT,
    LINK_DOWN,
    MUTED,
    NODE_DOWN,
    PLAIN,
    Half,
    LinkStyle,
    Look,
    NodeMark,
    styled,
)
from dashboard.charts.network_map import NetworkMap, network_map
from fave_core import Scenario
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import flows_compete
from fave_core.planning.downtime_causes import MIN_LEADING_SHARE, DowntimeCauses
from fave_core.planning.failure_survey import FailureSurvey
from fave_core.routing.simulation import LinkLoad, Simulation
from fave_core.text import wording
from fave_core.text.sentences.causes import downtime_share, element_phrase
from fave_core.text.sentences.times import slot_time, usual_load_name

Scale = Sequence[tuple[float, Look]]

# Each look, with the least value that gets it. Planners watch 50%, which leaves room for a failure, and 80%.
LOAD_SCALE: Scale = (
    (0.0, Look(HEAT[0], "under 25%", 0)),
    (0.25, Look(HEAT[1], "25–50%", 1)),
    (0.5, Look(HEAT[2], "50–80%", 2)),
    (0.8, Look(HEAT[3], "80–100%", 3, notable=True)),
    (1 + TOLERANCE, Look(HEAT[4], "over 100%", 4, notable=True)),
)
DOWNTIME_SCALE: Scale = (
    (0.0, Look(HEAT[0], "under 1%", 0)),
    (0.01, Look(HEAT[1], "1–3%", 1)),
    (0.03, Look(HEAT[2], "3–7%", 2)),
    (0.07, Look(HEAT[3], "7–15%", 3, notable=True)),
    (0.15, Look(HEAT[4], "15% or more", 4, notable=True)),
)
NO_LOADS = "Max-flow routing judges each flow alone, so links have no load."


@dataclass(frozen=True)
class Layer:
    """What one view of the weather map colours. With no styles, the links are plain."""

    title: str
    links: dict[str, LinkStyle] = field(default_factory=dict)
    nodes: dict[str, NodeMark] = field(default_factory=dict)
    scale: Scale = ()


def weather_map(
    scenario: Scenario,
    layer: Layer,
    marks: dict[str, NodeMark] | None = None,
    highlighted: Collection[str] = (),
    height: int | None = None,
) -> NetworkMap:
    return network_map(
        scenario,
        layer.links,
        (marks or {}) | layer.nodes,
        default=MUTED if layer.scale else PLAIN,
        title=layer.title,
        scale=[look for _, look in layer.scale],
        highlighted=highlighted,
        height=height,
    )


def look_for(value: float, scale: Scale) -> Look:
    return next((look for least, look in reversed(scale) if value >= least), scale[0][1])


def load_layer(
    scenario: Scenario,
    now: Simulation | None,
    usual: Simulation | None = None,
    down: Collection[str] = (),
    *,
    has_slider: bool = False,
) -> Layer:
    """The loads in one state. `down` has its failures by their prefixed names, and `usual` is the state before.

    Where traffic varies, they are those of the busiest slot, unless the map has a slider to say the time.
    """
    if now is None:
        return Layer("" if flows_compete(scenario) else NO_LOADS)
    has_loads = flows_compete(scenario)
    halves = defaultdict(list)
    for load, before in zip(now.links, (usual or now).links, strict=True):
        halves[load.name].append(_load_half(load, before, scenario.unit))
    links = {name: LinkStyle(pair[0], pair[-1]) for name, pair in halves.items() if has_loads}
    links |= {load.name: LINK_DOWN._replace(notes=("Down",)) for load in now.links if not load.up}
    for load in (load for load in now.links if 0 < load.remaining_share < 1):
        note = f"Degraded: up, with {wording.percent(load.remaining_share)} of its capacity"
        links[load.name] = links.get(load.name, styled(DEGRADED))._replace(badge=DEGRADED_SIGN, notes=(note,))
    nodes = {name.removeprefix("node:"): NODE_DOWN for name in down if name.startswith("node:")}
    when = "" if has_slider or now.slot is None else f" in the busiest slot ({slot_time(scenario, now.slot)})"
    return Layer(f"Load{when}", links, nodes, LOAD_SCALE) if has_loads else Layer(NO_LOADS, links, nodes)


def _load_half(load: LinkLoad, usual: LinkLoad, unit: str) -> Half:
    offered = wording.bandwidth(load.offered, unit)
    figure = wording.percent(load.utilization)
    if load.capacity is None:
        return Half(LOAD_SCALE[0][1], detail=f"{offered}, with unlimited capacity")
    detail = f"{figure}: {offered} of {wording.bandwidth(load.capacity, unit)}"
    if (usually := wording.percent(usual.utilization)) != figure:
        detail += f" (usually {usually})"
    return Half(look_for(load.utilization, LOAD_SCALE), load.utilization, figure if load.offered else "", detail)


def worst_load_layer(scenario: Scenario, survey: FailureSurvey | None) -> Layer:
    if survey is None or not survey.loads:
        return Layer("Trying each single failure…" if flows_compete(scenario) else NO_LOADS)
    sources = {link.name: link.source for link in scenario.links}
    halves = defaultdict(list)
    for load in sorted(survey.loads, key=lambda load: load.source != sources[load.link]):
        figure = wording.percent(load.worst)
        when = f"with {element_phrase(load.failure)} down" if load.failure else "which no single failure raises"
        detail = f"{figure} {when}" + (f" (usually {wording.percent(load.usual)})" if load.failure else "")
        halves[load.link].append(Half(look_for(load.worst, LOAD_SCALE), load.worst, figure * bool(load.worst), detail))
    return Layer(
        ", ".join(filter(None, ["Worst load", usual_load_name(scenario)])),
        {name: LinkStyle(pair[0], pair[-1]) for name, pair in halves.items()},
        scale=LOAD_SCALE,
    )


def downtime_layer(scenario: Scenario, causes: DowntimeCauses | None) -> Layer:
    """A link shows the largest share among its overload, its own failure and its risk groups. A node's marks it."""
    if causes is None:
        return Layer("Finding what causes the downtime…")
    by_link: dict[str, list[_Blame]] = defaultdict(list)
    nodes = {}
    for overload in causes.overloads:
        by_link[overload.link].append(_Blame(overload.share, downtime_share(overload.share), "its overload"))
    for each in causes.risks:
        figure = downtime_share(each.share, each.margin)
        if each.risk.kind != "node":
            cause = "its own failure" if each.risk.kind == "link" else element_phrase(each.risk)
            for index in each.risk.affected_links:
                by_link[scenario.links[index].name].append(_Blame(each.share, figure, cause))
        elif each.share >= DOWNTIME_SCALE[1][0]:
            note = f"Its failures cause {figure} of the downtime"
            color = look_for(each.share, DOWNTIME_SCALE).color
            nodes[each.risk.name] = NodeMark(color, priority=each.share, notes=(note,))
    links = {link.name: _downtime_style(sorted(by_link[link.name], reverse=True)) for link in scenario.links}
    return Layer("Share of the downtime", links, nodes, DOWNTIME_SCALE)


class _Blame(NamedTuple):
    share: float
    figure: str
    cause: str


def _downtime_style(blames: list[_Blame]) -> LinkStyle:
    if not blames:
        return LinkStyle(Half(DOWNTIME_SCALE[0][1], detail="None found"))
    largest = blames[0]
    detail = ", ".join(f"{each.figure} by {each.cause}" for each in blames[:2])
    half = Half(look_for(largest.share, DOWNTIME_SCALE), largest.share, detail=detail)
    # Both directions fail together, so the figure is shown once.
    return LinkStyle(half._replace(figure=largest.figure if largest.share >= MIN_LEADING_SHARE else ""), half)
