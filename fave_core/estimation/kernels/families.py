"""One flow's SEEDs, conditioned risk by risk: the paper's sequential samplers (section IV-C), and the exact union.

Once some risks are known to be up or down, a *conditional SEED* is what is left of a SEED that can still occur. The
samplers draw each risk in turn, in proportion to how likely the flow then is to fail. SEED-VRE approximates that
chance by the sum over the conditional SEEDs, and SEED-BRE by the largest. SEED-ZV has it exactly, from a binary
decision diagram. Invariant: no conditional SEED contains another.

Risks are drawn in ascending order, so a conditional SEED is always the end of a SEED, and is held as a position in
`members`. Each SEED there ends with a row whose risk is END, which stands for the empty set.
"""

from typing import NamedTuple

from fave_core.runtime.arrays import Bools, Floats, Integers, Records
from fave_core.runtime.compilation import ZERO, inlined, kernel

END = 1 << 30
IMPOSSIBLE, CERTAIN = 0, 1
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
def _first_risk(members: Records, seeds: Integers) -> int:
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
def _condition(members: Records, seeds: Integers, risk: int, down: bool, result: Integers) -> int:
    """The conditional SEEDs once `risk` is known. They stay minimal: what contains a shortened SEED is dropped."""
    shortened = ZERO
    for k in range(len(seeds) if down else 0):
        if members[seeds[k]].risk == risk:
            result[shortened] = seeds[k] + 1
            shortened += 1
    count = shortened
    for k in range(len(seeds)):
        kept, other = members[seeds[k]].risk != risk, 0
        while kept and other < shortened:
            kept = not _contains(members, seeds[k], result[other])
            other += 1
        if kept:
            result[count] = seeds[k]
            count += 1
    return count


@inlined
def _approximate_failure_probability(members: Records, seeds: Integers, by_sum: bool) -> float:
    """P[the flow fails], roughly: SEED-VRE's sum over the conditional SEEDs, or SEED-BRE's largest."""
    approximation = 0.0
    for k in range(len(seeds)):
        approximation = (
            approximation + members[seeds[k]].chance if by_sum else max(approximation, members[seeds[k]].chance)
        )
    return approximation


@kernel
def walk_sequentially(
    family: Family, by_sum: bool, uniforms: Floats, states: Bools, scratch: Integers, ratios: Floats
) -> None:
    """Give each state's density over its true probability; with `uniforms`, draw the state on the way.

    A risk that is in no conditional SEED keeps its true probability, so it is left as it stands in `states`.
    """
    members = family.members
    for row in range(len(states)):
        seeds, spare, ratio = family.seeds, 0, 1.0
        risk = _first_risk(members, seeds)
        while risk != END:
            if_down = scratch[spare, : _condition(members, seeds, risk, ratio >= 0, scratch[spare])]
            if_up = scratch[spare + 1, : _condition(members, seeds, risk, ratio < 0, scratch[spare + 1])]
            p = family.probabilities[risk]
            if_down_probability, if_up_probability = (
                _approximate_failure_probability(members, if_down, by_sum),
                _approximate_failure_probability(members, if_up, by_sum),
            )
            total = p * if_down_probability + (1 - p) * if_up_probability
            if len(uniforms):
                states[row, risk] = uniforms[row, risk] * total < p * if_down_probability
            ratio *= (if_down_probability if states[row, risk] else if_up_probability) / total
            seeds, spare = if_down if states[row, risk] else if_up, 2 - spare
            risk = _first_risk(members, seeds)
        ratios[row] = ratio


@inlined
def _slot(scratch: DiagramScratch, key: int) -> int:
    slot = (key >> 20) & (len(scratch.slots) - 1)
    while scratch.slots[slot] and scratch.nodes[scratch.slots[slot]].key != key:
        slot = (slot + 1) & (len(scratch.slots) - 1)
    return slot


@inlined
def _open_frame(family: Family, scratch: DiagramScratch, depth: int, start: int, count: int) -> int:
    """The node for the conditional SEEDs at `positions[start:]` if it is known. If not, set them up as a frame."""
    seeds, key = scratch.positions[start : start + count], ZERO
    risk = _first_risk(family.members, seeds)
    if risk == END:
        return CERTAIN if count else IMPOSSIBLE
    for k in range(count):
        key += family.members[seeds[k]].key
    frame = scratch.frames[depth]
    frame.start, frame.count, frame.risk, frame.key, frame.down = start, count, risk, key, UNKNOWN
    return scratch.slots[_slot(scratch, key)] or UNKNOWN


@kernel
def build_diagram(family: Family, scratch: DiagramScratch, max_steps: int) -> int:
    """Pivot on the first risk and memoise, depth first. Returns the root, or UNKNOWN past `max_steps`."""
    for k in range(len(family.seeds)):
        scratch.positions[k] = family.seeds[k]
    scratch.nodes[CERTAIN].chance = 1.0
    depth, size, start, count = ZERO, 2, ZERO, len(family.seeds)
    while True:
        result = _open_frame(family, scratch, depth, start, count)
        depth += result == UNKNOWN
        while depth and result != UNKNOWN and scratch.frames[depth - 1].down != UNKNOWN:
            depth -= 1
            frame, node = scratch.frames[depth], scratch.nodes[size]
            node.risk, node.key, node.down, node.up = frame.risk, frame.key, frame.down, result
            p = family.probabilities[frame.risk]
            node.chance = p * scratch.nodes[node.down].chance + (1 - p) * scratch.nodes[node.up].chance
            scratch.slots[_slot(scratch, frame.key)] = result = size
            size += 1
        if not depth:
            return result
        frame = scratch.frames[depth - 1]
        frame.down, start = result, frame.start + frame.count
        max_steps -= frame.count
        if max_steps < 0 or size + depth >= len(scratch.nodes):
            return UNKNOWN
        seeds = scratch.positions[frame.start : start]
        count = _condition(family.members, seeds, frame.risk, result == UNKNOWN, scratch.positions[start:])


@kernel
def walk_diagram(nodes: Records, probabilities: Floats, uniforms: Floats, states: Bools, ratios: Floats) -> None:
    """As `walk_sequentially`, with the exact chances of SEED-ZV. The root is the last node."""
    for row in range(len(states)):
        number = len(nodes) - 1
        while number > CERTAIN:
            node = nodes[number]
            if len(uniforms):
                chance_down = probabilities[node.risk] * nodes[node.down].chance
                states[row, node.risk] = uniforms[row, node.risk] * node.chance < chance_down or not node.up
            number = node.down if states[row, node.risk] else node.up
        ratios[row] = number / nodes[len(nodes) - 1].chance


@kernel
def add_sensitivities(nodes: Records, probabilities: Floats, reach: Floats, sensitivities: Floats) -> None:
    """For each risk, P[union, given it is down] - P[union, given it is up]."""
    reach[len(nodes) - 1] = 1.0
    for number in range(len(nodes) - 1, CERTAIN, -1):
        node = nodes[number]
        sensitivities[node.risk] += reach[number] * (nodes[node.down].chance - nodes[node.up].chance)
        reach[node.down] += reach[number] * probabilities[node.risk]
        reach[node.up] += reach[number] * (1 - probabilities[node.risk])
