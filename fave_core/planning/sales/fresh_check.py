"""A second look at a choice of deals, in samples that the search has not seen.

A search takes whatever its own samples let through, so they flatter its choice. But among thousands of flows, some sit
so near their target that any two samples may disagree, and the model then allows either answer. Those refuse nothing.
"""

from collections.abc import Sequence
from dataclasses import replace

from fave_core.estimation.default_estimate import default_estimate
from fave_core.estimation.estimate import FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, DEFAULT_PRECISION
from fave_core.model.deals import Deal
from fave_core.model.scenario import Scenario
from fave_core.planning.sales.admission import AdmissionControl
from fave_core.planning.sales.harm import HARMFUL_SHARE
from fave_core.planning.sales.selection import DealJudge, DealSet
from fave_core.runtime.workers import Run
from fave_core.states.streams import Stream


class FreshCheck:
    def __init__(self, run: Run, scenario: Scenario, deals: Sequence[Deal], protect_missed: bool) -> None:
        # Kept states and estimates go by the generator seed, so another stream would not be enough.
        run = replace(run, rng_seed=int(run.rng(Stream.PIPELINE_CHECK).integers(2**32)))
        self._judge = DealJudge(run, AdmissionControl(run, scenario, protect_missed=protect_missed), deals)
        before = default_estimate(run, scenario).outcome.bounds.high
        self._before = {flow.name: high for flow, high in zip(scenario.flows, before.tolist(), strict=True)}

    def confirms(self, chosen: DealSet) -> bool:
        found = self._judge.judge(chosen)
        sold_achieve = all(flow.verdict == ACHIEVED for flow in found.sold)
        if found.harmed and sold_achieve and not found.at_risk:
            return all(map(self._is_hardly_moved, found.harmed))
        return found.admissible is True

    def _is_hardly_moved(self, flow: FlowEstimate) -> bool:
        """Whether it may still be on its target at the default precision, with under 1% more downtime."""
        allowed = 1 - flow.availability_target
        is_on_target = flow.low <= allowed * (1 + DEFAULT_PRECISION)
        return is_on_target and flow.low - self._before[flow.name] < HARMFUL_SHARE * allowed
