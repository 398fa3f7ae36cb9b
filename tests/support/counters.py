"""Counters computed from a scenario's true traffic, and the error of what is deduced from them."""

from datetime import datetime, timedelta

import numpy as np

from fave_core import with_fixed_traffic
from fave_core.deduction.counters import Counter, Topology
from fave_core.deduction.routes import Routes
from fave_core.formats.export.sheets import csv_bytes


def sent(scenario):
    """[flow, slot]."""
    profiles = {profile.name: np.asarray(profile.values) for profile in scenario.profiles}
    always = np.ones(len(scenario.profiles[0].values) if profiles else 1)
    return np.array([flow.demand * profiles.get(flow.profile, always) for flow in scenario.flows])


def link_counters(topology):
    return [Counter(*ends, links) for ends, links in topology.between.items()]


def true_counters(scenario, down=(), rates=None, noise=0.0, rng_seed=1):
    """Each counter's series, by its heading: 'A>B', '>A' or 'A>'."""
    topology = Topology(scenario)
    edges = [Counter(*ends) for node in topology.routers for ends in ((None, node), (node, None))]
    counters = link_counters(topology) + edges
    loads = Routes(topology, counters, _fixed(scenario)).matrix(frozenset(down)) @ (
        sent(scenario) if rates is None else rates
    )
    loads *= 1 + noise * np.random.default_rng(rng_seed).standard_normal(loads.shape)
    return {f"{it.source or ''}>{it.target or ''}": row for it, row in zip(counters, loads, strict=True)}


def as_file(counters):
    """A column for each counter, and a row for each hour. NaN is an empty cell."""
    rows = [
        [str(datetime(2026, 3, 2) + timedelta(hours=slot)), *("" if np.isnan(rate) else rate for rate in rates)]
        for slot, rates in enumerate(np.array(list(counters.values())).T.tolist())
    ]
    return "counters.csv", csv_bytes([["time", *counters], *rows])


def worst_loads(scenario):
    """For each link and direction, the highest 95th percentile with any one link down, or none."""
    topology = Topology(scenario)
    routes = Routes(topology, link_counters(topology), _fixed(scenario))
    rates = sent(scenario)
    states = [frozenset(), *(frozenset([link.name]) for link in scenario.links)]
    return np.max([np.percentile(routes.matrix(down) @ rates, 95, axis=1) for down in states], axis=0)


def error(found, truth):
    """The summed absolute error over the summed truth."""
    return np.abs(found - truth).sum() / truth.sum()


def _fixed(scenario):
    return with_fixed_traffic(scenario).flows
