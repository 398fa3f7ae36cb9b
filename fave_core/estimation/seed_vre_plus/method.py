"""SEED-VRE+: stratified sampling, with each flow's SEEDs (its minimal cut sets) as a control variate.

There are two strata. The *head* is the most probable states, which are all routed. The *tail* is the rest, which is
sampled. Let R be 1 in a state where the flow fails, and I be 1 in a state that contains one of its known SEEDs:

    unavailability = P[R = 1 in the head] + P[I = 1 in the tail] + E[R - I in the tail]

The first term is exact (`seeds/head.py`). The second is the probability of a union of SEEDs, and needs no routing
(`unions.py`). Only the third needs routed samples, and it is nearly always 0 (`rounds.py`). Each step grows the head or
the sample, whichever should narrow the intervals sooner (`scheduling.py`).

Where traffic varies, the head is judged in every slot, and each sample in one. The SEEDs are then those that hold in
every slot, and R - I has the rest.

Invariant: the SEEDs are fixed before a sample is drawn, so the estimate is unbiased however few of them are known.
This method is not in the paper; it builds on SEED-VRE (section IV-C). `docs/methods.md` has a worked example.
"""

from collections.abc import Iterator

import numpy as np

from fave_core.estimation.estimator import Estimator
from fave_core.estimation.seed_vre_plus import unions
from fave_core.estimation.seed_vre_plus.connectivity import StoreWithCuts, connectivity_test_pays
from fave_core.estimation.seed_vre_plus.rounds import Round, pooled_bounds, rounds_to_pool
from fave_core.estimation.seed_vre_plus.scheduling import MIN_SAMPLES, Forecast, SamplingMove, next_move
from fave_core.estimation.seeds.head import Head
from fave_core.estimation.seeds.shrinking import learn_by_shrinking
from fave_core.runtime.arrays import Bits, Bools, Floats
from fave_core.runtime.bitsets import pack, word_count
from fave_core.runtime.workers import Run
from fave_core.states.intervals import Bounds
from fave_core.states.oracle import Oracle
from fave_core.states.states import States
from fave_core.states.streams import Stream

# The first head holds every single failure, within these limits.
FIRST_HEAD = (256, 2000)
# Where the tail is this large, a longer head will not find its SEEDs, and shrinking samples may.
LARGE_TAIL = 0.1
# The share of a step's routed states that shrinking may use.
SHRINKING_SHARE = 0.15
# Failures with no SEED that are kept for shrinking.
MAX_UNEXPLAINED_STATES = 512
# Smaller masses than this cannot be divided by, and are beyond any meaning.
NEGLIGIBLE = 1e-280
# Every state is routed where there are no more than this many, and that takes no longer than this.
MAX_EXACT_STATES = 2**14
MAX_EXACT_SECONDS = 0.2
# Checking a forecast takes one core a while, the longer the more flows. So it is not done after less routing than this.
MIN_STEP_SECONDS = 0.01
MIN_STEP_SECONDS_PER_FLOW = 1e-5
# With no limit from the user, it gives up after about this much routing.
WORK_LIMIT_SECONDS = 120
# Unrouted draws for each routed sample, so that a count of 0 in them hardly widens the interval.
MIN_DRAWS_PER_SAMPLE = 4


