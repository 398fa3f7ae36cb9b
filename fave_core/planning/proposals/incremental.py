"""Scores plans of bundled links on a large network, by routing only what each plan can change.

All plans are scored on one weighted set of states. A new link is *relevant* in a state if its neighbour is down there,
or overloaded. One that is not changes no route and no rate. So a state's outcome depends only on the plan's relevant
links, usually one or none, and it is kept under those for every other plan that shares them.

Invariant: under the links that an outcome is kept for, none of the plan's other links is relevant. The new links' own
failures are counted one at a time, which is close enough to compare plans.
"""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fave_core.estimation.kept_states import MARGIN, KeptStates
from fave_core.estimation.kernels.tally import add_weights
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.model.rows import Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.appraisal import SEEDS_SCREENED, Appraiser, Blame, Hints, PlanScore
from fave_core.routing.kernels.arrays import NONE
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.workers import Run

# A new link: its neighbour's number, and how many others of the plan lie beside that before it.
NewLinkKey = tuple[int, int]


class Outcomes(NamedTuple):
    """Of some states, by ascending row: the flows that fail, and the old links that are overloaded."""

    rows: Integers
    failed: Bits
    overloaded: Bools

    def of(self, rows: Integers) -> "Outcomes":
        at = np.searchsorted(self.rows, rows)
        return Outcomes(rows, self.failed[at], self.overloaded[at])


