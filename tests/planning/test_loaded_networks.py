"""The shortcuts for large, loaded networks agree with plain estimates."""

from dataclasses import replace

import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.proposals import optimiser
from fave_core.planning.proposals.building import LinkBuilder, Terms, apply_proposal
from fave_core.planning.proposals.incremental import IncrementalAppraiser, PlanTrial
from fave_core.runtime.cache import CACHE
from fave_core.runtime.workers import start_run
from tests.support.networks import loaded_network

LOADED = loaded_network(3, cities=16)


@pytest.mark.parametrize("same_ducts", [False, True])
def test_incremental_scores_are_close_to_full_estimates_whatever_was_scored_before(same_ducts):
    builder = LinkBuilder(LOADED, Terms(same_ducts=same_ducts))
    busiest = [row.name for row in fave.rank(LOADED, "utilization").links]
    links = {link.name: link for link in LOADED.links}
    plans = [
        builder.proposal("P", (builder.beside(links[busiest[k]]) for k in ks)) for ks in ([0], [1, 2], [0, 0, 1, 5])
    ]
    flows = np.arange(len(LOADED.flows))
    with start_run() as run:
        warm, cold = (IncrementalAppraiser(run, builder, flows, np.ones(len(flows)), 2048) for _ in range(2))
    for proposal in plans:
        found = PlanTrial(warm, proposal).unavailability()
        full = np.array([flow.unavailability for flow in fave.estimate(apply_proposal(LOADED, proposal)).flows])
        assert found == pytest.approx(full, rel=0.03, abs=5e-7)
        assert np.abs(full - warm.unavailability).max() > 1e-4
    assert np.array_equal(found, PlanTrial(cold, plans[-1]).unavailability())


@pytest.mark.slow
def test_the_incremental_search_does_as_well_as_the_plain_one(monkeypatch):
    met = []
    for limit in (0, np.inf):
        monkeypatch.setattr(optimiser, "MAX_PLAIN_APPRAISAL_SECONDS", limit)
        met.append([each.targets_met for each in fave.plan(LOADED, 2).proposals])
    assert met[0][4] >= met[1][4] - 2 > met[0][0]


def test_seed_scores_are_estimates_with_the_link_forced_down_and_do_not_depend_on_what_was_kept():
    unreached = [flow.name for flow in fave.estimate(LOADED).flows if flow.verdict == "unreached"]
    ranking = fave.rank(LOADED, workers=3)
    for row in ranking.links[::12]:
        links = [replace(link, failure_probability=1) if link.name == row.name else link for link in LOADED.links]
        flows = fave.estimate(replace(LOADED, links=links), flows=unreached).flows
        assert row.low <= sum(flow.high for flow in flows) and sum(flow.low for flow in flows) <= row.high
        assert row.high - row.low <= 0.02 * max(row.score, 0.01 * ranking.links[0].score)
    CACHE.clear()
    assert fave.rank(LOADED, workers=1) == ranking
