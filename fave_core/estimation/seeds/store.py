"""The SEEDs known so far, for all flows. A failure is *explained* when its state contains one of the flow's SEEDs."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fave_core.errors import InputError
from fave_core.estimation.kernels import seed_index
from fave_core.estimation.kernels.seed_index import NONE, Index, Search
from fave_core.runtime.arrays import Bits, Bools, Floats, grown, records
from fave_core.runtime.bitsets import pack, unpack, word_count
from fave_core.states.kernels.listing import Tail

Seed = tuple[int, ...]
# About 500 MB. Past it nothing more is learnt, which widens intervals and leaves them valid.
MAX_WORDS = 30_000_000


class TooManySeeds(InputError):
    """A method cannot work with this many SEEDs. Others may."""


class SeedStore:
    draws_per_chunk = 16_384
    lists_every_seed = True

    def __init__(self, risks: int, flows: int) -> None:
        self._risks = risks
        self._flows = flows
        whole = np.int64
        self._index = Index(
            nodes=records(1, parent=whole, risk=whole, segment=whole, has_children=np.bool_),
            slots=np.zeros(4, whole),
            segments=records(0, node=whole, start=whole, end=whole, next=whole),
            words=records(0, word=whole, bits=np.uint64),
            sizes=np.array([1, 0, 0]),
        )
        self._index.nodes["segment"] = NONE

    @property
    def full(self) -> bool:
        return bool(self._index.sizes[2] >= MAX_WORDS)

    def __len__(self) -> int:
        """Grows whenever something is learnt."""
        return int(self._index.sizes[1])

    @property
    def pair_count(self) -> int:
        """How many pairs of a flow and one of its SEEDs there are."""
        return int(np.bitwise_count(self._index.words["bits"][: self._index.sizes[2]]).sum())

    @property
    def flows_with_seeds(self) -> Bools:
        words = self._index.words[: self._index.sizes[2]]
        marked = np.zeros(word_count(self._flows), np.uint64)
        np.bitwise_or.at(marked, words["word"], words["bits"])
        return unpack(marked, self._flows)

    def learn(self, states: Bools, failed: Bits) -> None:
        """SEED-Updating. The SEEDs are minimal if every state comes after the failing states inside it."""
        if not self.full:
            self._make_room(int(np.count_nonzero(states)), len(states), int(np.count_nonzero(failed)))
            seed_index.learn_states(self._index, self._new_search(), states, failed)

    def explained(self, states: Bools, *, singles_only: bool = False) -> Bits:
        """The flows that have a SEED inside each state. A *single* is a SEED of at most one risk."""
        explained = np.zeros((len(states), word_count(self._flows)), np.uint64)
        seed_index.explain_states(self._index, self._new_search(), states, singles_only, explained)
        return explained

    def count_explained(self, tail: Tail, rng: np.random.Generator, samples: int, skip_singles: bool = False) -> Floats:
        hits = np.zeros(self._index.sizes[1])
        counts = np.zeros(self._flows)
        seed_index.count_explained(self._index, self._new_search(), tail, rng, samples, skip_singles, hits, counts)
        return counts

    def families(self, flows: Bools | None = None) -> list[tuple[Seed, ...]]:
        """Each flow's minimal SEEDs; none for a flow that is not marked."""
        segments = self._index.segments[: self._index.sizes[1]]
        words = self._index.words[: self._index.sizes[2]]
        seeds = self._sets_by_node()
        node_of = np.repeat(segments["node"], segments["end"] - segments["start"])
        marked = words["bits"] if flows is None else words["bits"] & pack(flows)[words["word"]]
        used = np.flatnonzero(marked)
        rows, bits = np.nonzero(unpack(marked[used, None], 64))
        rows = used[rows]
        found: dict[int, list[Seed]] = defaultdict(list)
        for flow, node in zip((64 * words["word"][rows] + bits).tolist(), node_of[rows].tolist(), strict=True):
            found[flow].append(seeds[node])
        return [minimal(found[flow]) if flow in found else () for flow in range(self._flows)]

    def sets(self) -> list[Seed]:
        """Each set that was learnt for some flow. One may hold another that was learnt later."""
        seeds = self._sets_by_node()
        return [seeds[node] for node in np.unique(self._index.segments["node"][: self._index.sizes[1]])]

    def _sets_by_node(self) -> list[Seed]:
        nodes = self._index.nodes[1 : self._index.sizes[0]]
        seeds: list[Seed] = [()]
        for parent, risk in zip(nodes["parent"].tolist(), nodes["risk"].tolist(), strict=True):
            seeds.append((*seeds[parent], risk))
        return seeds

    def _new_search(self) -> Search:
        return Search(
            down=np.zeros(self._risks + 1, np.int64),
            stack=np.zeros((self._risks + 1, 2), np.int64),
            found=np.empty(len(self._index.segments), np.int64),
            flows=np.zeros(word_count(self._flows), np.uint64),
        )

    def _make_room(self, nodes: int, segments: int, words: int) -> None:
        for name, needed in zip(
            ("nodes", "segments", "words"), np.add(self._index.sizes, (nodes, segments, words)), strict=True
        ):
            table = getattr(self._index, name)
            if needed > len(table):
                self._index = self._index._replace(**{name: grown(table, 2 * needed)})
        if len(self._index.slots) < 2 * len(self._index.nodes):
            self._index = self._index._replace(slots=np.zeros(2 << len(self._index.nodes).bit_length(), np.int64))
            seed_index.rehash(self._index)


def minimal(seeds: Iterable[Seed]) -> tuple[Seed, ...]:
    """Those that contain no other, smallest first."""
    kept: list[Seed] = []
    smaller: dict[int, list[Seed]] = defaultdict(list)
    indexed = 0
    for seed in sorted(set(seeds), key=lambda seed: (len(seed), seed)):
        if not seed:
            return ((),)
        while indexed < len(kept) and len(kept[indexed]) < len(seed):
            smaller[kept[indexed][0]].append(kept[indexed])
            indexed += 1
        holds = set(seed).issuperset
        if not any(any(map(holds, smaller[risk])) for risk in seed):
            kept.append(seed)
    return tuple(kept)
