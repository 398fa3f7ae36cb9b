"""States a second beside NetGraph, and the time to the default precision beside Monte Carlo."""

from dataclasses import replace

import numpy as np

import fave_core as fave
from fave_core.model.risks import elements
from fave_core.states.intervals import Z_95
from tests.benchmarks.measure import seconds, table
from tests.benchmarks.netgraph import NetGraph

STATES = 3000
PEER_SECONDS = 3


def one_to_three_failures(risks):
    rng, states = np.random.default_rng(1), np.zeros((STATES, risks), bool)
    for state in states:
        state[rng.choice(risks, min(risks, rng.integers(1, 4)), replace=False)] = True
    return states


def microseconds(scenario, states, *, screen=True):
    simulator = fave.Simulator(scenario)
    if not screen:
        simulator._router._screen = None
    simulator.failed(states)
    return (
        seconds(lambda: [simulator.failed(chunk).shape for chunk in np.array_split(states, 10)])[0] / len(states) * 1e6
    )


def kernel_row(name, scenario):
    states, peer = one_to_three_failures(len(fave.Simulator(scenario).risks)), NetGraph(scenario)
    count = int(np.clip(PEER_SECONDS / seconds(lambda: peer.failing_flows(states[0]))[0], 5, STATES))
    theirs = seconds(lambda: [peer.failing_flows(state) for state in states[:count]], 1)[0] / count * 1e6
    ours, routed = (microseconds(scenario, states, screen=screen) for screen in (True, False))
    ecmp = microseconds(replace(scenario, routing="ecmp"), states)
    return name, len(scenario.flows), ours, ecmp, theirs, theirs / ours, routed, theirs / routed


def seconds_a_sample(scenario):
    """For Monte Carlo that routes every sample, repeats included, with the routing shared evenly by two workers."""
    chances = np.array([risk.probability for risk in elements(scenario) if risk.probability > 0])
    return microseconds(scenario, np.random.default_rng(1).random((STATES, len(chances))) < chances) / 1e6 / 2


def precision_row(name, scenario):
    fave.estimate(scenario, samples=2000)
    (two, result), (one, _) = (seconds(lambda w=workers: fave.estimate(scenario, workers=w)) for workers in (2, 1))
    value = np.array([flow.unavailability for flow in result.flows])
    wanted = 0.01 * np.maximum(value, [(1 - flow.availability_target) / 10 for flow in result.flows])
    needed = np.max(value * (1 - value) * (Z_95 / np.maximum(wanted, 1e-150)) ** 2)
    converged = "" if result.converged else " (not converged)"
    return (
        name + converged,
        result.evaluations,
        two,
        one / two,
        needed,
        needed * seconds_a_sample(scenario),
    )


def run(scenarios):
    table(
        "One thread, states of one to three failures; NetGraph takes the first of the same states",
        [
            "Scenario",
            "Flows",
            "µs a state",
            "With ECMP",
            "NetGraph µs",
            "Times faster",
            "µs, no screen",
            "Times faster",
        ],
        (kernel_row(*item) for item in scenarios.items()),
    )
    table(
        "The default precision on every flow, two workers; Monte Carlo routes every sample, and is extrapolated",
        ["Scenario", "States", "Seconds", "Gain over one worker", "Monte Carlo states", "Monte Carlo seconds"],
        (precision_row(*item) for item in scenarios.items()),
    )
