"""One flow's SEEDs by name, each with its probability and its cause."""

import math
import threading
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fave_core.estimation.seeds.collection import Outages, collect
from fave_core.model.risks import risk_names
from fave_core.model.rules import CAUSES, CONGESTED, DISCONNECTED, LATENCY
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import Result, as_dicts, as_frame
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.oracle import NetworkUnderTest, Oracle
from fave_core.states.states import States

if TYPE_CHECKING:
    import pandas as pd

# The search routes about this many seconds' worth of states, and no more than this many unless that is all of them.
SEARCH_SECONDS = 4
MAX_SEARCHED_STATES = 50_000


@dataclass(frozen=True, slots=True)
class SeedRow:
    """`probability` is that of all its risks being down, whatever else is."""

    risks: tuple[str, ...]
    probability: float
    cause: str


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
        "disconnected", "congested" or "latency".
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
) -> tuple[Seeds, list[list[int]]]:
    """Find the SEEDs of the network's one flow, and the elements of each."""
    # With every probability under a half, each state is listed after those inside it, and the SEEDs are minimal.
    ordered = [element._replace(probability=min(element.probability, 0.49)) for element in network.elements]
    oracle = Oracle(replace(network, elements=ordered))
    risks = len(oracle.probabilities)
    affordable = min(max_states, int(SEARCH_SECONDS / oracle.state_cost))
    searched = affordable if 2**risks <= affordable else max(risks + 1, min(MAX_SEARCHED_STATES, affordable))
    collection = collect(run, oracle, outages, searched)
    family = collection.families[0]
    states = np.zeros((len(family), risks), np.bool_)
    for state, seed in zip(states, family, strict=True):
        state[list(seed)] = True
    disconnected, short_of_rate = (
        Oracle(replace(oracle.network, last_cause=cause)).route_all(run, States.of(states)).failed[:, 0]
        for cause in (DISCONNECTED, CONGESTED)
    )
    causes = np.where(disconnected, DISCONNECTED, np.where(short_of_rate, CONGESTED, LATENCY)).tolist()
    names = risk_names(network.elements)
    found = []
    for seed, cause in zip(family, causes, strict=True):
        down = oracle.elements[0][list(seed)].tolist()
        probability = math.prod(sorted(network.elements[index].probability for index in down), start=1.0)
        found.append((SeedRow(tuple(names[index] for index in down), probability, CAUSES[cause]), down))
    found.sort(key=lambda each: (-each[0].probability, len(each[1]), each[1]))
    rows = tuple(row for row, _ in found)
    always_fails = family == ((),)
    return Seeds(flow, collection.complete or always_fails, rows, collection.evaluations), [down for _, down in found]
