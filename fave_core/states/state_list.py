"""States in order of falling probability, and exact samples of all the others.

The first states of the list are the *head*, and the rest the *tail*. They are the two strata of SEED-VRE+. The
algorithm is in `kernels/listing.py`.
"""

import numpy as np

from fave_core.runtime.arrays import Bools, Floats, Records, grown, records
from fave_core.states.kernels.listing import Listing, RiskOrder, Tail, draw_states, list_states, write_state_flags

# The list takes about 100 bytes a state.
MAX_HEAD_STATES = 2**22


class StateList:
    """States in order of falling probability, listed as far as they are asked for."""

    def __init__(self, probabilities: Floats) -> None:
        risk = np.argsort(-probabilities, kind="stable")
        hazards = -np.log1p(-probabilities[risk])
        remaining = np.append(np.cumsum(hazards[::-1])[::-1], 0.0)
        self._risk_order = RiskOrder(risk, np.log(probabilities[risk]) + hazards, remaining)
        whole = np.int64
        self._listing = Listing(
            states=records(0, prefix=whole, position=whole, log_probability=np.float64),
            branches=records(0, prefix=whole, position=whole, mass=np.float64, split_by=whole),
            heap=records(0, distance=np.float64, node=np.uint32),
            sizes=np.zeros(2, np.int64),
        )
        self._tail_masses = {0: 1.0}
        self._last_tail: tuple[int, Tail] | None = None
        self.longest = min(2 ** len(risk), MAX_HEAD_STATES)

    def states(self, first: int, end: int) -> Bools:
        flags = np.zeros((end - first, len(self._risk_order.risk)), np.bool_)
        write_state_flags(self._risk_order, self._listed(end).states, first, flags)
        return flags

    def probabilities(self, first: int, end: int) -> Floats:
        return np.exp(self._listed(end).states["log_probability"][first:end])

    def tail_mass(self, size: int) -> float:
        """The probability of all but the first `size` states: a plain sum, never 1 less a sum."""
        if size not in self._tail_masses:
            branches = self._listed(size).branches[: 2 * size]
            mass = np.where(branches["split_by"] >= size, branches["mass"], 0.0).sum()
            self._tail_masses[size] = min(1.0, float(mass))
        return self._tail_masses[size]

    def tail(self, size: int) -> Tail:
        if self._last_tail is None or self._last_tail[0] != size:
            listing = self._listed(size)
            branches: Records = listing.branches[: 2 * size]
            branches = branches[branches["split_by"] >= size]
            self._last_tail = size, Tail(self._risk_order, listing.states, branches, np.cumsum(branches["mass"]))
        return self._last_tail[1]

    def _listed(self, size: int) -> Listing:
        old = self._listing
        if size > len(old.states):
            room = max(size, 2 * len(old.states))
            self._listing = Listing(
                grown(old.states, room), grown(old.branches, 2 * room), grown(old.heap, room + 2), old.sizes
            )
        if size > old.sizes[0]:
            list_states(self._risk_order, self._listing, size)
        return self._listing


def draw_from(tail: Tail, rng: np.random.Generator, count: int) -> Bools:
    """Independent states of the tail, each with its true probability given that it is in the tail."""
    risks = len(tail.risk_order.risk)
    flags = np.zeros((count, risks), np.bool_)
    draw_states(tail, rng, np.zeros(risks + 1, np.int64), flags)
    return flags
