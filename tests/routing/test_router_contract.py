"""A router does what it declares, and planning relies on nothing else."""

from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.model.scenario import flows_compete
from fave_core.routing.least_metric import LeastMetricRouter
from fave_core.routing.router import Router
from fave_core.routing.simulator import ROUTERS, build_router
from fave_core.runtime.cache import CACHE
from tests.support.networks import network, random_network, random_states, with_profiles


@pytest.mark.parametrize("routing", ROUTERS)
def test_every_policy_is_what_it_declares(routing):
    for seed in range(20):
        scenario = random_network(seed, routing=routing)
        router = build_router(scenario)
        assert router.flows_compete == flows_compete(scenario)
        elements = np.arange(router.link_count)
        states = random_states(seed, len(elements), 5)
        if router.routes_ignore_load:
            halves = [replace(scenario, flows=scenario.flows[first::2]) for first in (0, 1)]
            apart = sum(build_router(half).with_capacities(1e-3).loads(states, elements).offered for half in halves)
            assert apart == pytest.approx(router.loads(states, elements).offered)


class Overflowing(Router):
    """Routes depend on load: past 10 in all, everybody is moved off the first link."""

    def __init__(self, graph, traffic):
        super().__init__(graph, traffic)
        self._inner = LeastMetricRouter(graph, traffic)
        self._avoided = np.arange(int(traffic.flows["demand"].sum() > 10))

    def state_cost(self, risks_down):
        return 1e-5

    def outcomes(self, states, elements, slots=None, last_cause=2):
        return self._inner.outcomes(*self._with_avoided(states, elements), slots, last_cause)

    def explain(self, down, slot=0):
        return self._inner.explain(np.append(down, self._avoided))

    def overloads(self, states, elements, rows, slots):
        return self._inner.overloads(*self._with_avoided(states, elements), rows, slots)

    def _with_avoided(self, states, elements):
        return np.hstack([states, np.ones((len(states), len(self._avoided)), bool)]), np.append(elements, self._avoided)


@pytest.fixture
def overflowing(monkeypatch):
    monkeypatch.setitem(ROUTERS, "ecmp", Overflowing)
    links = [("A", "B", 100, 1e-4), ("A", "C", 5, 1e-4), ("C", "B", 5, 1e-4), ("D", "E", 100, 1e-4)]
    CACHE.clear()
    yield network(links, [("A", "B", 8, 0.999)], routing="ecmp")
    CACHE.clear()


def test_a_sale_is_judged_in_full_where_routes_depend_on_load(overflowing):
    sold = fave.Flow(name="New", source="D", target="E", demand=3, priority=5)
    assert fave.admit(overflowing, flows=[sold]).harmed == ["F1"]
    assert fave.admit(overflowing, "D", "E").max_demand == 2


def test_what_a_router_has_not_declared_is_refused(overflowing):
    with pytest.raises(fave.InputError, match="cannot be sized"):
        fave.size(overflowing, 10)
    with pytest.raises(fave.InputError, match="traffic that varies"):
        fave.estimate(with_profiles(overflowing, 1))