class SeedVrePlus(Estimator):
    """With `favours_time`, states are spent freely where they are quick: steps are longer, and a small network gets
    the exact answer. A study, which counts states, turns that off.
    With `lists_cuts`, the head's store holds the SEEDs of disconnection however large the network."""

    def __init__(self, oracle: Oracle, *, favours_time: bool = True, lists_cuts: bool = False) -> None:
        super().__init__(oracle)
        with_cuts = (
            not lists_cuts and oracle.flow_count > unions.MAX_INDIVIDUAL_UNIONS and connectivity_test_pays(oracle)
        )
        self.head = Head(oracle, StoreWithCuts(oracle) if with_cuts else None)
        head_cost = oracle.every_slot_cost
        self.default_budget = int(np.clip(WORK_LIMIT_SECONDS / oracle.state_cost / head_cost**0.5, 100_000, 5_000_000))
        self._max_individual_unions = unions.MAX_INDIVIDUAL_UNIONS if self.head.seeds.lists_every_seed else 0
        self._rounds: list[Round] = []
        self._shared_sample: unions.SharedSample | None = None
        self._unexplained: list[tuple[Bools, Bits]] = []
        every = self.head.list.longest
        small = favours_time and every <= MAX_EXACT_STATES and every * oracle.state_cost * head_cost < MAX_EXACT_SECONDS
        self._first_head = (
            every if small else max(1, int(np.clip(len(oracle.probabilities) + 1, *np.divide(FIRST_HEAD, head_cost))))
        )
        min_step_seconds = max(MIN_STEP_SECONDS, MIN_STEP_SECONDS_PER_FLOW * oracle.flow_count)
        self._min_growth = int(min_step_seconds / oracle.state_cost) if favours_time else 0
        # How many unrouted draws each routed sample may be given before they would take most of the time.
        draw_cost = 5e-7 + 1e-8 * word_count(oracle.flow_count)  # seconds, fitted to the benchmarks
        self._draws_per_sample = np.clip(oracle.state_cost / draw_cost / 2, 32, 128)
        if with_cuts:  # Each draw then also needs a test of connectivity, whose cost grows with the network.
            self._draws_per_sample = np.clip(oracle.state_cost / (2e-6 * len(oracle.probabilities)), 4, 32)

    def bounds(self) -> Bounds:
        floor = self.head.failing.copy()
        if self.exact:
            return Bounds.exactly(floor)
        ceiling = floor + self.head.tail_mass
        rounds = rounds_to_pool(self._rounds)
        return pooled_bounds(rounds, floor, ceiling) if rounds else Bounds(floor, floor, ceiling).within(floor, ceiling)

    def advance(self, run: Run, wanted: Floats, open_flows: Bools, budget: int) -> Iterator[float]:
        self._rounds = rounds_to_pool(self._rounds)
        wanted = np.maximum(wanted, self.head.tail_mass * 1e-12)
        few_open = bool(open_flows.sum() <= self._max_individual_unions)
        forecast = Forecast(self._rounds, wanted, self._draws_per_sample, exact_unions=few_open)
        unfinished = self._unfinished_round()
        if few_open and unfinished and (open_flows & ~unfinished.has_individual_union).any():
            # Refine each flow's union probability first: that needs no routing.
            self._refine_individual_unions(
                run.independent(self.evaluations), unfinished, forecast, unfinished.samples, open_flows
            )
            return
        if self.head.size:
            step = next_move(self.head, forecast, self.evaluations, budget - self.evaluations, self._min_growth)
        else:
            size = self._first_head if self._first_head <= budget else max(1, min(FIRST_HEAD[0], budget // 2))
            step = SamplingMove(size, MIN_SAMPLES, np.inf, finishes=True)
        end = self.evaluations + step.remaining
        for _ in self._take_step(run, step, forecast, budget, open_flows):
            yield self.evaluations / end

    def _take_step(
        self, run: Run, step: SamplingMove, forecast: Forecast, budget: int, open_flows: Bools
    ) -> Iterator[None]:
        before = self.evaluations - self.head.size
        for _ in self.head.grow(run, step.head_size):
            self.evaluations = before + self.head.size
            self.exact = self.head.holds_every_state
            yield
        self.exhausted = self.head.tail_mass < NEGLIGIBLE
        if self.exhausted:
            return
        samples = min(step.samples, budget - self.evaluations)
        if self._unexplained and not step.finishes and self.head.tail_mass > LARGE_TAIL:
            states, flows = (
                np.vstack(parts)[:MAX_UNEXPLAINED_STATES] for parts in zip(*self._unexplained, strict=True)
            )
            allowance = int(SHRINKING_SHARE * samples / self.oracle.every_slot_cost)
            if self.oracle.varies:  # Only a failure in every slot can be shrunk to a SEED.
                states = states[: allowance // 2]
                flows = flows[: len(states)] & self.oracle.route_all(run, States.of(states)).failed
            spent = learn_by_shrinking(run, self.oracle, self.head.seeds, states, flows & pack(open_flows), allowance)
            self.evaluations = self.evaluations + spent
            samples = samples - spent
        if samples > 0:
            run = run.independent(self.evaluations)
            current = self._prepare_round(run.independent(Stream.SHARED_UNION), forecast, samples, open_flows)
            yield from self._sample(run, current, samples)

    @property
    def _basis(self) -> tuple[int, int]:
        return self.head.size, len(self.head.seeds)

    def _unfinished_round(self) -> Round | None:
        """The last round can go on while its head and SEEDs still stand."""
        return self._rounds[-1] if self._rounds and self._rounds[-1].basis == self._basis else None

    def _prepare_round(self, run: Run, forecast: Forecast, samples: int, open_flows: Bools) -> Round:
        """The round that takes the next samples, with unions fine enough for them."""
        head = self.head
        mass = self.head.tail_mass
        flows = len(open_flows)
        current = self._unfinished_round()
        # A few flows each get a union of their own. Otherwise one unrouted sample serves them all.
        individual = open_flows | (flows <= self._max_individual_unions)
        individual &= individual.sum() <= self._max_individual_unions
        samples += current.samples if current else 0
        if current is None:
            current = Round(self._basis, mass, head.failing.copy(), head.seeds.flows_with_seeds)
            self._shared_sample = None
        if not individual.all() and not (individual.any() and current.samples):
            self._shared_sample = self._shared_sample or unions.SharedSample(head)
            errors = np.where(individual, np.inf, forecast.union_errors(mass, samples))
            draws = (MIN_DRAWS_PER_SAMPLE * samples, int(self._draws_per_sample * samples))
            current.tail_explained = self._shared_sample.refine(run, errors, *draws)
            current.has_individual_union[:] = False
        if individual.any():
            self._refine_individual_unions(run, current, forecast, samples, individual)
        if not current.samples:
            self._rounds.append(current)
        return current

    def _refine_individual_unions(
        self, run: Run, current: Round, forecast: Forecast, samples: int, flows: Bools
    ) -> None:
        errors = forecast.union_errors(current.tail_mass, samples)
        too_wide = flows & ((current.tail_explained.half_width > errors) | (not current.samples))
        if too_wide.any():  # Each time takes a pass over the head.
            found = unions.individually(run.independent(Stream.INDIVIDUAL_UNIONS), self.head, too_wide, errors)
            current.tail_explained = current.tail_explained.unless(too_wide, found)
        current.has_individual_union |= flows

    def _sample(self, run: Run, current: Round, samples: int) -> Iterator[None]:
        """The SEEDs are fixed before the first sample, so those that a sample reveals serve only later rounds."""
        head = self.head
        self._unexplained = []
        unexplained = 0
        draw = head.strata.sampler(head.size, run.rng(Stream.TAIL))
        for drawn, outcomes in self.oracle.route(run, samples, lambda first, end: draw(end - first), every_slot=False):
            states = drawn.down
            failed = outcomes.failed
            revealing = current.add(failed, head.seeds.explained(states))
            self.evaluations += len(states)
            if unexplained < MAX_UNEXPLAINED_STATES and revealing.any():
                self._unexplained.append((states[revealing], failed[revealing]))
                unexplained += int(revealing.sum())
            yield
