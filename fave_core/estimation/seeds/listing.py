"""One flow's SEEDs by name, each with its probability and its cause."""

import math
import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fave_core.estimation.seeds.by_slot import BySlot
from fave_core.estimation.seeds.collection import Outages, collect
from fave_core.estimation.seeds.store import Seed, SeedStore
from fave_core.model.risks import risk_names
from fave_core.model.rules import CAUSES, CONGESTED, DISCONNECTED, LATENCY
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.arrays import Bools
from fave_core.runtime.bitsets import unpack
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.oracle import NetworkUnderTest
from fave_core.states.states import States

if TYPE_CHECKING:
    import pandas as pd

# The search routes about this many seconds' worth of states, and no more than this many unless that is all of them.
SEARCH_SECONDS = 4
MAX_SEARCHED_STATES = 50_000
# A complete list is worth a longer wait where each state is judged in many slots.
SEARCH_SECONDS_WITH_SLOTS = 10
# To count one state's outcome in one slot.
SECONDS_PER_SLOT = 1e-8


@dataclass(frozen=True, slots=True)
class SeedRow:
    """`probability` is that of all its risks being down, whatever else is, in a slot in which it is a SEED."""

    risks: tuple[str, ...]
    probability: float
    cause: str
    slot_share: float = 1.0


class Example(NamedTuple):
    """Where to see a SEED at work: its elements, and a slot in which it is a SEED for its cause."""

    down: list[int]
    slot: int


@dataclass(frozen=True, repr=False)
class Seeds(Result):
    """The result of `seeds`.

    Attributes
    ----------
    flow : str
        The flow's name.
    complete : bool
        Whether these are all. If not, any others are rarer than the states that were searched.
    seeds : tuple
        Most probable first. Each has `risks` (names), the `probability` that all of them are down, and a `cause`:
        "disconnected", "congested" or "latency". Where traffic varies, a set is listed if it is a SEED in some slot.
        `slot_share` is the share of the slots in which it is one, and `probability` includes that share.
    evaluations : int
        The number of states routed.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.seeds(fave.load_scenario("five-node"), "4 to 3")
    <Seeds: 6 of flow '4 to 3', complete>
    """

    flow: str
    complete: bool
    seeds: tuple[SeedRow, ...]
    evaluations: int

    def _summary(self) -> str:
        return f"{len(self.seeds):,} of flow {self.flow!r}, {'complete' if self.complete else 'rarer ones may exist'}"

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each SEED."""
        return as_frame(self.seeds, SeedRow)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        return vars(self) | {"seeds": as_dicts(self.seeds, SeedRow)}


def seeds(
    scenario: Scenario,
    flow: str,
    *,
    outages: Outages = (),
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Seeds:
    """List a flow's SEEDs: the minimal sets of risks whose failure fails it.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    flow : str
        The flow's name.
    outages : sequence of sequences of str, optional
        Sets of risks, such as past outages, to look inside as well.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Seeds

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> [seed.risks for seed in fave.seeds(fave.load_scenario("five-node"), "4 to 3").seeds[:2]]
    [('2', '5'), ('7', '8')]
    """
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        return find_seeds(run, NetworkUnderTest.of(scenario, flow_indices(scenario, [flow])), flow, outages)[0]


def find_seeds(
    run: Run, network: NetworkUnderTest, flow: str, outages: Outages = (), max_states: int = 2**20
) -> tuple[Seeds, list[Example]]:
    """Find the SEEDs of the network's one flow, and an example of each."""
    # With every probability under a half, each state is listed after those inside it, and the SEEDs are minimal.
    ordered = [element._replace(probability=min(element.probability, 0.49)) for element in network.elements]
    oracle = BySlot(replace(network, elements=ordered))
    risks = len(oracle.probabilities)
    seconds = oracle.state_cost * oracle.every_slot_cost + SECONDS_PER_SLOT * (len(oracle.slots) - 1)
    affordable = min(max_states, int(SEARCH_SECONDS / seconds))
    if len(oracle.slots) > 1 and 2**risks <= min(max_states, SEARCH_SECONDS_WITH_SLOTS / seconds):
        affordable = 2**risks
    searched = affordable if 2**risks <= affordable else max(risks + 1, min(MAX_SEARCHED_STATES, affordable))
    collection = collect(run, oracle, outages, searched)
    family, states, is_seed = _minimal_sets(collection.head.seeds, oracle)

    def failing(last_cause: int) -> Bools:
        outcomes = BySlot(replace(oracle.network, last_cause=last_cause)).route_all(run, States.of(states))
        return unpack(outcomes.failed, len(oracle.slots))

    def share(in_slots: Bools) -> Any:
        return np.einsum("ij,j", in_slots, oracle.repeats) / oracle.repeats.sum()

    # A set that makes the route too slow may congest it too in some slots. It gets the commoner cause.
    shares = share(is_seed)
    short_of_rate = failing(CONGESTED)
    is_mostly_short = 2 * share(is_seed & short_of_rate) >= shares
    causes = np.where(failing(DISCONNECTED)[:, 0], DISCONNECTED, np.where(is_mostly_short, CONGESTED, LATENCY))
    shows_cause = is_seed & (short_of_rate == is_mostly_short[:, None])
    busiest = np.searchsorted(oracle.slots, network.router.busiest_slot)
    slots = oracle.slots[np.where(shows_cause[:, busiest], busiest, shows_cause.argmax(axis=1))]

    names = risk_names(network.elements)
    found = []
    for seed, cause, slot_share, slot in zip(family, causes.tolist(), shares.tolist(), slots.tolist(), strict=True):
        down = oracle.elements[0][list(seed)].tolist()
        probability = math.prod(sorted(network.elements[index].probability for index in down), start=slot_share)
        row = SeedRow(tuple(names[index] for index in down), probability, CAUSES[cause], slot_share)
        found.append((row, Example(down, slot)))
    found.sort(key=lambda each: (-each[0].probability, len(each[1].down), each[1].down))
    rows = tuple(row for row, _ in found)
    always_fails = family == [()] and rows[0].slot_share == 1
    return Seeds(flow, collection.complete or always_fails, rows, collection.evaluations), [each for _, each in found]


def _minimal_sets(store: SeedStore, oracle: BySlot) -> tuple[list[Seed], Bools, Bools]:
    """Find the sets that are a SEED in some slot, each as a state, and [set, column] -> whether it is one."""
    sets = store.sets()
    states = np.zeros((len(sets), len(oracle.probabilities)), np.bool_)
    for state, seed in zip(states, sets, strict=True):
        state[list(seed)] = True
    own = store.explained(states)
    for position in range(max(map(len, sets), default=0)):
        rows = [row for row, seed in enumerate(sets) if len(seed) > position]
        smaller = states[rows]
        smaller[np.arange(len(rows)), [sets[row][position] for row in rows]] = False
        own[rows] &= ~store.explained(smaller)
    kept = np.flatnonzero(own.any(axis=1))
    return [sets[row] for row in kept], states[kept], unpack(own[kept], len(oracle.slots))
