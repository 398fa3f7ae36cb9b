"""Synthetic traffic: the demand between two nodes is in proportion to the product of their masses."""

from dataclasses import replace

import numpy as np

from fave_core.errors import require
from fave_core.formats.options import DEFAULT_PEAK_UTILIZATION
from fave_core.formats.values.names import Namer
from fave_core.model.consistency import ROW_LIMITS
from fave_core.model.rows import LARGEST, Flow, is_lan
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.routing.simulation import simulate
from fave_core.runtime.arrays import Bools, Floats

MASS_SPREAD = 0.5  # the standard deviation of the logarithm of each node's random factor


def with_gravity_traffic(
    scenario: Scenario,
    *,
    flow_count: int | None = None,
    peak_utilization: float = DEFAULT_PEAK_UTILIZATION,
    availability_target: float | None = None,
    rng_seed: int = 1,
) -> Scenario:
    """The scenario with generated flows in place of its own, between all connected pairs or `flow_count` of them.

    A node's mass is its attached capacity times a random factor. With no failure, the busiest link is offered
    `peak_utilization` of its capacity.
    """
    require(0 < peak_utilization < LARGEST, f"The peak utilization is {peak_utilization:g}. Give a share above 0.")
    require(flow_count is None or flow_count > 0, f"The flow count is {flow_count}. Give 1 or more.")
    names = sorted(node.name for node in scenario.nodes)  # so that the order of rows plays no part
    index = {name: position for position, name in enumerate(names)}
    pairs = np.argwhere(_reachable(scenario, index))
    require(len(pairs) > 0, "Traffic needs nodes that are linked. Add links first.")
    count = min(flow_count or len(pairs), len(pairs))
    limit = ROW_LIMITS["flows"]
    require(count <= limit, f"{count:,} pairs are past the limit of {limit:,} flows. Give a smaller flow count.")
    rng = np.random.default_rng(rng_seed)
    masses = _attached_capacity(scenario, index) * rng.lognormal(0, MASS_SPREAD, len(names))
    pairs = pairs[np.sort(rng.choice(len(pairs), count, replace=False))]
    weights = (masses / masses.max())[pairs].prod(axis=1)
    namer = Namer()
    ends = [(names[source], names[target]) for source, target in pairs.tolist()]
    titles = [namer.unique(f"{source} to {target}") for source, target in ends]
    target_field = {} if availability_target is None else {"availability_target": availability_target}

    def flows(demands: Floats) -> tuple[Flow, ...]:
        rows = zip(titles, ends, demands.tolist(), strict=True)
        return tuple(Flow(name=name, source=a, target=b, demand=rate, **target_field) for name, (a, b), rate in rows)  # type: ignore[arg-type]

    # Routes do not depend on load, so one trial run gives the scale. Its load is too low to congest any link.
    min_capacity = min((link.capacity for link in scenario.links if link.capacity), default=1.0)
    trial = weights * (0.5 * min_capacity / (weights.sum() or 1))
    routing = scenario.routing if flows_compete(scenario) else "shortest-path"
    peak = max(load.utilization for load in simulate(replace(scenario, routing=routing, flows=flows(trial))).links)
    require(peak > 0, "Generated traffic is scaled to the links' capacities, but crosses none that has one. Give some.")
    require(float(trial.max()) / peak * peak_utilization <= LARGEST, "The peak utilization is too large. Lower it.")
    return replace(scenario, flows=flows(trial / peak * peak_utilization), synthetic_traffic=True)


def _reachable(scenario: Scenario, index: dict[str, int]) -> Bools:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order

    count = len(index)
    linked = np.zeros((count, count), np.bool_)
    for link in scenario.links:
        linked[index[link.source], index[link.target]] = True
        linked[index[link.target], index[link.source]] |= link.duplex
    forwarding = linked.copy()
    if flows_compete(scenario):
        forwarding[[index[node.name] for node in scenario.nodes if not node.transit]] = False
    # A node with no transit still sends its own traffic, so each search starts from a copy that has all its links.
    graph = csr_array(np.pad(np.vstack([forwarding, linked]), ((0, 0), (0, count))), dtype=float)
    reachable = np.zeros_like(linked)
    for node in range(count):
        reachable[node, breadth_first_order(graph, count + node, return_predecessors=False)[1:]] = True
    np.fill_diagonal(reachable, False)
    lans = [index[node.name] for node in scenario.nodes if is_lan(node)]
    reachable[lans, :] = reachable[:, lans] = False
    return reachable


def _attached_capacity(scenario: Scenario, index: dict[str, int]) -> Floats:
    """An unlimited link counts as much as the largest other."""
    largest = max((link.capacity for link in scenario.links if link.capacity), default=1.0)
    attached = np.zeros(len(index))
    for link in sorted(scenario.links, key=lambda link: link.capacity or largest):
        attached[[index[link.source], index[link.target]]] += link.capacity or largest
    return attached
