"""What a ranking by failures cannot see: targets that are missed with nothing down.

Such a flow fails whichever link is down, so it adds about 1 to every SEED score, and an idle link may come first.
"""

from typing import Unpack

from fave_core.estimation.comparison import compare
from fave_core.estimation.stopping import UNREACHED
from fave_core.model.scenario import Scenario
from fave_core.planning.downtime_causes import DowntimeCauses, downtime_causes
from fave_core.runtime.workers import RunOptions
from fave_core.states.oracle import NetworkUnderTest, Oracle


def causes_if_failing_with_nothing_down(scenario: Scenario, **options: Unpack[RunOptions]) -> DowntimeCauses:
    """The causes of the missed flows' downtime. They are not sought if no flow fails in any slot with nothing down."""
    oracle = Oracle(NetworkUnderTest.of(scenario))
    if not oracle.outcomes(oracle.nothing_down()).in_some_slot().any():
        return DowntimeCauses()
    [today] = compare([scenario], **options)
    missed = [flow.name for flow in today.flows if flow.verdict == UNREACHED]
    return downtime_causes(scenario, missed, **options) if missed else DowntimeCauses()
