"""Chooses the failures that are worth storing two together in the table of detours.

Two ducts that back each other up have thousands of conflicts, and come up again and again with some third failure.
Once tracing those conflicts has cost as much as storing the two as one *joint failure* would, that is done.
"""

from collections import Counter
from collections.abc import Iterable
from itertools import combinations

from fave_core.routing.kernels.detour_arrays import NO_FAILURE, new_joints

# A state whose conflicts have fewer hops than this is too quick to be worth a look.
MIN_CONFLICT_HOPS = 3000
# All joint failures together may have this many hops for each of the normal routes', and so about double the table.
# In a very large one they may take about 140 MB.
STORED_HOPS_PER_NORMAL_HOP = 25
MAX_STORED_HOPS = 6_000_000

TwoFailures = tuple[int, int]


class JointFailures:
    """`rows` is replaced and never changed, so a kernel may go on reading an older one."""

    def __init__(self, stored_hops: list[int]) -> None:
        self.rows = new_joints([])
        self._stored_hops = stored_hops  # by failure
        self._conflict_hops = Counter[TwoFailures]()  # with just these two down
        self._hops_spent = Counter[TwoFailures]()
        self._chosen = set[TwoFailures]()
        self._hops_taken = 0

    @property
    def has_room(self) -> bool:
        return self._hops_taken < min(MAX_STORED_HOPS, STORED_HOPS_PER_NORMAL_HOP * self._stored_hops[NO_FAILURE])

    def worth_joining(self, failures: Iterable[int], conflict_hops: int) -> TwoFailures | None:
        """Take note of a state that has been routed. Returns two of its failures, if they are now worth storing."""
        options = list(combinations(sorted(failures), 2))
        two = max(options, key=self._conflict_hops.__getitem__, default=None)
        if two is None or two in self._chosen:
            return None
        if len(options) == 1:
            self._conflict_hops[two] = conflict_hops
        elif two not in self._conflict_hops:
            return None
        self._hops_spent[two] += self._conflict_hops[two]
        hops_to_store = sum(self._stored_hops[failure] for failure in two)
        if self._hops_spent[two] <= hops_to_store or not self.has_room:
            return None
        self._hops_taken += hops_to_store
        self._chosen.add(two)
        return two

    def add(self, two: TwoFailures, joint: int) -> None:
        """Those with the most conflicts come first, and so are used first."""
        rows = [*self.rows.tolist(), (*two, joint)]
        self.rows = new_joints(sorted(rows, key=lambda row: -self._conflict_hops[row[:2]]))
