"""A scenario as arrays."""

import math
from dataclasses import dataclass

import numpy as np

from fave_core.model.directions import link_directions
from fave_core.model.risks import Element
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.routing.kernels.arrays import NONE, Graph, Traffic
from fave_core.runtime.arrays import Integers, records, starts


@dataclass
class _Arc:
    tail: int
    head: int
    metric: float
    members: list[tuple[int, int]]  # link, direction


def node_numbers(scenario: Scenario) -> dict[str, int]:
    """Nodes are numbered in the order of their names, which is the order that breaks ties."""
    return {name: number for number, name in enumerate(sorted(node.name for node in scenario.nodes))}


def build_graph(scenario: Scenario, elements: list[Element]) -> Graph:
    found, nodes = _find_arcs(scenario), len(scenario.nodes)
    arcs = records(len(found), metric=np.float64, tail=np.uint32, head=np.uint32)
    arcs[:] = [(arc.metric, arc.tail, arc.head) for arc in found]
    incoming = records(len(found), arc=np.uint32, tail=np.uint32)
    incoming["arc"] = np.argsort(arcs["head"], kind="stable")
    incoming["tail"] = arcs["tail"][incoming["arc"]]

    link_arcs = np.full((len(scenario.links), 2), NONE, np.int32)
    member_rows = []
    for number, arc in enumerate(found):
        for link, direction in arc.members:
            link_arcs[link, direction] = number
            capacity = link_directions(scenario.links[link])[direction].capacity
            member_rows.append((capacity or math.inf, scenario.links[link].latency_ms, link))
    members = records(len(member_rows), capacity=np.float64, latency=np.float64, link=np.uint32)
    members[:] = member_rows
    return Graph(
        arcs=arcs,
        out_start=starts(arcs["tail"], nodes),
        incoming=incoming,
        in_start=starts(arcs["head"], nodes),
        members=members,
        member_start=_offsets([len(arc.members) for arc in found]),
        link_arcs=link_arcs,
        element_links=np.array([link for element in elements for link in element.links], np.uint32),
        element_start=_offsets([len(element.links) for element in elements]),
        ecmp=scenario.routing == "ecmp",
    )


def _offsets(lengths: list[int]) -> Integers:
    return np.cumsum([0, *lengths]).astype(np.uint32)


def _find_arcs(scenario: Scenario) -> list[_Arc]:
    number = node_numbers(scenario)
    directions = [
        (number[way.source], number[way.target], way.metric, link.name, index, direction)
        for index, link in enumerate(scenario.links)
        for direction, way in enumerate(link_directions(link))
    ]
    arcs: list[_Arc] = []
    for tail, head, metric, _, index, direction in sorted(directions):
        parallel = bool(arcs) and (arcs[-1].tail, arcs[-1].head) == (tail, head)
        if parallel and scenario.parallel_links == "bundle" and metric <= arcs[-1].metric * (1 + TOLERANCE):
            arcs[-1].members.append((index, direction))
        else:
            arcs.append(_Arc(tail, head, metric, [(index, direction)]))
    return sorted(arcs, key=lambda arc: (arc.tail, arc.head, scenario.links[arc.members[0][0]].name))


def build_traffic(scenario: Scenario) -> Traffic:
    number, given = node_numbers(scenario), scenario.flows
    real, whole, node = np.float64, np.int32, np.int64
    flows = records(
        len(given), demand=real, latency_limit=real, index=whole, next=whole, priority=whole, source=node, target=node
    )
    flows["demand"] = [flow.demand for flow in given]
    flows["latency_limit"] = [math.inf if flow.max_latency_ms is None else flow.max_latency_ms for flow in given]
    flows["priority"] = [flow.priority for flow in given]
    flows["source"] = [number[flow.source] for flow in given]
    flows["target"] = [number[flow.target] for flow in given]
    flows["index"] = np.arange(len(given))
    flows = flows[np.lexsort((flows["demand"], flows["priority"]))]

    pairs = flows["target"].astype(np.int64) * len(number) + flows["source"]
    by_pair = np.argsort(pairs, kind="stable")
    flows["next"] = NONE
    flows["next"][by_pair[:-1]] = np.where(np.diff(pairs[by_pair]) == 0, by_pair[1:], NONE)

    target_nodes = np.unique(flows["target"])
    targets = records(len(target_nodes), node=np.uint32, has_limits=np.bool_)
    targets["node"] = target_nodes
    targets["has_limits"] = np.isin(target_nodes, flows["target"][np.isfinite(flows["latency_limit"])])
    return Traffic(flows, targets)
