"""Paths and SLA risk on a loaded network."""

from dataclasses import replace

import fave_core as fave
from fave_core.planning.sales.diversity import PathFinder
from tests.benchmarks.carriers import carrier
from tests.benchmarks.measure import seconds, table

PROTECTED_SHARE = 0.1


def with_protection(scenario):
    """A pinned primary and a diverse backup on every tenth flow, which then falls back."""
    flows, network = list(scenario.flows), replace(scenario, flows=())
    for index in range(0, len(flows), round(1 / PROTECTED_SHARE)):
        finder = PathFinder(network, flows[index])
        primary = finder.shortest()
        paths = [[{"link": hop.link} for hop in route] for route in (primary, finder.shortest(primary))]
        flows[index] = replace(flows[index], paths=paths)
    return replace(scenario, flows=flows)


def with_waypoints(scenario):
    """The same paths as segment lists: only the node at the middle of each is named."""
    ends = {link.name: link.target for link in scenario.links}
    flows = [
        replace(flow, paths=[[{"node": ends[path[len(path) // 2].link]}] for path in flow.paths])
        for flow in scenario.flows
    ]
    return replace(scenario, flows=flows)


def _rows(scenario):
    pinned, plain_seconds = with_protection(scenario), None
    cases = {"no paths": scenario, "pinned links": pinned, "waypoints": with_waypoints(pinned)}
    for name, case in cases.items():
        taken, result = seconds(lambda case=case: fave.estimate(case, workers=2))
        plain_seconds = plain_seconds or taken
        yield f"Estimate, {name}", taken, taken / plain_seconds, f"{result.evaluations:,} states"
    for period in ("month", "year"):
        taken, risk = seconds(lambda period=period: fave.sla(scenario, period, mttr=4, workers=2), repeats=1)
        yield (
            f"SLA risk, a {period}",
            taken,
            "",
            f"{risk.periods:,} {period}s" + ", not converged" * (not risk.converged),
        )


def run():
    fave.sla(fave.load_scenario("regional"))  # Loads the kernels.
    table(
        "rf1755 with a primary and a backup on a tenth of its flows, and its SLA risk with repairs of 4 hours",
        ["Case", "Seconds", "Times as long as with no paths", "Work"],
        _rows(carrier("rf1755")),
    )
