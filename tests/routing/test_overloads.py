"""The capacity that each flow needs of an overloaded link, against a plain sum over the flows that cross it."""

import numpy as np
import pytest

from fave_core.routing import overloads
from fave_core.routing.simulator import build_router
from tests.support.networks import random_network, random_states, with_profiles


def plain_needs(scenario, router, down, slot):
    """(the bundle's first link, its capacity, the flow, what it needs), where that is more than there is."""
    values = {profile.name: profile.values[slot] for profile in scenario.profiles}
    sent = [flow.demand * values.get(flow.profile, 1) for flow in scenario.flows]
    routed = router.explain(down)
    shares = np.array([routed.arc_shares(k) for k in range(len(sent))])
    for arc, capacity in enumerate(routed.outage.capacity):
        for k in np.flatnonzero(shares[:, arc]):
            flow = scenario.flows[k]
            rate = min(sent[k], flow.demand) * (1 - flow.max_loss)
            needed = sum(
                share * (amount if other.priority < flow.priority else min(amount, rate))
                for other, share, amount in zip(scenario.flows, shares[:, arc], sent, strict=True)
                if other.priority <= flow.priority
            )
            if rate and needed > capacity * (1 + 1e-6):
                yield router.graph.members["link"][router.graph.member_start[arc]], capacity, k, round(needed, 6)


@pytest.mark.parametrize("routing", ["ecmp", "shortest-path"])
def test_each_short_flow_needs_room_for_earlier_classes_and_its_own_rate(routing, monkeypatch):
    monkeypatch.setattr(overloads, "MAX_SHORT_FLOWS", 10)
    compared = 0
    for seed in range(25):
        scenario = with_profiles(random_network(seed, routing=routing), seed)
        router = build_router(scenario)
        elements = np.arange(router.link_count)
        states = random_states(seed, len(elements), 4)
        rows = np.array([0, 1, 1, 3])
        slots = np.arange(4) % router.slot_count
        found = router.overloads(states, elements, rows, slots)
        for case, (row, slot) in enumerate(zip(rows, slots, strict=True)):
            ours = [
                (found.links[at, 0], found.capacity[at], flow, round(needed, 6))
                for at, flow, needed in zip(found.overload, found.flow, found.needed, strict=True)
                if found.case[at] == case and needed > found.capacity[at] * (1 + 1e-6)
            ]
            plain = sorted(plain_needs(scenario, router, elements[states[row]], slot))
            assert np.array(sorted(ours)) == pytest.approx(np.array(plain))
            compared += len(plain)
    assert compared > 100
