"""The paper's importance distributions for one flow: the baseline (section IV-A) and the SEED samplers (IV-C).

Each draws failing states far more often than they really occur. With every state it gives a *ratio*: its own density
over the true probability. Invariant: weighting each sample by 1 over its ratio gives an unbiased estimate, over the
states that the sampler can reach.

They differ only in the decision diagram that they hand to `kernels/diagrams.py`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fave_core.estimation.kernels import diagrams, families
from fave_core.estimation.kernels.diagrams import GROUP, NODE, ROOT, Diagram
from fave_core.estimation.kernels.families import CERTAIN, END, IMPOSSIBLE, UNKNOWN
from fave_core.estimation.seeds.families import MAX_DIAGRAM_STEPS, SeedFamily
from fave_core.estimation.seeds.store import TooManySeeds
from fave_core.runtime.arrays import Bits, Bools, Floats, Integers, Records, grown
from fave_core.runtime.bitsets import pack, unpack, word_count
from fave_core.states.state_list import StateList

# A diagram that fills this is started afresh.
MAX_DIAGRAM_BYTES = 32_000_000
_NO_MEMBERS = SeedFamily((), np.zeros(0)).arrays.members
_NO_NUMBERS = np.zeros(0, np.int64)
_NO_POSITIONS = np.zeros(0, np.int32)


class Draws(NamedTuple):
    """Samples, as states and the number of times that each was drawn. A state may be listed more than once."""

    states: Bits
    counts: Integers

    @staticmethod
    def joined(parts: Sequence["Draws"]) -> "Draws":
        return Draws(np.vstack([part.states for part in parts]), np.concatenate([part.counts for part in parts]))


class Sampler:
    """A distribution over states. With no `nodes` it is the true one. One thread at a time may use it."""

    # Whether it draws only states that hold one of the flow's SEEDs.
    draws_only_seed_supersets = True

    def __init__(self, probabilities: Floats, nodes: Records | None = None, root: int = CERTAIN) -> None:
        self._root = root
        self._diagram = Diagram(
            nodes=_new_nodes(0) if nodes is None else nodes,
            probabilities=probabilities,
            hazards=-np.log1p(-probabilities),
            members=_NO_MEMBERS,
            member_risks=_NO_NUMBERS,
            by_sum=False,
            positions=_NO_POSITIONS,
            slots=_NO_NUMBERS,
            sizes=_NO_NUMBERS,
        )

    def draw_counts(self, rng: np.random.Generator, count: int) -> Draws:
        """The distinct states among `count` independent samples."""
        nothing_down = np.zeros((1, word_count(len(self._diagram.probabilities))), np.uint64)
        return self._finish(rng, np.array([(count, 0, self._root)], GROUP), nothing_down)

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Bools, Floats]:
        """A row for each sample, with its ratio. Equal states come together."""
        states, counts = self.draw_counts(rng, count)
        flags = unpack(states, len(self._diagram.probabilities))
        return flags.repeat(counts, axis=0), self.ratios(flags).repeat(counts)

    def ratios(self, states: Bools) -> Floats:
        """Each state's density under this sampler, over its true probability."""
        return self.ratios_at(pack(states), np.arange(len(states)))

    def ratios_at(self, states: Bits, rows: Integers) -> Floats:
        ratios = np.empty(len(rows))
        done = 0
        while done < len(rows):
            done += diagrams.write_ratios(self._diagram, self._root, states, rows[done:], ratios[done:])
            if done < len(rows):
                self._make_room()
        return ratios

    def shrink_to(self, max_bytes: float) -> None:
        """Forget what can be worked out again, if it takes more memory than this."""

    def _make_room(self) -> None:
        raise AssertionError("A diagram that is complete needs no room.")

    def _finish(self, rng: np.random.Generator, groups: Records, states: Bits) -> Draws:
        done = 0
        size = len(groups)
        first_room = min(size + int(groups["count"].sum()), 1024)
        while done < size:
            if size == len(groups):
                groups = grown(groups, max(first_room, 4 * size))
                states = np.vstack([states, np.empty((len(groups) - size, states.shape[1]), np.uint64)])
            done, size = diagrams.split_groups(self._diagram, rng, groups, states, done, size)
            if done < size < len(groups):
                self._make_room()
        counts = groups["count"][:size]
        return Draws(states[:size].compress(counts > 0, axis=0), counts[counts > 0])


