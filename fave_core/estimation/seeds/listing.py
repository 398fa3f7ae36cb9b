"""One flow's SEEDs by name, each with its probability and its cause."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seeds.collection import Outages, collect
from fave_core.model.risks import risk_names
from fave_core.model.rules import CAUSES, CONGESTED, DISCONNECTED, LATENCY
from fave_core.model.scenario import Scenario, flow_indices
from fave_core.results import as_dicts, as_frame
from fave_core.runtime.workers import Run, RunOptions, start_run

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


@dataclass(frozen=True)
class Seeds:
    """Most probable first. Unless `complete`, there may be more, each rarer than the states that were searched."""

    flow: str
    complete: bool
    seeds: tuple[SeedRow, ...]
    evaluations: int

    def to_frame(self) -> "pd.DataFrame":
        return as_frame(self.seeds, SeedRow)

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"seeds": as_dicts(self.seeds, SeedRow)}


def seeds(scenario: Scenario, flow: str, *, outages: Outages = (), **options: Unpack[RunOptions]) -> Seeds:
    """A flow's SEEDs: the minimal sets of risks that fail it. `outages` are sets of risks to look inside as well.

    >>> import fave_core as fave
    >>> [seed.risks for seed in seeds(fave.load_scenario("five-node"), "4 to 3").seeds[:2]]
    [('2', '5'), ('7', '8')]
    """
    with start_run(**options) as run:
        return find_seeds(run, Subject.of(scenario, flow_indices(scenario, [flow])), flow, outages)[0]


def find_seeds(
    run: Run, subject: Subject, flow: str, outages: Outages = (), max_states: int = 2**20
) -> tuple[Seeds, list[list[int]]]:
    """The SEEDs of the subject's one flow, and the elements of each."""
    # With every probability under a half, each state is listed after those inside it, and the SEEDs are minimal.
    ordered = [element._replace(probability=min(element.probability, 0.49)) for element in subject.elements]
    oracle = Oracle(replace(subject, elements=ordered))
    risks, affordable = len(oracle.probabilities), min(max_states, int(SEARCH_SECONDS / oracle.state_cost))
    searched = affordable if 2**risks <= affordable else max(risks + 1, min(MAX_SEARCHED_STATES, affordable))
    collection = collect(run, oracle, outages, searched)
    family = collection.families[0]
    states = np.zeros((len(family), risks), np.bool_)
    for state, seed in zip(states, family, strict=True):
        state[list(seed)] = True
    disconnected, short_of_rate = (
        Oracle(replace(oracle.subjects[0], last_cause=cause)).route_all(run, states)[:, 0]
        for cause in (DISCONNECTED, CONGESTED)
    )
    causes = np.where(disconnected, DISCONNECTED, np.where(short_of_rate, CONGESTED, LATENCY)).tolist()
    names, found = risk_names(subject.elements), []
    for seed, cause in zip(family, causes, strict=True):
        down = oracle.elements[0][list(seed)].tolist()
        probability = math.prod(sorted(subject.elements[index].probability for index in down), start=1.0)
        found.append((SeedRow(tuple(names[index] for index in down), probability, CAUSES[cause]), down))
    found.sort(key=lambda each: (-each[0].probability, len(each[1]), each[1]))
    rows = tuple(row for row, _ in found)
    always_fails = family == ((),)
    return Seeds(flow, collection.complete or always_fails, rows, collection.evaluations), [down for _, down in found]
