"""What a ranking by failures cannot see: targets that are missed with nothing down.

Such a flow fails whichever link is down, so it adds about 1 to every SEED score, and an idle link may come first.
"""

from typing import Unpack

from fave_core.estimation.comparison import compare
from fave_core.estimation.stopping import UNREACHED
from fave_core.model.scenario import Scenario
from fave_core.planning.downtime_causes import DowntimeCauses, downtime_causes
from fave_core.routing.simulation import simulate
from fave_core.runtime.workers import RunOptions


def causes_if_failing_with_nothing_down(scenario: Scenario, **options: Unpack[RunOptions]) -> DowntimeCauses:
    """The causes of the missed flows' downtime. They are not sought if every flow is served with nothing down."""
    if all(flow.served for flow in simulate(scenario).flows):
        return DowntimeCauses()
    [today] = compare([scenario], **options)
    missed = [flow.name for flow in today.flows if flow.verdict == UNREACHED]
    return downtime_causes(scenario, missed, **options) if missed else DowntimeCauses()
