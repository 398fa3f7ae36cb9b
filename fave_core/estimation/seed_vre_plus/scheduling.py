"""How SEED-VRE+ spends its next states: on a larger head, or on more samples of the tail.

A larger head shrinks the tail's mass, and with it every interval. More samples narrow them by the square root. From
the counts so far, a `Forecast` says how many samples each size of head would need, and the cheapest sum is chosen.
Invariant: the choice depends on counts and on the network's size, never on the clock, so results are reproducible.
"""

from dataclasses import dataclass

import numpy as np

from fave_core.estimation.seed_vre_plus.rounds import Round
from fave_core.estimation.seeds.head import Head
from fave_core.runtime.arrays import Floats
from fave_core.states.intervals import Z_95, ZERO_COUNT_LIMIT

# The least that a step draws, to check the forecast.
MIN_SAMPLES = 128
# A forecast is trusted up to this many times the work so far, or up to this many states if they are quick to route.
LOOKAHEAD_FACTOR = 12
MIN_LOOKAHEAD_STATES = 400_000
LOOKAHEAD_SECONDS = 60
# A state of the head takes this share of a sample's time: it has fewer risks down, and needs no unrouted draws.
HEAD_STATE_SHARE = 0.7
# The shares of a half-width left to the routed samples, and to the union; their squares add up to under 1.
ROUTED_SHARE = 0.95
UNION_SHARE = 0.3
# Where a flow's routed samples leave more than that, its union may take this share of it.
SPARE_SHARE = 0.6
# The shares of a step's work that are tried for the head.
HEAD_SHARES = (0, 0.1, 0.25, 0.5, 0.8)
# With 10,000 flows, the unluckiest needs this many times more samples, beyond what a count of 0 would.
MAX_SAFETY_MARGIN = 1


@dataclass(frozen=True)
class SamplingMove:
    head_size: int
    samples: int
    remaining: float  # states to the end, by this forecast
    finishes: bool


class Forecast:
    """Half-widths to come, if the tail's samples go on looking like those of the latest rounds."""

    def __init__(self, rounds: list[Round], wanted: Floats, draws_per_sample: float, *, exact_unions: bool) -> None:
        self._rounds = rounds
        self._wanted = wanted
        self._draws_per_sample = draws_per_sample
        samples = max(1, sum(each.samples for each in rounds))
        counts = sum((each.counts for each in rounds), np.zeros((3, len(wanted))))
        # Among many flows, some count is high by chance. So go by the lower end of each, and look again soon.
        failures, unexplained, rescues = np.maximum(np.sqrt(counts) - 1, 0) ** 2 / samples
        self._spread = np.sqrt(unexplained + rescues)
        self._safety_factor = 1 + MAX_SAFETY_MARGIN * min(1.0, np.log10(len(wanted)) / 4) * counts[1:].any()
        with_seeds = self._spread if exact_unions else np.hypot(self._spread, np.sqrt(failures / draws_per_sample))
        self._deviation = np.minimum(with_seeds, np.sqrt(failures))

    def samples_needed(self, mass: float) -> float:
        """Solves mass * (z * deviation / sqrt(n) + unseen / n) = wanted, for the hardest flow.

        Once a flow has some counts, a third of the allowance for unseen ones is left.
        """
        open_ = self._wanted < mass / 2
        if not open_.any():
            return 0.0
        room = ROUTED_SHARE * self._wanted[open_] / mass
        slope = Z_95 * self._deviation[open_]
        with_counts = np.max((slope + np.sqrt(slope**2 + 4 * ZERO_COUNT_LIMIT / 3 * room)) / (2 * room)) ** 2
        return float(max(with_counts, ZERO_COUNT_LIMIT / room.min()))

    def samples_expected(self, mass: float) -> float:
        """As `samples_needed`, but allowing for the few counts that the unluckiest flow will get on the way."""
        wanted = self._wanted[self._wanted < mass / 2].min(initial=np.inf)
        return max(self.samples_needed(mass), self._safety_factor * ZERO_COUNT_LIMIT * mass / (ROUTED_SHARE * wanted))

    def samples_held(self, mass: float) -> float:
        """What the samples so far are worth in a tail of this mass."""
        return sum(each.samples * (mass / each.tail_mass) ** 2 for each in self._rounds if each.tail_mass < 2 * mass)

    def union_errors(self, mass: float, samples: int) -> Floats:
        """How well the unions must be known, so as not to show beside the routed samples of this round."""
        routed = mass * (Z_95 * self._spread / np.sqrt(samples) + ZERO_COUNT_LIMIT / samples)
        spare = np.sqrt(np.maximum(self._wanted**2 - routed**2, 0.0))
        return np.maximum(UNION_SHARE * np.maximum(self._wanted, routed), SPARE_SHARE * spare)


def next_move(head: Head, forecast: Forecast, routed: int, left: int, min_growth: int = 0) -> SamplingMove:
    """Take the cheapest way to finish, where the forecast reaches that far.

    Otherwise double the work, split between head and sample so as to gain most. Work is counted in samples: a state
    of the head is judged in every slot, and so may cost more. `routed` and `left` count states.
    """
    head_cost = head.oracle.every_slot_cost
    spent = int(routed + (head_cost - 1) * head.size)
    within_reach = min(MIN_LOOKAHEAD_STATES, int(LOOKAHEAD_SECONDS / head.oracle.state_cost))
    finish = _cheapest_finish(head, forecast, min(max(LOOKAHEAD_FACTOR * spent, within_reach), left))
    if finish is not None:
        size, samples = finish
        remaining = size - head.size + samples
        growth = max(1, int(max(spent, min_growth) / head_cost))
        if size - head.size > growth:  # The forecast is checked on the way, with a few samples.
            return SamplingMove(head.size + growth, max(MIN_SAMPLES, spent // 16), remaining, True)
        mass = head.list.tail_mass(size)
        surely_needed = forecast.samples_needed(mass) - forecast.samples_held(mass)
        at_most = max(spent / 3, min(2 * spent, 10 * min_growth))  # A long step may well overshoot.
        return SamplingMove(size, int(max(min(surely_needed, at_most), MIN_SAMPLES, spent / 16)), remaining, True)

    allowance = min(spent, left)

    def samples_beside(size: int) -> int:
        return allowance - int((size - head.size) * head_cost)

    def shortfall(size: int) -> float:
        mass = head.list.tail_mass(size)
        return forecast.samples_expected(mass) / (forecast.samples_held(mass) + samples_beside(size))

    sizes = [min(head.list.longest, head.size + int(share * allowance / head_cost)) for share in HEAD_SHARES]
    size = min(sizes, key=shortfall)
    return SamplingMove(size, samples_beside(size), max(LOOKAHEAD_FACTOR * spent, shortfall(size) * allowance), False)


def _cheapest_finish(head: Head, forecast: Forecast, horizon: int) -> tuple[int, float] | None:
    best = None
    cheapest = float(horizon)
    size = head.size
    while (head_work := (size - head.size) * head.oracle.every_slot_cost * HEAD_STATE_SHARE) < cheapest:
        mass = head.list.tail_mass(size)
        samples = max(0.0, forecast.samples_expected(mass) - forecast.samples_held(mass))
        if head_work + samples <= cheapest:
            best = (size, samples)
            cheapest = head_work + samples
        if size == head.list.longest:
            break
        size = min(head.list.longest, int(1.3 * size) + 1)
    return best
