"""One sale, offered three ways: unprotected, protected by a backup path, and freely rerouted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

from fave_core.errors import require
from fave_core.estimation.estimate import FlowEstimate
from fave_core.model.document import rows_to_dicts
from fave_core.model.risks import Element
from fave_core.model.rows import Flow, Step
from fave_core.model.scenario import Scenario, flows_compete
from fave_core.planning.sales.admission import AdmissionControl, Judgement
from fave_core.planning.sales.diversity import PathFinder, Route
from fave_core.planning.sales.enquiry import Design
from fave_core.routing.simulation import simulate
from fave_core.runtime.workers import RunOptions, start_run

UNPROTECTED = "unprotected"
PROTECTED = "protected"
REROUTED = "rerouted"
# For each flow, its primary and any backup.
Routes = dict[str, tuple[Route, ...]]


@dataclass(frozen=True)
class Offer:
    """The `design` has the flows as they would be sold. `shared` is what their primaries and backups share.

    `flow`, `routes` and `estimate` are those of its weakest flow.
    """

    kind: str
    design: Design
    routes_of: Routes
    shared: tuple[Element, ...]
    judgement: Judgement

    @property
    def estimate(self) -> FlowEstimate:
        return max(self.judgement.sold, key=lambda flow: flow.high)

    @property
    def flow(self) -> Flow:
        return next(flow for flow in self.design.flows if flow.name == self.estimate.name)

    @property
    def routes(self) -> tuple[Route, ...]:
        return self.routes_of[self.estimate.name]

    @property
    def promise(self) -> float:
        """The availability that can be promised: the low end of its interval."""
        return 1 - self.estimate.high

    def at(self, site: str) -> FlowEstimate:
        """The weakest of the flows that start or end there."""
        own = {flow.name for flow in self.design.flows if site in (flow.source, flow.target)}
        return max((flow for flow in self.judgement.sold if flow.name in own), key=lambda flow: flow.high)

    def to_dict(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "admissible": self.judgement.admissible,
            "availability": self.promise,
            "routes": [[hop.link for hop in route] for route in self.routes],
            "shared": [risk.qualified_name for risk in self.shared],
            "harmed": [flow.name for flow in self.judgement.harmed],
            "flow": rows_to_dicts("flows", (self.flow,))[0],
        }


def protection_offers(
    scenario: Scenario, flow: Flow, *, protect_missed: bool = False, **options: Unpack[RunOptions]
) -> tuple[Offer, ...]:
    require(flows_compete(scenario), "Max-flow routing has no paths to pin. Choose shortest-path or ECMP.")
    return offers_for([Design(scenario, (flow,))], protect_missed=protect_missed, **options)


def offers_for(
    designs: Sequence[Design], *, protect_missed: bool = False, **options: Unpack[RunOptions]
) -> tuple[Offer, ...]:
    """The pinned offers never fall back on the ordinary route. One for which some flow has no path is left out,
    and a backup that is too slow for the flow is no path."""
    offers: list[Offer] = []
    with start_run(**options) as run:
        for number, design in enumerate(designs):
            done = number / len(designs)
            part = run.part("Judging the offers", done, done)
            control = AdmissionControl(part, design.scenario, protect_missed=protect_missed)
            for kind, routes, shared in _ways_to_route(design):
                flows = tuple(_pinned(flow, () if kind == REROUTED else routes[flow.name]) for flow in design.flows)
                judgement = control.judge(part, control.sale(flows))
                offers.append(Offer(kind, replace(design, flows=flows), routes, shared, judgement))
                run.monitor.report("Judging the offers", done, tuple(offers))
    return tuple(offers)


def _ways_to_route(design: Design) -> Iterator[tuple[str, Routes, tuple[Element, ...]]]:
    scenario = design.scenario
    if flows_compete(scenario):
        finders = {flow: PathFinder(scenario, flow) for flow in design.flows}
        shortest: Routes = {flow.name: (path,) for flow, finder in finders.items() if (path := finder.shortest())}
        # A second access circuit is of no use to a single path.
        if len(shortest) == len(finders) and design.circuits_each < 2:
            yield UNPROTECTED, shortest, ()
        pairs = {flow: pair for flow, finder in finders.items() if (pair := finder.diverse_pair())}
        if len(pairs) == len(finders):
            shared = (
                risk
                for flow, (primary, backup) in pairs.items()
                for risk in finders[flow].risks.shared(_links(primary), _links(backup), flow)
            )
            likeliest_first = sorted(dict.fromkeys(shared), key=lambda risk: -risk.probability)
            yield PROTECTED, {flow.name: pair for flow, pair in pairs.items()}, tuple(likeliest_first)
    free = simulate(replace(scenario, flows=tuple(_pinned(flow, ()) for flow in design.flows), proposals=()))
    yield REROUTED, {flow.name: (free.route(flow.name),) for flow in design.flows}, ()


def _links(route: Route) -> list[str]:
    return [hop.link for hop in route]


def _pinned(flow: Flow, routes: Sequence[Route]) -> Flow:
    """With no routes, it is free."""
    paths = tuple(tuple(Step(link=link) for link in _links(route)) for route in routes)
    return replace(flow, paths=paths, fallback=not paths)
