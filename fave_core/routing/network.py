"""A scenario's nodes, links and risks as arrays."""

import math

import numpy as np

from fave_core.model.bundles import bundles
from fave_core.model.risks import Element
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.routing.kernels.arrays import NONE, Graph
from fave_core.runtime.arrays import Integers, records, starts


class NodeNumbers:
    """The number by which traffic leaves each node, and the one by which it arrives.

    They are the same but for a node with no transit. That is split in two, one half with only the arcs out and the
    other with only the arcs in, so that no route can pass through it.
    """

    def __init__(self, scenario: Scenario) -> None:
        names = sorted(node.name for node in scenario.nodes)
        split = sorted(node.name for node in scenario.nodes if not node.transit and flows_compete(scenario))
        self.leaving = {name: number for number, name in enumerate(names)}
        self.arriving = self.leaving | {name: number for number, name in enumerate(split, len(names))}
        self.count = len(names) + len(split)


def build_graph(scenario: Scenario, elements: list[Element]) -> Graph:
    numbers = NodeNumbers(scenario)
    found = bundles(scenario)
    nodes = numbers.count
    arcs = records(len(found), metric=np.float64, tail=np.uint32, head=np.uint32)
    arcs[:] = [(arc.metric, numbers.leaving[arc.source], numbers.arriving[arc.target]) for arc in found]
    incoming = records(len(found), arc=np.uint32, tail=np.uint32)
    incoming["arc"] = np.argsort(arcs["head"], kind="stable")
    incoming["tail"] = arcs["tail"][incoming["arc"]]

    link_arcs = np.full((len(scenario.links), 2), NONE, np.int32)
    member_rows = []
    for number, arc in enumerate(found):
        for link, direction, capacity in arc.members:
            link_arcs[link, direction] = number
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
        element_links=np.array([link for element in elements for link in element.affected_links], np.uint32),
        element_start=_offsets([len(element.affected_links) for element in elements]),
        element_share=np.array([element.remaining_share for element in elements], np.float64),
        ecmp=scenario.routing == "ecmp",
    )


def _offsets(lengths: list[int]) -> Integers:
    return np.cumsum([0, *lengths]).astype(np.uint32)
