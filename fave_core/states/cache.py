"""What has been routed is not routed again. All of it is kept within the one budget of `runtime/cache.py`.

A sale or a new link changes nothing in most states, and the spare capacity of each link tells which. So planning looks
at a `StateCache` first, and routes again only the states that it may touch.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fave_core.routing.outcomes import Outcomes
from fave_core.runtime.arrays import Bits, Floats, Integers
from fave_core.runtime.cache import CACHE, MAX_BYTES
from fave_core.runtime.workers import Run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States
from fave_core.states.strata import Span, Strata
from fave_core.states.streams import Stream

# A link this near to full counts as overloaded. That is far more than rounding can hide.
MARGIN = 1e-6
# Keeps an absurd load within the range of a 32-bit number.
MAX_OVERLOAD = 1e30
# Past this, a `RowCache` keeps only the rows that it met first, which are the likeliest states.
MAX_ROW_BYTES = MAX_BYTES // 3


class RowCache:
    """A table whose rows are each worked out once, when their id is first asked for.

    A table is anything that has `nbytes`, can be indexed by an array, and can be put together by `join`.
    With no `key`, the rows go when this object does.
    """

    def __init__(self, join: Callable[[Sequence[Any]], Any], key: Hashable | None = None) -> None:
        self._join = join
        self._key = CACHE.key_for(self) if key is None else key

    def rows(self, ids: Integers | Bits, work_out: Callable[[Integers], Any]) -> Any:
        """The rows for these distinct ids. `work_out` gets the places, among them, of those that are not cached."""
        segments = CACHE.get(self._key) or []
        missing = np.arange(len(ids))
        places = []
        parts = []
        for known, rows, table in segments:
            at = np.searchsorted(known, ids[missing]).clip(max=len(known) - 1)
            is_cached = known[at] == ids[missing]
            places.append(missing[is_cached])
            parts.append(table[rows[at[is_cached]]])
            missing = missing[~is_cached]
        if len(missing) or not parts:
            places.append(missing)
            parts.append(work_out(missing))
            self._keep(segments, ids[missing], parts[-1])
        return self._join(parts)[np.argsort(np.concatenate(places))]

    def _keep(self, segments: list[tuple[Any, Integers, Any]], ids: Integers | Bits, table: Any) -> None:
        """A segment is sorted ids, their rows, and a table. Those of like size are merged, so that there are few."""
        size = table.nbytes + 16 * len(ids) + sum(each.nbytes + 16 * len(known) for known, _, each in segments)
        if not len(ids) or size > MAX_ROW_BYTES:
            return
        segments = list(segments)  # Another thread may be reading the old list.
        while segments and len(segments[-1][0]) < 2 * len(ids):
            known, rows, older = segments.pop()
            ids = np.concatenate([known[np.argsort(rows)], ids])
            table = self._join([older, table])
        order = np.argsort(ids)
        CACHE.put(self._key, [*segments, (ids[order], order, table)], size)


@dataclass(frozen=True)
class CachedStates(States):
    ids: Integers
    # [state, link, direction] -> the least that its bundle has to spare in any slot, in `StateCache.scales`.
    spare: NDArray[np.float32]


class StateCache(Strata):
    """One network's strata, with their spare capacity and outcomes, for every analysis that has this generator seed.

    `network` must have all of its flows, and `fingerprint` must identify it.
    """

    def __init__(self, network: NetworkUnderTest, fingerprint: str, rng_seed: int) -> None:
        super().__init__(Oracle(network))
        self._key = (fingerprint, rng_seed)
        self._outcomes = RowCache(Outcomes.join, (self._key, "outcomes"))
        self.scales = _scales(self.oracle)

    def blocks(self, run: Run, spans: list[Span]) -> list[CachedStates]:
        found = {span: CACHE.get((self._key, span)) for span in spans}
        missing = [span for span, block in found.items() if block is None]
        fresh = super().blocks(replace(run, stream=(Stream.CACHED_STATES,)), missing)
        for span, (states, spare) in zip(missing, run.map(_spare_capacity, self.oracle, fresh), strict=True):
            ids = (span.head << 32) + np.arange(span.first, span.end)
            block = CachedStates(states.down, states.slots, states.weights, ids, spare)
            found[span] = CACHE.put((self._key, span), block, block.nbytes)
        return list(found.values())

    def outcomes(self, run: Run, states: CachedStates) -> Outcomes:
        return self._outcomes.rows(states.ids, lambda new: self.oracle.route_all(run, states[new]))


def _scales(oracle: Oracle) -> Floats:
    """Each bundle's capacity with nothing down, or 1 where that is unlimited."""
    capacity = oracle.network.router.whole_capacities
    return np.where(np.isfinite(capacity) & (capacity > 0), capacity, 1.0)


def _spare_capacity(oracle: Oracle, states: States) -> NDArray[np.float32]:
    offered, spare = oracle.loads(states)
    spare *= 1 - MARGIN
    spare -= offered
    spare /= _scales(oracle)
    return np.maximum(spare, -MAX_OVERLOAD, out=spare).astype(np.float32)
