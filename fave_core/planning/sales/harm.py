"""The model's rules for when a sale harms an existing flow, applied to intervals.

A flow that achieves its target is harmed if it then misses it. One whose verdict is undecided, before or after, is
harmed if the sale adds 1% or more of the downtime that its target allows. One that misses already is *worsened* if it
would be down a tenth longer, and that counts as harm only where such flows are protected.
"""

import numpy as np

from fave_core.estimation.stopping import DEFAULT_PRECISION, Goal
from fave_core.runtime.arrays import Bools, Floats
from fave_core.states.intervals import Bounds, independent_sum

# Of the downtime that a flow's target allows.
HARMFUL_SHARE = 0.01
# Of the downtime that a flow which misses its target has today.
WORSENING_SHARE = 0.1
# A target of 100% allows no downtime at all, and no sample could ever rule out all harm. This is 3 s a year.
MIN_RESOLUTION = 1e-7


class Harm:
    """What the differences so far say of each existing flow. Only the flows `at_stake` are ever marked."""

    def __init__(self, goal: Goal, before: Bounds, added: Bounds, at_stake: Bools) -> None:
        self.after = independent_sum([before, added]).clipped()
        self.achieved = at_stake & (before.high <= goal.allowed)
        self.missed = at_stake & (before.low > goal.allowed)
        self.undecided_before = at_stake & ~self.achieved & ~self.missed

        threshold = np.where(self.missed, WORSENING_SHARE * before.value, HARMFUL_SHARE * goal.allowed)
        finest = DEFAULT_PRECISION * np.maximum(before.value, goal.allowed)
        finest[goal.allowed == 0] = np.maximum(finest[goal.allowed == 0], MIN_RESOLUTION)
        # Looking again and again at many flows must not end in a wrong no, so a no needs a margin.
        surely_large = added.low - added.half_width > threshold
        surely_small = added.high < threshold
        # Whether it is known on which side of its threshold the difference lies, or no more can be asked.
        self.size_known = surely_large | surely_small | (added.half_width <= finest)
        self.is_large = (added.value >= threshold * (1 - 1e-9)) & (added.value > 0)

        self.safe = ~self.missed & at_stake & (self.after.high <= goal.allowed)
        self.loses_target = self.achieved & (self.after.low - self.after.half_width > goal.allowed)
        self.in_doubt = at_stake & ~self.missed & ~self.safe & ~self.loses_target
        # The upper end that would settle each flow if nothing more were seen.
        self.wanted: Floats = np.maximum(np.maximum(threshold, finest), (goal.allowed - before.high) * self.achieved)

    @property
    def worsened(self) -> Bools:
        return self.missed & self.size_known & self.is_large

    @property
    def pushed_off_target(self) -> Bools:
        """Flows that sat on their target, and get markedly more downtime."""
        return self.in_doubt & self.undecided_before & self.size_known & self.is_large

    @property
    def left_alone(self) -> Bools:
        return self.in_doubt & self.size_known & ~self.is_large