class IncrementalAppraiser(Appraiser):
    """For networks whose parallel links are bundled, and plans with no new adjacency."""

    def __init__(self, run: Run, scenario: Scenario, flows: Integers, weights: Floats, states: int) -> None:
        super().__init__(scenario, flows, weights, run.rng_seed)
        self.today = Subject.of(scenario)
        kept = KeptStates(self.today, scenario.availability_fingerprint, run.rng_seed)
        spans = kept.head_spans(states)
        spans += kept.tail_spans(spans[-1].end, states // 2)
        blocks = kept.blocks(run, spans)
        self.states, self.weights = np.vstack([block.states for block in blocks]), kept.weights(spans)
        failed = kept.outcomes(run, blocks, [np.arange(len(block.states)) for block in blocks])
        overloaded = self.by_link(np.vstack([block.spare < 0 for block in blocks]))
        self.kept = {frozenset[NewLinkKey](): Outcomes(np.arange(len(failed)), failed, overloaded)}
        self.unavailability = np.zeros(len(scenario.flows))
        add_weights(failed, self.weights, self.unavailability)
        self.link_down = np.zeros((len(failed), len(scenario.links)), np.bool_)
        for column, element in enumerate(kept.oracle.elements[0]):
            is_down = self.states[:, column, None] if column < self.states.shape[1] else True
            self.link_down[:, list(self.today.elements[element].links)] |= is_down

    def by_link(self, by_arc: Bools, link_arcs: Integers | None = None) -> Bools:
        arcs = self.today.router.graph.link_arcs if link_arcs is None else link_arcs
        return by_arc[:, arcs[:, 0]] | (by_arc[:, arcs[:, 1]] & (arcs[:, 1] != NONE))

    def score(self, plan: tuple[Proposal, int]) -> PlanScore:
        score = self._score_of(PlanTrial(self, plan[0]).unavailability[self._flows], exact=False)
        # "Every target met" ends the search, so it gets a proper estimate.
        return super().score(plan) if score.meets_all else score

    def hints(self, plan: tuple[Proposal, int]) -> Hints:
        trial = PlanTrial(self, plan[0])
        unavailability = trial.unavailability[self._flows]
        chosen = self._screened(unavailability)
        screened = self._flows[chosen]
        likeliest = np.argsort(-self.weights, kind="stable")[: 8 * SEEDS_SCREENED]
        failed = unpack(trial.all_up[0].failed[likeliest], len(self.unavailability))[:, screened]
        blame: Blame = {}
        for row, flags in zip(likeliest[failed.any(axis=1)], failed[failed.any(axis=1)], strict=True):
            shares = (
                np.minimum(1.0, self.weights[row] / trial.unavailability[screened[flags]])
                * self._weights[chosen[flags]]
            )
            down = trial.columns[trial.flags(np.array([row]), trial.keys)[0] & (trial.columns != NONE)]
            blame[tuple(down.tolist())] = dict(zip(screened[flags].tolist(), shares.tolist(), strict=True))
        return self._hints_from(blame, trial.subject, plan[0], unavailability)


class PlanTrial:
    """One plan on the appraiser's states."""

    def __init__(self, appraiser: IncrementalAppraiser, proposal: Proposal) -> None:
        self._appraiser, self._proposal = appraiser, proposal
        number, copies = {link.name: k for k, link in enumerate(appraiser.network.links)}, Counter[int]()
        self.keys: list[NewLinkKey] = []
        for _, beside in proposal.neighbours:
            neighbour = number[beside]
            self.keys.append((neighbour, copies[neighbour]))
            copies[neighbour] += 1
        self._neighbours = [neighbour for neighbour, _ in self.keys]

    @cached_property
    def subject(self) -> Subject:
        return replace(self._appraiser.subject_with(self._proposal), flows=self._appraiser.today.flows)

    @cached_property
    def columns(self) -> Integers:
        """The elements of today's risks, of what is always down, and of the new links, in this plan's network."""
        old_links, today = len(self._appraiser.network.links), Oracle(self._appraiser.today).elements[0]
        return np.concatenate([today + len(self.keys) * (today >= old_links), old_links + np.arange(len(self.keys))])

    def flags(self, rows: Integers, up: list[NewLinkKey] | frozenset[NewLinkKey]) -> Bools:
        flags, states = np.ones((len(rows), len(self.columns)), np.bool_), self._appraiser.states
        flags[:, : states.shape[1]] = states[rows]
        flags[:, len(self.columns) - len(self.keys) :] = [key not in up for key in self.keys]
        return flags

    @cached_property
    def all_up(self) -> tuple[Outcomes, Bools]:
        return self._outcomes(np.arange(len(self._appraiser.weights)), np.ones(len(self.keys), np.bool_))

    @cached_property
    def unavailability(self) -> Floats:
        (outcomes, relevant), weights, total = (
            self.all_up,
            self._appraiser.weights,
            self._appraiser.unavailability.copy(),
        )

        def add_change(rows: Integers, old: Bits, new: Bits, chance: float) -> None:
            add_weights(new & ~old, chance * weights[rows], total)
            add_weights(old & ~new, -chance * weights[rows], total)

        rows = np.flatnonzero(relevant.any(axis=1))
        add_change(rows, self._appraiser.kept[frozenset()].failed[rows], outcomes.failed[rows], 1.0)
        for k, link in enumerate(self._proposal.new_links):
            rows = np.flatnonzero(relevant[:, k])
            without = self._outcomes(rows, np.arange(len(self.keys)) != k)[0]
            add_change(rows, outcomes.failed[rows], without.failed, link.failure_probability)
        return np.maximum(total, 0.0)

    def _outcomes(self, rows: Integers, up: Bools) -> tuple[Outcomes, Bools]:
        """With the marked new links up: these states' outcomes, and which of the links are relevant in each."""
        found = self._appraiser.kept[frozenset()].of(rows)
        neighbour_down, relevant = (
            self._appraiser.link_down[rows][:, self._neighbours],
            np.zeros((len(rows), len(up)), np.bool_),
        )
        while True:
            # One link can move traffic onto another's neighbour, so look again until no more turn out relevant.
            more = (neighbour_down | found.overloaded[:, self._neighbours]) & up & ~relevant
            if not len(changed := np.flatnonzero(more.any(axis=1))):
                return found, relevant
            relevant |= more
            _, first, group = np.unique(pack(relevant[changed]), axis=0, return_index=True, return_inverse=True)
            for number, flags in enumerate(relevant[changed[first]]):
                at, links = changed[group.ravel() == number], frozenset(self.keys[k] for k in np.flatnonzero(flags))
                _, found.failed[at], found.overloaded[at] = self._kept_or_routed(rows[at], links)

    def _kept_or_routed(self, rows: Integers, up: frozenset[NewLinkKey]) -> Outcomes:
        kept = self._appraiser.kept.get(up)
        if len(missing := np.setdiff1d(rows, kept.rows, assume_unique=True) if kept else rows):
            router, flags = self.subject.router, self.flags(missing, up)
            failed, (offered, capacity) = router.failures_and_loads(flags, self.columns)
            old_arcs = router.graph.link_arcs[: len(self._appraiser.network.links)]
            fresh = Outcomes(missing, failed, self._appraiser.by_link(offered > capacity * (1 - MARGIN), old_arcs))
            if kept:
                order = np.argsort(np.concatenate([kept.rows, missing]))
                fresh = Outcomes(*(np.concatenate(parts)[order] for parts in zip(kept, fresh, strict=True)))
            kept = self._appraiser.kept[up] = fresh  # Another thread may overwrite it, which costs only time.
        assert kept is not None
        return kept.of(rows)
