"""Scores plans of bundled links on a large network, by routing only what each plan can change.

All plans are scored on one weighted set of states. A new link is *relevant* in a state if its neighbour is down there,
or overloaded. One that is not changes no route and no rate. So a state's outcome depends only on the plan's relevant
links, usually one or none, and it is cached under those for every other plan that shares them.

Invariant: under the links that an outcome is cached for, none of the plan's other links is relevant. The new links' own
failures are counted one at a time, which is close enough to compare plans.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fave_core.estimation.default_estimate import default_estimate
from fave_core.model.directions import capacities_each_way
from fave_core.model.rows import Proposal
from fave_core.planning.proposals.appraisal import STATES_SCREENED, Appraiser, Hints, PlanScore
from fave_core.planning.proposals.building import LinkBuilder
from fave_core.routing.outcomes import Outcomes
from fave_core.routing.router import either_way
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import pack
from fave_core.runtime.workers import Run
from fave_core.states.cache import MARGIN, CachedStates, RowCache, StateCache
from fave_core.states.states import States
from fave_core.states.strata import SampleSizes

# A new link: its neighbour's number, and how many others of the plan lie beside that before it.
NewLinkKey = tuple[int, int]


@dataclass
class Routed:
    """Of some states: the flows that fail, and the old links that may be overloaded."""

    outcomes: Outcomes
    overloaded: Bools

    @staticmethod
    def join(parts: Sequence["Routed"]) -> "Routed":
        return Routed(Outcomes.join([part.outcomes for part in parts]), np.vstack([part.overloaded for part in parts]))

    def __getitem__(self, rows: Integers) -> "Routed":
        return Routed(self.outcomes[rows], self.overloaded[rows])

    @property
    def nbytes(self) -> int:
        return self.outcomes.nbytes + self.overloaded.nbytes


class IncrementalAppraiser(Appraiser):
    """For networks whose parallel links are bundled, and plans with no new adjacency."""

    def __init__(self, run: Run, builder: LinkBuilder, flows: Integers, weights: Floats, head: int) -> None:
        scenario = builder.scenario
        super().__init__(scenario, flows, weights, run.rng_seed)
        cache = StateCache(self.today, scenario.availability_fingerprint, run.rng_seed)
        self.oracle = cache.oracle
        sizes = SampleSizes(int(head / self.oracle.every_slot_cost**0.5), head // 2)
        states = CachedStates.join(cache.weighted_blocks(run, sizes))
        self.states = States(states.down, states.slots, states.weights)
        self.with_no_new_link = Routed(cache.outcomes(run, states), either_way(states.spare < 0))
        self._with_new_links: dict[frozenset[NewLinkKey], RowCache] = {}
        # The states give only what a plan changes. They are too few to tell today's close verdicts.
        self.unavailability = default_estimate(run, scenario, self.today).outcome.bounds.value
        self.link_down = self.oracle.remaining_shares(states) == 0
        # One network with a twin beside every link stands for all plans, each of which only gives it capacities.
        twins = builder.proposal("Twins", map(builder.beside, scenario.links))
        self._with_twins = self.network_with(twins).router
        self._capacities = np.array([capacities_each_way(link) for link in (*scenario.links, *twins.new_links)])

    def columns(self, new_links: int) -> Integers:
        """The elements of today's risks and of what is always down, in a network with this many more links."""
        today = self.oracle.elements[0]
        return today + new_links * (today >= len(self.network.links))

    def flags(self, rows: Integers) -> Bools:
        """For `columns`."""
        always_down = len(self.today.always_down)
        return np.pad(self.states.down[rows], ((0, 0), (0, always_down)), constant_values=True)

    def routed_with(self, up: frozenset[NewLinkKey], rows: Integers) -> Routed:
        links = len(self.network.links)

        def route(new: Integers) -> Routed:
            copies = np.append(np.ones(links), np.bincount([neighbour for neighbour, _ in up], minlength=links))
            capacities: Floats = np.where(copies[:, None] > 0, self._capacities, 0.0)  # 0 times unlimited is no number.
            router = self._with_twins.with_capacities(capacities * copies[:, None].astype(np.float64))
            slots = self.states.slots[rows[new]]
            outcomes, loads = router.outcomes_and_loads(self.flags(rows[new]), self.columns(links), slots)
            return Routed(outcomes, either_way(loads.offered[:, :links] > loads.capacity[:, :links] * (1 - MARGIN)))

        return (self._with_new_links.get(up) or self._with_new_links.setdefault(up, RowCache(Routed.join))).rows(
            rows, route
        )

    def score(self, plan: tuple[Proposal, int]) -> PlanScore:
        score = self._score_of(PlanTrial(self, plan[0]).unavailability()[self._flows], exact=False)
        # "Every target met" ends the search, so it gets a proper estimate.
        return super().score(plan) if score.meets_all else score

    def rough_score(self, proposal: Proposal) -> PlanScore:
        """From the likeliest states alone. They show nearly all that a plan changes, for a fifth of the routing."""
        return self._score_of(PlanTrial(self, proposal).unavailability(STATES_SCREENED)[self._flows], exact=False)

    def hints(self, plan: tuple[Proposal, int]) -> Hints:
        trial = PlanTrial(self, plan[0])
        unavailability = trial.unavailability()[self._flows]
        chosen = self._screened(unavailability)
        likeliest = np.argsort(-self.states.weights, kind="stable")[:STATES_SCREENED]
        shares = trial.routed(likeliest)[0].outcomes.of_flows(self._flows[chosen]).shares(len(chosen))
        columns = self.columns(len(plan[0].new_links))
        downs = [columns[flags] for flags in self.flags(likeliest)]
        blame = self._blame(downs, self.states.weights[likeliest, None] * shares, chosen, unavailability)
        return self._hints_from(blame, self.network_with(plan[0]), plan[0], unavailability)