class Independent(Sampler):
    """The baseline: each risk is down on its own, with P[down, given that the flow fails]."""

    draws_only_seed_supersets = False

    def __init__(self, probabilities: Floats, marginals: Floats) -> None:
        self.marginals = np.minimum(marginals, 1.0)
        risks = np.flatnonzero(self.marginals != probabilities)
        chain = _chain(risks)
        down = self.marginals[risks]
        nodes = _fixed_nodes(probabilities, risks, chain, chain, down, 1 - down)
        super().__init__(probabilities, nodes, ROOT if len(risks) else CERTAIN)

    @staticmethod
    def from_seeds(family: SeedFamily) -> "Independent":
        """Exact for the union of the SEEDs where its diagram fits; otherwise to first order in their chances."""
        own = family.arrays.probabilities
        diagram = family.diagram(MAX_DIAGRAM_STEPS // 20)
        lift = np.zeros(len(own))
        if diagram is not None:
            families.add_sensitivities(diagram, own, np.zeros(len(diagram)), lift)
            lift *= own / diagram["chance"][-1]
        else:
            for seed in family.seeds:
                share = family.probabilities[list(seed)].prod() / family.probability_sum
                lift[np.searchsorted(family.risks, seed)] += share
        marginals = family.probabilities.copy()
        marginals[family.risks] += (1 - own) * lift
        if family.seeds:  # Rounding must not leave a risk that is in every SEED a sliver of a chance to be up.
            marginals[list(set.intersection(*map(set, family.seeds)))] = 1.0
        return Independent(family.probabilities, marginals)


class ZeroVariance(Sampler):
    """SEED-ZV, which uses the exact chance of the union of the conditional SEEDs."""

    def __init__(self, family: SeedFamily) -> None:
        union = family.diagram()
        if union is None:
            raise TooManySeeds(
                f"seed-zv needs the exact probability of a union of {len(family.seeds):,} SEEDs over "
                f"{len(family.risks):,} risks, which is too large to work out. Use seed-vre, or fewer SEEDs."
            )
        inner = union[ROOT:]
        risks = family.risks[inner["risk"]]
        own = family.probabilities[risks]
        chances = np.maximum(union["chance"], 1e-300 * (np.arange(len(union)) != IMPOSSIBLE))
        if_down = own * chances[inner["down"]]
        if_up = (1 - own) * chances[inner["up"]]
        nodes = _fixed_nodes(family.probabilities, risks, inner["down"], inner["up"], if_down, if_up)
        super().__init__(family.probabilities, nodes, len(union) - 1)


class Sequential(Sampler):
    """SEED-VRE, which approximates the chance of failure `by_sum` over the conditional SEEDs, or SEED-BRE."""

    def __init__(self, family: SeedFamily, *, by_sum: bool) -> None:
        super().__init__(family.probabilities, root=ROOT if len(family.risks) else CERTAIN)
        self._seeds = family.arrays.seeds
        self._diagram = self._diagram._replace(members=family.arrays.members, member_risks=family.risks, by_sum=by_sum)
        self._bytes_per_node = NODE.itemsize + _NO_POSITIONS.itemsize * len(self._seeds)
        self._least_room = 2 * len(family.risks) + 4  # For one path, with both children of each of its nodes.
        self._start_afresh(self._least_room)

    def shrink_to(self, max_bytes: float) -> None:
        if len(self._diagram.nodes) > max(self._least_room, max_bytes / self._bytes_per_node):
            self._start_afresh(self._least_room)

    def _make_room(self) -> None:
        most = max(self._least_room, MAX_DIAGRAM_BYTES // self._bytes_per_node)
        self._start_afresh(min(4 * len(self._diagram.nodes), most))

    def _start_afresh(self, room: int) -> None:
        nodes = _new_nodes(room - ROOT)
        nodes["risk"][ROOT] = self._diagram.member_risks.min(initial=END)
        nodes["down"][ROOT] = UNKNOWN
        nodes["count"][ROOT] = len(self._seeds)
        positions = np.empty(room * len(self._seeds), _NO_POSITIONS.dtype)
        positions[: len(self._seeds)] = self._seeds
        slots = np.zeros(2 << room.bit_length(), np.int64)
        sizes = np.array([ROOT + 1, len(self._seeds)])
        self._diagram = self._diagram._replace(nodes=nodes, positions=positions, slots=slots, sizes=sizes)


class TailSampler(Sampler):
    """Draws the states after the first `size` of a list, with their true probabilities given that they are there.

    A branch of that tail has at least one failure from its position on (`kernels/states.py`). So the diagram is a chain
    that ends at the first failure, and each branch enters it at its position. Inside, risks are in the list's order.
    """

    def __init__(self, probabilities: Floats, state_list: StateList, size: int) -> None:
        tail = state_list.tail(size)
        self._branches = tail.branches
        self._order = tail.risk_order.risk
        self._prefixes = pack(state_list.states(0, size)[:, self._order])[tail.branches["prefix"]]
        ordered = probabilities[self._order]
        positions = np.arange(len(ordered))
        fails_later = (1 - ordered) * -np.expm1(-tail.risk_order.hazard[1:])
        done = np.full(len(ordered), CERTAIN)
        super().__init__(ordered, _fixed_nodes(ordered, positions, done, _chain(positions), ordered, fails_later))

    def draw_counts(self, rng: np.random.Generator, count: int) -> Draws:
        groups = np.zeros(len(self._branches), GROUP)
        groups["count"] = rng.multinomial(count, self._branches["mass"] / self._branches["mass"].sum())
        groups["first_risk"] = self._branches["position"]
        groups["root"] = ROOT + self._branches["position"]
        states, counts = self._finish(rng, groups, self._prefixes)
        return Draws(pack(unpack(states, len(self._order)).take(np.argsort(self._order), axis=1)), counts)


def _new_nodes(count: int) -> Records:
    """The two ends, IMPOSSIBLE and CERTAIN, and `count` more."""
    nodes = np.zeros(ROOT + count, NODE)
    nodes["risk"][:ROOT] = END
    nodes["chance"][CERTAIN] = 1.0
    return nodes


def _chain(risks: Integers) -> Integers:
    """For nodes that follow one another, the node after each."""
    following = ROOT + 1 + np.arange(len(risks))
    following[-1:] = CERTAIN
    return following


def _fixed_nodes(
    probabilities: Floats, risks: Integers, down: Integers, up: Integers, odds_down: Floats, odds_up: Floats
) -> Records:
    """A complete diagram. Each node's risk is drawn down or up in proportion to its two odds."""
    nodes = _new_nodes(len(risks))
    inner = nodes[ROOT:]
    inner["risk"] = risks
    inner["down"] = down
    inner["up"] = up
    total = odds_down + odds_up
    inner["chance_down"] = odds_down / total
    inner["ratio_down"] = odds_down / total / probabilities[risks]
    inner["ratio_up"] = odds_up / total / (1 - probabilities[risks])
    with np.errstate(divide="ignore"):  # A risk that must be down has an infinite hazard.
        inner["hazard"] = -np.log1p(-inner["chance_down"])
    return nodes


SAMPLERS: dict[str, Callable[[SeedFamily], Sampler]] = {
    "is": Independent.from_seeds,
    "seed-zv": ZeroVariance,
    "seed-bre": lambda family: Sequential(family, by_sum=False),
    "seed-vre": lambda family: Sequential(family, by_sum=True),
}
