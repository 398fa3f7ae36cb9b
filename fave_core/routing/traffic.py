"""A scenario's flows as arrays."""

import math

import numpy as np
from numpy.typing import NDArray

from fave_core.model.paths import candidate_paths, legs
from fave_core.model.rows import Profile
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.routing.kernels.arrays import NONE, Paths, Slots, Traffic
from fave_core.routing.network import NodeNumbers
from fave_core.runtime.arrays import Floats, Integers, Records, records
from fave_core.runtime.cache import CACHE

# Loads are worked out for at most this many slots at a time.
MAX_TILE_SLOTS = 256


def build_traffic(scenario: Scenario) -> Traffic:
    numbers = NodeNumbers(scenario)
    given = scenario.flows
    reals = dict.fromkeys(("demand", "peak", "least_share", "latency_limit"), np.float64)
    wholes = dict.fromkeys(("profile", "priority", "index", "next"), np.int32)
    flows = records(len(given), **reals, **wholes, source=np.uint16, target=np.uint16)
    flows["demand"] = [flow.demand for flow in given]
    flows["least_share"] = (1 - np.array([flow.max_loss for flow in given]) * flows_compete(scenario)) * (1 - TOLERANCE)
    flows["latency_limit"] = [math.inf if flow.max_latency_ms is None else flow.max_latency_ms for flow in given]
    flows["priority"] = [flow.priority for flow in given]
    flows["source"] = [numbers.leaving[flow.source] for flow in given]
    flows["target"] = [numbers.arriving[flow.target] for flow in given]
    flows["index"] = np.arange(len(given))
    profiles = scenario.profiles if flows_compete(scenario) else ()
    names = {flow.profile for flow in given} if profiles else set()
    used = [profile for profile in profiles if profile.name in names]
    if used:
        number = {profile.name: number for number, profile in enumerate(used, 1)}
        flows["profile"] = [number.get(flow.profile or "", 0) for flow in given]
    slots = _build_slots(used, len(profiles[0].values) if profiles else 1)
    return _sorted_by_ends(flows, slots, _build_paths(scenario, numbers))


def sent_in_slot(traffic: Traffic, flows: Records, slot: int) -> Floats:
    return flows["demand"] * traffic.slots.by_slot[traffic.slots.distinct[slot]][flows["profile"]]


def busiest_slot(traffic: Traffic) -> int:
    """The first in which the most is sent."""
    slots = traffic.slots
    totals = slots.by_slot @ np.bincount(traffic.flows["profile"], traffic.flows["demand"], len(slots.by_profile))
    return int(slots.first[np.argmax(totals >= totals.max() * (1 - 1e-12))])


def _build_slots(profiles: list[Profile], count: int) -> Slots:
    key = (count, *(profile.values.digest for profile in profiles))
    if cached := CACHE.get(key):
        return cached
    values = np.array([np.ones(count), *(np.asarray(profile.values) for profile in profiles)]).T.copy()
    as_bytes = values.view(f"V{values[0].nbytes}").ravel()
    _, firsts, equal_to = np.unique(as_bytes, return_index=True, return_inverse=True)
    first, distinct = np.unique(firsts[equal_to], return_inverse=True)
    slots = _slots(values[first], first, distinct)
    return CACHE.put(key, slots, sum(array.nbytes for array in slots))


def with_demands(traffic: Traffic, indices: Integers, demands: Floats) -> Traffic:
    """The same traffic, with other demands for the flows at these places in the scenario."""
    flows = _copied(traffic.flows)
    flows["demand"][_inverse(flows["index"])[indices]] = demands
    return _with_peaks(traffic._replace(flows=flows))


def _copied(flows: Records) -> Records:
    return flows.take(np.arange(len(flows)))  # Far quicker than `copy`, for records.


def _slots(by_slot: Floats, first: Integers, distinct: Integers) -> Slots:
    shares = np.bincount(distinct) / len(distinct)
    return Slots(by_slot.T.copy(), by_slot, _tiles(by_slot), by_slot.max(axis=0), shares, first, distinct)


