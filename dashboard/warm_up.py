"""Compiles every kernel, or loads it from the cache, by running each kind of analysis on a bundled example."""

from dataclasses import replace

from fave_core.estimation.comparison import estimate_together
from fave_core.estimation.estimate import estimate
from fave_core.estimation.study import study
from fave_core.model.scaling import scaled
from fave_core.model.scenario import Scenario
from fave_core.model.shapes import SHAPES, give_profile
from fave_core.planning.causes import explain_flow
from fave_core.planning.proposals import plan
from fave_core.planning.sales import admit
from fave_core.planning.sizing import size
from fave_core.planning.sla.breach_risk import sla
from fave_core.routing.simulation import simulate
from fave_core.runtime.workers import RunOptions, single_threaded_run
from fave_core.states.oracle import NetworkUnderTest, Oracle


def compile_every_kernel(small: Scenario, loaded: Scenario) -> None:
    """`loaded` must be large enough to be routed by detours. What the first page needs comes first."""
    one_thread: RunOptions = {"workers": 1}
    flow = small.flows[0].name
    few = replace(loaded, flows=loaded.flows[::8])
    twins = (replace(each, name=f"{each.name} again") for each in loaded.flows)
    many = replace(loaded, flows=(*loaded.flows, *twins))  # Only a slow network's states are remembered.
    for scenario in (small, loaded, many, scaled(few, demand_scale=1e-3)):
        estimate(scenario, samples=400, **one_thread)
    simulate(small)
    oracle = Oracle(NetworkUnderTest.of(give_profile(small, next(iter(SHAPES)), [flow])))
    oracle.slot_loads(oracle.nothing_down())
    explain_flow(small, flow, **one_thread)
    size(scaled(small, demand_scale=3), max(each.demand for each in small.flows), **one_thread)
    narrower = replace(loaded, links=(replace(loaded.links[0], capacity=1), *loaded.links[1:]))
    estimate_together(single_threaded_run(1), [loaded, narrower], precision=1.0)
    plan(small, 1, optimise=False, **one_thread)
    admit(small, flow=flow, demand=small.flows[0].demand, headroom=False, **one_thread)
    sla(small, mttr=4, flows=[flow], **one_thread)
    simulate(replace(small, flows=(replace(small.flows[0], paths=((),)),)))
    study(small, flows=[flow], samples=100, **one_thread)
    estimate(loaded, "is", flows=[loaded.flows[0].name], samples=100, **one_thread)
    estimate(replace(small, routing="max-flow"), samples=100, **one_thread)
    simulate(replace(small, routing="max-flow"))
