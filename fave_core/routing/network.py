"""A scenario as arrays."""

import math
from dataclasses import dataclass

import numpy as np

from fave_core.model.directions import link_directions
from fave_core.model.risks import Element
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario
from fave_core.routing.kernels.arrays import BANDS, NONE, Graph, Traffic
from fave_core.runtime.arrays import Floats, Integers, Records, records, starts


@dataclass
class _Arc:
    tail: str
    head: str
    metric: float
    members: list[tuple[int, int]]  # link, direction


class NodeNumbers:
    """The number by which traffic leaves each node, and the one by which it arrives.

    They are the same but for a node with no transit. That is split in two, one half with only the arcs out and the
    other with only the arcs in, so that no route can pass through it.
    """

    def __init__(self, scenario: Scenario) -> None:
        names = sorted(node.name for node in scenario.nodes)
        split = sorted(node.name for node in scenario.nodes if not node.transit and scenario.routing != "max-flow")
        self.leaving = {name: number for number, name in enumerate(names)}
        self.arriving = self.leaving | {name: number for number, name in enumerate(split, len(names))}
        self.count = len(names) + len(split)


def build_graph(scenario: Scenario, elements: list[Element]) -> Graph:
    numbers = NodeNumbers(scenario)
    found, nodes = _find_arcs(scenario), numbers.count
    arcs = records(len(found), metric=np.float64, tail=np.uint32, head=np.uint32)
    arcs[:] = [(arc.metric, numbers.leaving[arc.tail], numbers.arriving[arc.head]) for arc in found]
    incoming = records(len(found), arc=np.uint32, tail=np.uint32)
    incoming["arc"] = np.argsort(arcs["head"], kind="stable")
    incoming["tail"] = arcs["tail"][incoming["arc"]]

    link_arcs = np.full((len(scenario.links), 2), NONE, np.int32)
    member_rows = []
    for number, arc in enumerate(found):
        for link, direction in arc.members:
            link_arcs[link, direction] = number
            capacity = link_directions(scenario.links[link])[direction].capacity
            member_rows.append((capacity or math.inf, scenario.links[link].latency_ms, link, direction))
    members = records(len(member_rows), capacity=np.float64, latency=np.float64, link=np.uint32, direction=np.uint8)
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
    """In the order that breaks ties: by the names of the tail, of the head, and of the first link."""
    directions = [
        (way.source, way.target, way.metric, link.name, index, direction)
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
    numbers, given = NodeNumbers(scenario), scenario.flows
    real, whole, node = np.float64, np.int32, np.uint16
    flows = records(
        len(given), demand=real, latency_limit=real, index=whole, next=whole, priority=whole, source=node, target=node
    )
    flows["demand"] = [flow.demand for flow in given]
    flows["latency_limit"] = [math.inf if flow.max_latency_ms is None else flow.max_latency_ms for flow in given]
    flows["priority"] = [flow.priority for flow in given]
    flows["source"] = [numbers.leaving[flow.source] for flow in given]
    flows["target"] = [numbers.arriving[flow.target] for flow in given]
    flows["index"] = np.arange(len(given))
    return _in_order_of_filling(flows)


def with_demands(traffic: Traffic, indices: Integers, demands: Floats) -> Traffic:
    """The same traffic, with other demands for the flows at these places in the scenario."""
    flows = np.empty_like(traffic.flows)
    flows[traffic.flows["index"]] = traffic.flows
    flows["demand"][indices] = demands
    return _in_order_of_filling(flows)


def _in_order_of_filling(flows: Records) -> Traffic:
    flows = flows[np.lexsort((flows["demand"], flows["priority"]))]

    pairs = flows["target"].astype(np.int64) << 16 | flows["source"]
    by_pair = np.argsort(pairs, kind="stable")
    flows["next"] = NONE
    flows["next"][by_pair[:-1]] = np.where(np.diff(pairs[by_pair]) == 0, by_pair[1:], NONE)

    target_nodes = np.unique(flows["target"])
    targets = records(len(target_nodes), node=np.uint32, has_limits=np.bool_)
    targets["node"] = target_nodes
    targets["has_limits"] = np.isin(target_nodes, flows["target"][np.isfinite(flows["latency_limit"])])
    return Traffic(flows, targets, *_bands(flows))


def _bands(flows: Records) -> tuple[Records, int]:
    shift = (len(flows) // BANDS).bit_length()
    bands = records(BANDS + 1, demand=np.float64, class_end=np.int64)
    last_before = flows[np.minimum(np.arange(1, BANDS + 1) << shift, len(flows)) - 1] if len(flows) else None
    if last_before is not None:
        class_ends = np.searchsorted(flows["priority"], last_before["priority"], side="right")
        bands["demand"][1:], bands["class_end"][1:] = last_before["demand"], ((class_ends - 1) >> shift) + 1
    return bands, shift
