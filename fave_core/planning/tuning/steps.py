"""The order in which to make the changes, and what each is for."""

import heapq
from collections.abc import Callable
from itertools import islice

import numpy as np

from fave_core.model.directions import link_directions
from fave_core.model.risks import elements
from fave_core.model.rules import TOLERANCE
from fave_core.model.scenario import Scenario, slot_grid
from fave_core.planning.tuning.metrics import Setting
from fave_core.planning.tuning.results import Relief
from fave_core.planning.tuning.trials import Trials
from fave_core.routing.router import Router
from fave_core.runtime.arrays import Bools, Floats, Integers
from fave_core.runtime.bitsets import pack, unpack
from fave_core.runtime.workers import Run

# How many of the likeliest states are used to rank the steps, and to explain them.
ORDERING_STATES = 64
EXPLAINING_STATES = 320
# After this many half-made plans it no longer goes back to try another order.
MAX_PARTS_TRIED = 100
FLOWS_NAMED = 3


def in_steps(run: Run, trials: Trials, setting: Setting, worth: Callable[[Floats], float]) -> list[list[int]]:
    """The changes, step by step, the most useful first.

    No step overloads a link with nothing down. Where no order avoids that, a step has several changes. This is a
    best-first search over the sets of changes made, for the path through the fewest sets that overload a link.
    """
    metrics = trials.metrics
    changes = metrics.changes(setting)
    # How many of its sets overload a link, the changes still to make, its worth, its changes, and which sets are safe.
    paths: list[tuple[int, int, float, tuple[int, ...], tuple[bool, ...]]] = [(0, len(changes), 0.0, (), ())]
    seen = set[frozenset[int]]()
    while True:
        unsafe, left, _, made, are_safe = heapq.heappop(paths)
        if not left:
            ends = [k + 1 for k, is_safe in enumerate(are_safe) if is_safe]
            return [list(made[first:end]) for first, end in zip([0, *ends], ends, strict=False)]
        if len(seen) >= MAX_PARTS_TRIED:
            paths.clear()
        elif frozenset(made) in seen:
            continue
        seen.add(frozenset(made))
        rest = set(changes) - set(made)
        parts = {metrics.without(setting, rest - {change}): change for change in sorted(rest)}
        chosen = trials.by_probability[:ORDERING_STATES]
        for part, found in trials.in_some_states(run, list(parts), trials.today, chosen, check=False).items():
            is_safe = not trials.overloads_a_link(metrics.oracle(part).network.router)
            path = (unsafe + (not is_safe), left - 1, -worth(found), (*made, parts[part]), (*are_safe, is_safe))
            heapq.heappush(paths, path)


def reliefs(run: Run, trials: Trials, setting: Setting, is_met: Bools) -> dict[int, Relief | None]:
    """What each change does, found by leaving it out. The failure is the one in which that costs the `is_met` most."""
    metrics = trials.metrics
    states = trials.states[trials.by_probability[:EXPLAINING_STATES]]
    tuned = metrics.oracle(setting)
    outcomes = tuned.outcomes(states)
    found = {}
    for change in metrics.changes(setting):
        oracle = metrics.oracle(metrics.without(setting, [change]))
        theirs = oracle.route_all(run.on_this_machine(), states)
        saved = (theirs.counts(pack(is_met)) - outcomes.counts(pack(is_met))) * states.weights
        # A change may only make room for another, with nothing down.
        row = int(saved.argmax()) if saved.max() > 0 else 0
        failing = unpack(theirs.in_some_slot()[row] & ~outcomes.in_some_slot()[row], len(is_met))
        down = tuned.elements_down(states.down[row])
        found[change] = _relief(
            metrics.scenario, oracle.network.router, tuned.network.router, down, np.flatnonzero(failing)
        )
    return found


def _relief(scenario: Scenario, without: Router, tuned: Router, down: Integers, saved: Integers) -> Relief | None:
    before, after = (router.slot_loads(np.ones((1, len(down)), np.bool_), down) for router in (without, tuned))
    if not len(before.link):
        return None
    # Both have a row for each direction that is up, but not in the same order if their bundles differ.
    rows, its_rows = (np.lexsort((each.direction, each.link)) for each in (before, after))
    load = before.offered[rows] / before.capacity[rows, None]
    new_load = after.offered[its_rows] / after.capacity[its_rows, None]
    gain = (np.maximum(load, 1.0) - np.maximum(new_load, 1.0)) * np.nan_to_num(before.capacity[rows, None], posinf=0.0)
    if not gain.max() > 0:  # It is there for latency, or to keep a route short.
        gain = before.offered[rows] - after.offered[its_rows]
    row, slot = map(int, np.unravel_index(gain.argmax(), gain.shape))
    if not gain[row, slot] > TOLERANCE * before.offered[rows[row], slot]:
        return None
    link = int(before.link[rows[row]])
    direction = int(before.direction[rows[row]])

    overloads = without.overloads_in(down, slot)
    short = overloads.flow[(overloads.links == link).any(axis=1)[overloads.overload]]
    largest_first = sorted((short if len(short) else saved).tolist(), key=lambda flow: -scenario.flows[flow].demand)
    old, new = (router.explain(down, slot) for router in (without, tuned))
    leaving = (k for k in largest_first if new.route(k)[link, direction] < old.route(k)[link, direction] - TOLERANCE)
    ends = link_directions(scenario.links[link])[direction][:2]
    is_newly_over = (new_load[:, slot] > 1 + TOLERANCE) & (load[:, slot] <= 1 + TOLERANCE)
    grid = slot_grid(scenario)
    every = elements(scenario)
    return Relief(
        scenario.links[link].name,
        *ends,
        failure=tuple(every[k].qualified_name for k in down.tolist()),
        at=grid.moment(slot).isoformat() if grid and tuned.varies else None,
        moved=max(0.0, float(before.offered[rows[row], slot] - after.offered[its_rows[row], slot])),
        flows=tuple(scenario.flows[k].name for k in islice(leaving, FLOWS_NAMED)),
        utilization_without=float(load[row, slot]),
        utilization=float(new_load[row, slot]),
        overloaded=tuple(scenario.links[k].name for k in np.unique(before.link[rows[is_newly_over]]).tolist()),
    )
