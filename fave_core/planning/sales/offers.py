"""One sale, offered three ways: unprotected, protected by a backup path, and freely rerouted."""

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
from fave_core.routing.simulation import simulate
from fave_core.runtime.workers import RunOptions, start_run

UNPROTECTED = "unprotected"
PROTECTED = "protected"
REROUTED = "rerouted"


@dataclass(frozen=True)
class Offer:
    """`flow` is as it would be sold. `routes` has the primary and any backup, and `shared` what those share."""

    kind: str
    flow: Flow
    routes: tuple[Route, ...]
    shared: tuple[Element, ...]
    judgement: Judgement

    @property
    def estimate(self) -> FlowEstimate:
        return self.judgement.sold[0]

    @property
    def promise(self) -> float:
        """The availability that can be promised: the low end of its interval."""
        return 1 - self.estimate.high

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
    """The pinned offers never fall back on the ordinary route. One for which there is no path is left out,
    and a backup that is too slow for the flow is no path."""
    require(flows_compete(scenario), "Max-flow routing has no paths to pin. Choose shortest-path or ECMP.")
    free = replace(flow, paths=(), fallback=True)
    finder = PathFinder(scenario, flow)
    candidates: dict[str, tuple[Route, ...]] = {}
    if shortest := finder.shortest():
        candidates[UNPROTECTED] = (shortest,)
    if pair := finder.diverse_pair():
        candidates[PROTECTED] = pair
    candidates[REROUTED] = (simulate(replace(scenario, flows=(free,), proposals=())).route(flow.name),)

    offers: list[Offer] = []
    with start_run(**options) as run:
        control = AdmissionControl(
            run.part("Checking today's promises", 0, 0.1), scenario, protect_missed=protect_missed
        )
        for kind, routes in candidates.items():
            paths = tuple(tuple(Step(link=hop.link) for hop in route) for route in routes)
            sold = free if kind == REROUTED else replace(flow, paths=paths, fallback=False)
            span = (len(offers) / len(candidates), (len(offers) + 1) / len(candidates))
            judgement = control.judge(run.part(f"Judging the {kind} offer", *span), control.sale([sold]))
            links = [[hop.link for hop in route] for route in routes]
            shared = finder.risks.shared(links[0], links[1], flow) if kind == PROTECTED else ()
            offers.append(Offer(kind, sold, routes, shared, judgement))
            run.monitor.report("Judging the offers", span[1], tuple(offers))
    return tuple(offers)
