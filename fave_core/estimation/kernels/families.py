"""One flow's SEEDs, conditioned risk by risk, for the paper's sequential samplers (section IV-C) and the exact union.

Once some risks are known to be up or down, a *conditional SEED* is what is left of a SEED that can still occur. The
samplers draw each risk in turn, in proportion to how likely the flow then is to fail. SEED-VRE approximates that
chance by the sum over the conditional SEEDs, and SEED-BRE by the largest. SEED-ZV has it exactly, from a binary
decision diagram. Invariant: no conditional SEED contains another.

Risks are drawn in ascending order, so a conditional SEED is always the end of a SEED, and is held as a position in
`members`. Each SEED there ends with a row whose risk is END, which stands for the empty set.
"""

from typing import NamedTuple

from fave_core.runtime.arrays import Floats, Integers, Records
from fave_core.runtime.compilation import ZERO, inlined, kernel

END = 1 << 30
# The two nodes in which every diagram ends.
IMPOSSIBLE = 0
CERTAIN = 1
UNKNOWN = -1


class Family(NamedTuple):
    members: Records  # risk, and of the SEED from here on: chance, signature (a bit for each risk modulo 63), key
    seeds: Integers
    probabilities: Floats


class DiagramScratch(NamedTuple):
    nodes: Records  # risk, down, up, chance, key; a decision diagram, children before parents
    slots: Integers
    frames: Records  # start, count, risk, key, down
    positions: Integers


@inlined
def first_risk(members: Records, seeds: Integers) -> int:
    risk = END
    for k in range(len(seeds)):
        risk = min(risk, members[seeds[k]].risk)
    return risk


@inlined
def _contains(members: Records, outer: int, inner: int) -> bool:
    if members[inner].signature & ~members[outer].signature:
        return False
    while members[inner].risk != END and members[outer].risk <= members[inner].risk:
        inner += members[outer].risk == members[inner].risk
        outer += 1
    return members[inner].risk == END


@inlined
def condition(members: Records, seeds: Integers, risk: int, down: bool, result: Integers) -> int:
    """The conditional SEEDs once `risk` is known. They stay minimal: what contains a shortened SEED is dropped."""
    shortened = ZERO
    for k in range(len(seeds) if down else 0):
        if members[seeds[k]].risk == risk:
            result[shortened] = seeds[k] + 1
            shortened += 1
    count = shortened
    for k in range(len(seeds)):
        kept = members[seeds[k]].risk != risk
        other = 0
        while kept and other < shortened:
            kept = not _contains(members, seeds[k], result[other])
            other += 1
        if kept:
            result[count] = seeds[k]
            count += 1
    return count


@inlined
def find_slot(slots: Integers, nodes: Records, key: int) -> int:
    """Where the hash table has the node with this key, or else the free place for it."""
    slot = (key >> 20) & (len(slots) - 1)
    while slots[slot] and nodes[slots[slot]].key != key:
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@inlined
def _open_frame(family: Family, scratch: DiagramScratch, depth: int, start: int, count: int) -> int:
    """The node for the conditional SEEDs at `positions[start:]` if it is known. If not, set them up as a frame."""
    seeds = scratch.positions[start : start + count]
    key = ZERO
    risk = first_risk(family.members, seeds)
    if risk == END:
        return CERTAIN if count else IMPOSSIBLE
    for k in range(count):
        key += family.members[seeds[k]].key
    frame = scratch.frames[depth]
    frame.start = start
    frame.count = count
    frame.risk = risk
    frame.key = key
    frame.down = UNKNOWN
    return scratch.slots[find_slot(scratch.slots, scratch.nodes, key)] or UNKNOWN


@kernel
def build_diagram(family: Family, scratch: DiagramScratch, max_steps: int) -> int:
    """Pivot on the first risk and memoise, depth first. Returns the root, or UNKNOWN past `max_steps`."""
    for k in range(len(family.seeds)):
        scratch.positions[k] = family.seeds[k]
    scratch.nodes[CERTAIN].chance = 1.0
    depth = ZERO
    size = CERTAIN + 1
    start = ZERO
    count = len(family.seeds)
    while True:
        result = _open_frame(family, scratch, depth, start, count)
        depth += result == UNKNOWN
        while depth and result != UNKNOWN and scratch.frames[depth - 1].down != UNKNOWN:
            depth -= 1
            frame = scratch.frames[depth]
            node = scratch.nodes[size]
            node.risk = frame.risk
            node.key = frame.key
            node.down = frame.down
            node.up = result
            p = family.probabilities[frame.risk]
            node.chance = p * scratch.nodes[node.down].chance + (1 - p) * scratch.nodes[node.up].chance
            scratch.slots[find_slot(scratch.slots, scratch.nodes, frame.key)] = result = size
            size += 1
        if not depth:
            return result
        frame = scratch.frames[depth - 1]
        frame.down = result
        start = frame.start + frame.count
        max_steps -= frame.count
        if max_steps < 0 or size + depth >= len(scratch.nodes):
            return UNKNOWN
        seeds = scratch.positions[frame.start : start]
        count = condition(family.members, seeds, frame.risk, result == UNKNOWN, scratch.positions[start:])


@kernel
def add_sensitivities(nodes: Records, probabilities: Floats, reach: Floats, sensitivities: Floats) -> None:
    """For each risk, P[union, given it is down] - P[union, given it is up]."""
    reach[len(nodes) - 1] = 1.0
    for number in range(len(nodes) - 1, CERTAIN, -1):
        node = nodes[number]
        sensitivities[node.risk] += reach[number] * (nodes[node.down].chance - nodes[node.up].chance)
        reach[node.down] += reach[number] * probabilities[node.risk]
        reach[node.up] += reach[number] * (1 - probabilities[node.risk])
