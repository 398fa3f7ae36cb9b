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
    busy = search.states
    names = risk_names(search.states.network.elements)
    reasons = Reasons()
    for link in np.flatnonzero(trial.plan > earlier).tolist():
        without = trial.change_to(np.where(np.arange(len(earlier)) == link, earlier, trial.plan))
        saved = (trial.congestion <= search.slack) & (without.congestion > search.slack)
        newly_failing = without.outcomes.counts(pack(saved)) - trial.outcomes[without.rows].counts(pack(saved))
        failure = None
        if saved.any():
            row = without.rows[np.argmax(busy.states.weights[without.rows] * newly_failing)]
            failure = tuple(
                names[element] for element in busy.oracle.elements[0][np.flatnonzero(busy.states.down[row])]
            )
        reasons[link] = failure, tuple(search.scenario.flows[flow].name for flow in np.flatnonzero(saved))
    return reasons