class PlanTrial:
    """One plan on the appraiser's states."""

    def __init__(self, appraiser: IncrementalAppraiser, proposal: Proposal) -> None:
        self._appraiser = appraiser
        self._proposal = proposal
        number = {link.name: k for k, link in enumerate(appraiser.network.links)}
        copies = Counter[int]()
        self.keys: list[NewLinkKey] = []
        for _, beside in proposal.neighbours:
            neighbour = number[beside]
            self.keys.append((neighbour, copies[neighbour]))
            copies[neighbour] += 1
        self._neighbours = [neighbour for neighbour, _ in self.keys]

    def unavailability(self, states: int | None = None) -> Floats:
        """With what the plan changes in this many of the first states, or in all."""
        today = self._appraiser.with_no_new_link
        at_stake = self._appraiser.link_down[:, self._neighbours] | today.overloaded[:, self._neighbours]
        rows = np.flatnonzero(at_stake[:states].any(axis=1))
        weights = self._appraiser.states.weights[rows]
        routed, relevant = self.routed(rows)
        gained, lost = np.zeros((2, len(self._appraiser.unavailability)))
        routed.outcomes.add_change_to(gained, lost, today.outcomes[rows], weights)
        for k, link in enumerate(self._proposal.new_links):
            at = np.flatnonzero(relevant[:, k])
            without = self.routed(rows[at], failed=k)[0]
            without.outcomes.add_change_to(gained, lost, routed.outcomes[at], link.failure_probability * weights[at])
        return np.maximum(self._appraiser.unavailability + (gained - lost), 0.0)

    def routed(self, rows: Integers, failed: int | None = None) -> tuple[Routed, Bools]:
        """With every new link up but that one: these states' outcomes, and which of the links are relevant in each."""
        up = np.array([k != failed for k in range(len(self.keys))], np.bool_)
        found = self._appraiser.with_no_new_link[rows]
        neighbour_down = self._appraiser.link_down[:, self._neighbours][rows]
        relevant = np.zeros((len(rows), len(up)), np.bool_)
        while True:
            # One link can move traffic onto another's neighbour, so look again until no more turn out relevant.
            more = (neighbour_down | found.overloaded[:, self._neighbours]) & up & ~relevant
            if not len(changed := np.flatnonzero(more.any(axis=1))):
                return found, relevant
            relevant |= more
            _, first, group = np.unique(pack(relevant[changed]), axis=0, return_index=True, return_inverse=True)
            for number, flags in enumerate(relevant[changed[first]]):
                at = changed[group.ravel() == number]
                routed = self._appraiser.routed_with(frozenset(self.keys[k] for k in np.flatnonzero(flags)), rows[at])
                found.outcomes[at] = routed.outcomes
                found.overloaded[at] = routed.overloaded