def _tiles(by_slot: Floats) -> NDArray[np.float32]:
    count = -(-len(by_slot) // MAX_TILE_SLOTS)
    padded = np.pad(by_slot, ((0, -len(by_slot) % count), (0, 0)))
    with np.errstate(over="ignore"):  # An infinite value only means that the load is added up exactly.
        return np.ascontiguousarray(padded.reshape(count, -1, by_slot.shape[1]).transpose(0, 2, 1), np.float32)


def _with_peaks(traffic: Traffic) -> Traffic:
    flows = traffic.flows
    flows["peak"] = flows["demand"] * traffic.slots.highest[flows["profile"]]
    return traffic


def in_slots(traffic: Traffic, chosen: Integers) -> Traffic:
    """The same flows with only these slots. One that is repeated weighs that much more."""
    kept, first, distinct = np.unique(traffic.slots.distinct[chosen], return_index=True, return_inverse=True)
    slots = _slots(traffic.slots.by_slot[kept], first, distinct)
    return _with_peaks(traffic._replace(flows=_copied(traffic.flows), slots=slots))


def _build_paths(scenario: Scenario, numbers: NodeNumbers) -> Paths:
    links = {link.name: link for link in scenario.links}
    link_number = {name: number for number, name in enumerate(links)}
    flow_rows = []
    step_rows = []
    step_start = [0]
    trees = dict[int, int]()
    for index, flow in enumerate(scenario.flows if flows_compete(scenario) else ()):
        if not flow.paths:
            continue
        first_path = len(step_start) - 1
        for path in candidate_paths(flow):
            for source, target, link in legs(flow, path, links):
                if link is None:
                    tree = trees.setdefault(numbers.arriving[target], len(trees))
                    step_rows.append((NONE, 0, numbers.leaving[source], numbers.arriving[target], tree))
                else:
                    step_rows.append((link_number[link], int(source != links[link].source), 0, 0, 0))
            step_start.append(len(step_rows))
        flow_rows.append((index, NONE, first_path, len(step_start) - 1))
    flows = records(len(flow_rows), index=np.int32, position=np.int32, first_path=np.int32, end_path=np.int32)
    steps = records(len(step_rows), link=np.int32, direction=np.int32, source=np.int32, target=np.int32, tree=np.int32)
    flows[:] = flow_rows
    steps[:] = step_rows
    return Paths(flows, np.array(step_start, np.int64), steps, _targets(np.array(list(trees), np.int64), []))


def _targets(nodes: Integers, with_limits: Integers | list[int]) -> Records:
    targets = records(len(nodes), node=np.uint32, has_limits=np.bool_)
    targets["node"] = nodes
    targets["has_limits"] = np.isin(nodes, with_limits)
    return targets


def _inverse(permutation: Integers) -> Integers:
    inverse = np.empty(len(permutation), np.int64)
    inverse[permutation] = np.arange(len(permutation))
    return inverse


def _sorted_by_ends(flows: Records, slots: Slots, paths: Paths) -> Traffic:
    """The detours list the pairs in this order too, so the flows on an arc are read in one sweep through memory."""
    pairs = flows["target"].astype(np.int64) << 16 | flows["source"]
    order = np.argsort(pairs, kind="stable")
    flows = flows.take(order)
    paths.flows["position"] = _inverse(order)[paths.flows["index"]]
    ordinary = np.delete(np.arange(len(flows)), paths.flows["position"])
    flows["next"] = NONE
    flows["next"][ordinary[:-1]] = np.where(np.diff(pairs[order][ordinary]) == 0, ordinary[1:], NONE)

    nodes = flows["target"][ordinary]
    targets = _targets(np.flatnonzero(np.bincount(nodes)), nodes[np.isfinite(flows["latency_limit"][ordinary])])
    return _with_peaks(Traffic(flows, targets, slots, paths))
