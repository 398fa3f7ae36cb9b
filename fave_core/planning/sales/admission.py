"""Whether a sale is admissible: the flows sold achieve their targets, and no flow that did stops doing so."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fave_core.estimation.comparison import LOSES, FlowChange
from fave_core.estimation.estimate import FlowEstimate, flow_estimates
from fave_core.estimation.oracle import Oracle, Subject
from fave_core.estimation.seed_vre_plus.method import SeedVrePlus
from fave_core.estimation.seeds.listing import find_seeds
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED, Goal, convergence_steps, run_until_converged
from fave_core.estimation.worsening import never_worse
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.planning.causes import explain_seed
from fave_core.runtime.arrays import Bools
from fave_core.runtime.workers import Run

# The likeliest SEEDs, which are routed to find the link in the way.
SEEDS_BLAMED = 8
# A sale leaves a flow alone when it is never seen to fail it, to within this share of the downtime allowed.
UNSEEN_HARM = 0.001
# A flow that misses its target already is reported when its downtime grows by this factor or more.
WORSENING_FACTOR = 1.1


@dataclass(frozen=True)
class Judgement:
    """`harmed` flows lose their target. Whether `at_risk` and `left_alone` flows do is undecided, but the sale was
    never seen to affect the latter."""

    admissible: bool | None
    sold: tuple[FlowEstimate, ...]
    harmed: tuple[FlowEstimate, ...]
    at_risk: tuple[FlowEstimate, ...]
    left_alone: tuple[FlowEstimate, ...]

    @property
    def probable(self) -> bool:
        """Admissible, or undecided only on account of flows that it leaves alone."""
        return not self.harmed and not self.at_risk and all(flow.verdict == ACHIEVED for flow in self.sold)


@dataclass(frozen=True)
class Obstacle:
    """The link or risk that does most to fail `flow`, by being `full` or else by being down.
    It has no name where the flow fails with nothing down and no link is to blame."""

    name: str | None
    full: bool
    cause: str
    flow: str


class AdmissionControl:
    """Judges sales against one scenario, whose own verdicts it works out once."""

    def __init__(self, run: Run, scenario: Scenario) -> None:
        self.scenario = scenario
        goal = Goal.for_targets((flow.availability_target for flow in scenario.flows), verdict_only=True)
        self._today = Subject.of(scenario)
        bounds = run_until_converged(run, SeedVrePlus(Oracle(self._today)), goal).bounds
        run.monitor.check()
        self.before = {flow.name: verdict for flow, verdict in zip(scenario.flows, goal.verdicts(bounds), strict=True)}

    def after(self, sold: Sequence[Flow]) -> Scenario:
        """A flow sold under the name of an existing one takes its place."""
        by_name = {flow.name: flow for flow in sold}
        kept = [by_name.get(flow.name, flow) for flow in self.scenario.flows]
        return replace(self.scenario, flows=(*kept, *(flow for flow in sold if flow.name not in self.before)))

    def judge(self, run: Run, sold: Sequence[Flow], *, stop_at_first_no: bool = False) -> Judgement:
        after, names = self.after(sold), {flow.name for flow in sold}
        subject = Subject.of(after, self._at_stake(after, names))
        flows = [after.flows[index] for index in subject.flows]
        is_sold = np.array([flow.name in names for flow in flows], np.bool_)
        must_achieve = is_sold | np.array([self.before.get(flow.name) == ACHIEVED for flow in flows], np.bool_)
        goal = Goal.for_targets((flow.availability_target for flow in flows), verdict_only=~is_sold)
        for outcome in convergence_steps(run, SeedVrePlus(Oracle(subject)), goal):
            bounds = outcome.bounds
            if stop_at_first_no and np.any(must_achieve & (bounds.low - bounds.half_width > goal.allowed)):
                break
        run.monitor.check()
        verdicts = np.array(goal.verdicts(bounds), object)
        lost = must_achieve & (verdicts == UNREACHED)
        doubtful, alone = (verdicts != ACHIEVED) & ~lost, np.zeros(len(flows), np.bool_)
        if (asked := (verdicts == UNDECIDED) & ~is_sold).any() and not lost.any():
            pair = (replace(each, flows=subject.flows[asked]) for each in (self._today, subject))
            alone[asked] = never_worse(run, *pair, tolerance=UNSEEN_HARM * goal.allowed[asked].min())

        def rows(marked: Bools) -> tuple[FlowEstimate, ...]:
            return flow_estimates([flows[k] for k in np.flatnonzero(marked)], bounds[marked])

        admissible = False if lost.any() else None if doubtful.any() else True
        return Judgement(
            admissible, rows(is_sold), rows(lost & ~is_sold), rows(doubtful & ~is_sold & ~alone), rows(alone)
        )

    def _at_stake(self, after: Scenario, sold: set[str]) -> list[int]:
        """The flows sold, and those with a target to lose that compete with them."""
        first_class: float = min(flow.priority for flow in (*self.scenario.flows, *after.flows) if flow.name in sold)
        if not self._today.router.flows_compete:
            first_class = math.inf
        return [
            index
            for index, flow in enumerate(after.flows)
            if flow.name in sold or (flow.priority >= first_class and self.before[flow.name] != UNREACHED)
        ]

    def worsened(self, run: Run, sold: Sequence[Flow]) -> tuple[FlowChange, ...]:
        """Flows that miss their target already have no say in admission, but a planner must hear what happens to them.
        The one that loses most time comes first."""
        names = {flow.name for flow in sold}
        missing = [
            k for k, f in enumerate(self.scenario.flows) if self.before[f.name] == UNREACHED and f.name not in names
        ]
        if not missing or not self._today.router.flows_compete:
            return ()
        after = Subject.of(self.after(sold), missing)
        flows = [self.scenario.flows[k] for k in missing] * 2
        goal = Goal.for_targets((flow.availability_target for flow in flows), precision=0.02)
        oracle = Oracle(replace(self._today, flows=after.flows), after)
        found = flow_estimates(
            flows, run_until_converged(run, SeedVrePlus(oracle), replace(goal, allowed=np.ones(len(flows)))).bounds
        )
        run.monitor.check()
        pairs = zip(found[: len(missing)], found[len(missing) :], strict=True)
        worse = [FlowChange(old, new, LOSES) for old, new in pairs if new.low > WORSENING_FACTOR * old.high]
        return tuple(sorted(worse, key=lambda each: each.before.unavailability - each.after.unavailability))

    def obstacle(self, run: Run, sold: Sequence[Flow], judgement: Judgement) -> Obstacle | None:
        """For a flow sold that misses its target, or else for the flow that is harmed most."""
        missing = [flow for flow in judgement.sold if flow.verdict in (UNREACHED, UNDECIDED)]
        suffering = missing or judgement.harmed or judgement.at_risk
        if not suffering:
            return None
        name, after = max(suffering, key=lambda flow: flow.unavailability).name, self.after(sold)
        subject = Subject.of(after, [[flow.name for flow in after.flows].index(name)])
        found, downs = find_seeds(run, subject, name, max_states=3000)
        # A sale can harm another flow only by congestion.
        seeds = [each for each in zip(found.seeds, downs, strict=True) if missing or each[0].cause == "congested"]
        blame: dict[Obstacle, float] = defaultdict(float)
        for seed, down in seeds[:SEEDS_BLAMED]:
            full = explain_seed(after, subject, seed, down).bottlenecks
            for culprit in full or seed.risks or (None,):
                blame[Obstacle(culprit, bool(full), seed.cause, name)] += seed.probability
        return max(blame, key=blame.__getitem__, default=None)
