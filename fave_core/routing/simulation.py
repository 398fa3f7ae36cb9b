"""One state explained: every flow's rate, route and cause, and every link's load."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fave_core.errors import require
from fave_core.model.directions import link_directions
from fave_core.model.risks import elements, find_elements
from fave_core.model.rules import CAUSES
from fave_core.model.scenario import Scenario, flow_indices, flows_compete, slot_grid
from fave_core.results import Result, as_dicts, as_frame
from fave_core.routing.router import RoutedState, Router
from fave_core.routing.simulator import build_router
from fave_core.runtime.arrays import Integers
from fave_core.runtime.bitsets import unpack

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, slots=True)
class FlowOutcome:
    name: str
    rate: float
    served: bool
    cause: str | None


@dataclass(frozen=True, slots=True)
class LinkLoad:
    """One direction of a link. `utilization` is 0 where it is down or unlimited.

    A degraded link is up, with a `remaining_share` below 1. Its `capacity` is what is left.
    """

    name: str
    source: str
    target: str
    offered: float
    carried: float
    capacity: float | None
    up: bool
    utilization: float
    remaining_share: float = 1.0


@dataclass(frozen=True, slots=True)
class Hop:
    link: str
    source: str
    target: str
    share: float


class _RouteFinder:
    """Finds one flow's route on demand. It is pickled as its scenario and failures, and routed again when needed."""

    def __init__(self, scenario: Scenario, down: Integers, slot: int | None) -> None:
        self._scenario = scenario
        self._down = down
        self._slot = slot

    def __reduce__(self) -> tuple[Any, ...]:
        return _RouteFinder, (self._scenario, self._down, self._slot)

    @cached_property
    def routed(self) -> tuple[Router, RoutedState, int]:
        router = build_router(self._scenario)
        slot = router.busiest_slot if self._slot is None else self._slot
        return router, router.explain(self._down, slot), slot

    def __call__(self, flow: str) -> tuple[Hop, ...]:
        return flow_route(self._scenario, self.routed[1], flow_indices(self._scenario, [flow])[0])


@dataclass(frozen=True, repr=False)
class Simulation(Result):
    """The result of `simulate`.

    Attributes
    ----------
    flows : tuple
        Each has a `name`, its `rate`, whether it is `served` and, if not, the `cause`: "disconnected", "congested" or
        "latency".
    links : tuple
        One for each direction of each link, with its `name`, `source`, `target` and `capacity`, whether it is `up`,
        the load `offered` and `carried`, its `utilization`, and the `remaining_share` of its capacity.
    rerouted : tuple of str
        The flows that have a route, but not the one that they have with nothing down.
    slot : int or None
        The slot whose traffic was routed, from 0. None for fixed traffic.
    at : datetime or None
        When that slot begins, on the scenario's local clock.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.simulate(fave.load_scenario("abilene"), ["KSCYng>IPLSng"])
    <Simulation: 131 of 132 flows served, 29 rerouted>
    """

    flows: tuple[FlowOutcome, ...]
    links: tuple[LinkLoad, ...]
    rerouted: tuple[str, ...]
    _route: Callable[[str], tuple[Hop, ...]] = field(repr=False, compare=False)
    slot: int | None = None
    at: datetime | None = None

    def route(self, flow: str) -> tuple[Hop, ...]:
        """Return the links that a flow uses, from its source on.

        Parameters
        ----------
        flow : str
            The flow's name.

        Returns
        -------
        tuple
            Each has the `link`, its `source` and `target` in the direction used, and the flow's `share` on it. Empty if
            the flow is disconnected.
        """
        return self._route(flow)

    def _summary(self) -> str:
        served = sum(flow.served for flow in self.flows)
        return f"{served:,} of {len(self.flows):,} flows served, {len(self.rerouted):,} rerouted"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each flow."""
        return as_frame(self.flows, FlowOutcome)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        when = {"slot": self.slot, "at": self.at.isoformat()} if self.at else {}
        return when | {"flows": as_dicts(self.flows, FlowOutcome), "links": as_dicts(self.links, LinkLoad)}


def simulate(scenario: Scenario, fail: Iterable[str] = (), *, at: str | datetime | None = None) -> Simulation:
    """Route one state: the named links, nodes and risk groups down, and all else up.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    fail : iterable of str, optional
        What is down, whatever its probability. Where two things share a name, put "link:", "node:" or "group:" first.
    at : str or datetime, optional
        Where traffic varies, the moment whose slot is routed, in ISO 8601. By default the busiest slot.

    Returns
    -------
    Simulation

    Raises
    ------
    InputError
        If a name is unknown or ambiguous, or if there is a time but no profile.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.simulate(fave.load_scenario("five-node"), fail=["7", "8"]).flows[0].cause
    'disconnected'
    """
    down = np.array(find_elements(elements(scenario), [fail] if isinstance(fail, str) else fail), np.int64)
    grid = slot_grid(scenario)
    require(at is None or grid is not None, "Traffic is fixed here, so all times are alike. Leave the time out.")
    slot = grid.slot_at(at) if grid and at is not None else None
    routes = _RouteFinder(scenario, down, slot if flows_compete(scenario) else None)
    router, state, slot = routes.routed
    causes = failure_causes(router, down, slot)
    outcomes = zip(scenario.flows, state.rates.tolist(), causes, strict=True)
    return Simulation(
        flows=tuple(FlowOutcome(flow.name, rate, cause is None, cause) for flow, rate, cause in outcomes),
        links=_link_rows(scenario, state),
        rerouted=tuple(scenario.flows[index].name for index in np.flatnonzero(state.rerouted)),
        _route=routes,
        slot=slot if router.slot_count > 1 else None,
        at=grid.moment(slot) if grid and router.slot_count > 1 else None,
    )


def failure_causes(router: Router, down: Integers, slot: int) -> list[str | None]:
    """Say why each flow fails with these elements down, or None where it is served."""
    flows = router.flow_count
    state = np.ones((1, len(down)), np.bool_)
    causes = np.full(flows, None, object)
    for number, cause in reversed(list(enumerate(CAUSES))):
        causes[unpack(router.outcomes(state, down, np.array([slot]), number).failed[0], flows)] = cause
    return causes.tolist()


def flow_route(scenario: Scenario, state: RoutedState, flow: int) -> tuple[Hop, ...]:
    shares = state.route(flow)
    leaving: dict[str, list[Hop]] = {}
    for index, direction in np.argwhere(shares > 0):
        link = scenario.links[index]
        source, target = (link.target, link.source) if direction else (link.source, link.target)
        leaving.setdefault(source, []).append(Hop(link.name, source, target, float(shares[index, direction])))
    hops = leaving.pop(scenario.flows[flow].source, [])
    for hop in hops:  # The list grows as it is read, which visits the nodes breadth first.
        hops.extend(leaving.pop(hop.target, []))
    return tuple(hops)


def _link_rows(scenario: Scenario, state: RoutedState) -> tuple[LinkLoad, ...]:
    offered = state.by_link(state.offered).tolist()
    carried = state.by_link(state.carried).tolist()
    rows = []
    for index, link in enumerate(scenario.links):
        share = float(state.remaining_shares[index])
        for direction, (source, target, capacity, _) in enumerate(link_directions(link)):
            load = offered[index][direction]
            left = capacity and capacity * (share or 1.0)
            figures = (load, carried[index][direction], left, share > 0, load / left if left else 0.0, share)
            rows.append(LinkLoad(link.name, source, target, *figures))
    return tuple(rows)
