"""Draws states from a sampler by counts, and gives its density at a state. Every sampler is a decision diagram.

A node says how likely one risk is to be drawn down, given the path to it. Risks ascend along a path, and one that the
path passes over keeps its true probability. The nodes of SEED-VRE and SEED-BRE are sets of conditional SEEDs
(`families.py`). There can be too many to list, so each is worked out when a walk first reaches it.

A *group* is `count` samples that agree on the risks before `first_risk`. At each later risk a binomial share of them is
down and leaves as a new group. What is left at the end is so many copies of one state. Invariant: at any moment,
drawing the rest of each group gives the distribution of independent samples. So the work follows the number of
distinct states, and a kernel that runs out of room can return and be called again.
"""

import math
from typing import NamedTuple

import numpy as np

from fave_core.estimation.kernels.families import CERTAIN, END, IMPOSSIBLE, UNKNOWN, condition, find_slot, first_risk
from fave_core.runtime.arrays import Bits, Floats, Integers, Records
from fave_core.runtime.bitsets import has_bit, set_bit
from fave_core.runtime.compilation import inlined, kernel

ROOT = 2
NODE = np.dtype(
    [
        *((name, np.int64) for name in ("risk", "down", "up")),  # `down` is UNKNOWN until the node is worked out.
        *((name, np.float64) for name in ("chance_down", "hazard", "ratio_down", "ratio_up")),
        # Its conditional SEEDs: where they are in `positions`, their hash, and how likely they make a failure.
        *((name, np.int64) for name in ("start", "count", "key")),
        ("chance", np.float64),
    ]
)
GROUP = np.dtype([(name, np.int64) for name in ("count", "first_risk", "root")])


class Diagram(NamedTuple):
    nodes: Records
    probabilities: Floats
    hazards: Floats  # -log(1 - probability)
    # The rest is only for working out nodes.
    members: Records
    member_risks: Integers  # each risk's own number, by its number in `members`
    by_sum: bool
    positions: Integers
    slots: Integers
    sizes: Integers  # nodes, positions


@inlined
def _child(diagram: Diagram, parent: int, risk: int, down: bool) -> int:
    """The node for the conditional SEEDs that are left once `risk` is known; a new one if they are new."""
    members = diagram.members
    first = diagram.nodes[parent].start
    start = diagram.sizes[1]
    seeds = diagram.positions[first : first + diagram.nodes[parent].count]
    count = condition(members, seeds, risk, down, diagram.positions[start:])
    left = diagram.positions[start : start + count]
    next_risk = first_risk(members, left)
    if next_risk == END:
        return CERTAIN if count else IMPOSSIBLE
    key = 0
    chance = 0.0
    for k in range(count):
        member = members[left[k]]
        key += member.key
        chance = chance + member.chance if diagram.by_sum else max(chance, member.chance)
    slot = find_slot(diagram.slots, diagram.nodes, key)
    if not diagram.slots[slot]:
        diagram.slots[slot] = diagram.sizes[0]
        node = diagram.nodes[diagram.sizes[0]]
        node.risk = diagram.member_risks[next_risk]
        node.down = UNKNOWN
        node.start, node.count = start, count
        node.key = key
        node.chance = chance
        diagram.sizes[0] += 1
        diagram.sizes[1] += count
    return diagram.slots[slot]


@inlined
def _work_out(diagram: Diagram, number: int) -> bool:
    """Draw the node's risk in proportion to how likely the flow then is to fail. False where there is no room."""
    if diagram.sizes[0] + 2 > len(diagram.nodes):
        return False
    node = diagram.nodes[number]
    risk = first_risk(diagram.members, diagram.positions[node.start : node.start + node.count])
    node.down = _child(diagram, number, risk, True)
    node.up = _child(diagram, number, risk, False)
    probability = diagram.probabilities[node.risk]
    if_down, if_up = diagram.nodes[node.down].chance, diagram.nodes[node.up].chance
    total = probability * if_down + (1 - probability) * if_up
    node.ratio_down, node.ratio_up = if_down / total, if_up / total
    node.chance_down = probability * if_down / total
    node.hazard = -math.log1p(-node.chance_down)
    return True


@inlined
def _follow(diagram: Diagram, number: int, state: Bits, end_risk: int) -> tuple[int, float]:
    """The node that a state leads to before `end_risk`, and its ratio so far. UNKNOWN where there is no room."""
    ratio = 1.0
    while diagram.nodes[number].risk < end_risk:
        node = diagram.nodes[number]
        if node.down == UNKNOWN and not _work_out(diagram, number):
            return UNKNOWN, 0.0
        is_down = has_bit(state, node.risk)
        ratio *= node.ratio_down if is_down else node.ratio_up
        number = node.down if is_down else node.up
    return number, ratio


@kernel
def write_ratios(diagram: Diagram, root: int, states: Bits, rows: Integers, ratios: Floats) -> int:
    """The density over the true probability of each of these rows. Returns how many there was room for."""
    for k in range(len(rows)):
        number, ratios[k] = _follow(diagram, root, states[rows[k]], END)
        if number == UNKNOWN:
            return k
    return len(rows)


@inlined
def _split(diagram: Diagram, rng: np.random.Generator, groups: Records, states: Bits, row: int, size: int) -> int:
    """Take one group through its risks, or as far as there is room. Returns the new number of groups.

    At most risks no sample is down. So one exponential wait, run down by each sample's hazard at each risk, finds the
    next sample that is, and only those after it need a binomial draw.
    """
    group = groups[row]
    number, _ = _follow(diagram, group.root, states[row], group.first_risk)
    wait = rng.standard_exponential()
    while group.count and group.first_risk < len(diagram.hazards):
        if number == UNKNOWN or size == len(groups):
            break
        risk = group.first_risk
        node = diagram.nodes[number]
        if node.risk != risk:
            chance, hazard = diagram.probabilities[risk], diagram.hazards[risk]
        elif node.down != UNKNOWN or _work_out(diagram, number):
            chance, hazard = node.chance_down, node.hazard
            number = node.up
        else:
            break
        group.first_risk += 1
        if wait >= group.count * hazard:
            wait -= group.count * hazard
            continue
        later = group.count - 1 - int(wait / hazard)
        leaving = groups[size]
        leaving.count = 1 + (rng.binomial(later, chance) if later > 0 else 0)
        leaving.first_risk = group.first_risk
        leaving.root = group.root
        for word in range(states.shape[1]):
            states[size, word] = states[row, word]
        set_bit(states[size], risk)
        size += 1
        group.count -= leaving.count
        wait = rng.standard_exponential()
    return size


@kernel
def split_groups(
    diagram: Diagram, rng: np.random.Generator, groups: Records, states: Bits, first: int, size: int
) -> tuple[int, int]:
    """Finish the groups from `first` on, and those that they add. Returns how many are finished, and of how many."""
    while first < size:
        size = _split(diagram, rng, groups, states, first, size)
        if groups[first].count and groups[first].first_risk < len(diagram.hazards):
            break
        first += 1
    return first, size
