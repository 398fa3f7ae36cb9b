"""Why each upgrade is in a plan: the failure that needs it, and the flows that would miss their target without it."""

import numpy as np

from fave_core.model.risks import risk_names
from fave_core.planning.sizing.search import Search
from fave_core.planning.sizing.trial import Trial
from fave_core.runtime.arrays import Integers
from fave_core.runtime.bitsets import pack

# By link: the risks that are down, and the flows saved.
Reasons = dict[int, tuple[tuple[str, ...] | None, tuple[str, ...]]]


def reasons_for(search: Search, trial: Trial, earlier: Integers) -> Reasons:
    """For the steps that the plan adds to an `earlier` one."""
    states, names, reasons = search.states, risk_names(search.states.subject.elements), Reasons()
    for link in np.flatnonzero(trial.plan > earlier).tolist():
        without = trial.change_to(np.where(np.arange(len(earlier)) == link, earlier, trial.plan))
        saved = (trial.congestion <= search.slack) & (without.congestion > search.slack)
        newly_failing = np.bitwise_count(without.failed & ~trial.failed[without.rows] & pack(saved)).sum(axis=1)
        failure = None
        if saved.any():
            row = without.rows[np.argmax(states.weights[without.rows] * newly_failing)]
            failure = tuple(names[element] for element in states.elements[np.flatnonzero(states.states[row])].tolist())
        reasons[link] = failure, tuple(search.scenario.flows[flow].name for flow in np.flatnonzero(saved))
    return reasons
