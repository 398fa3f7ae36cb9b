"""Two scenarios side by side, for the Compare page and the report."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Unpack

from dashboard.charts.style import Tone
from fave_core import Flow, Scenario, estimate
from fave_core.estimation.comparison import FlowChange, compare, flow_changes
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.differences import Difference, differences
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions
from fave_core.text import wording
from fave_core.text.sentences.differences import comparison_answer

# With fewer flows in all, the full comparison takes only a second or two.
MIN_FLOWS_FOR_PREVIEW = 10_000
# Enough to decide about 99% of the verdicts on a carrier's network.
PREVIEW_STATES = 12_000


@dataclass(frozen=True)
class BeforeAndAfter:
    """`flows` are those of the scenario after."""

    flows: Sequence[Flow]
    before: Estimate
    after: Estimate

    @cached_property
    def changes(self) -> list[FlowChange]:
        return flow_changes(self.before, self.after)

    @cached_property
    def rows(self) -> list[tuple[Flow, FlowChange]]:
        """The flows that gain or lose: changed verdicts first, then by the change in downtime."""
        by_name = {flow.name: flow for flow in self.flows}
        changed = [each for each in self.changes if each.direction or _changes_verdict(each)]
        changed.sort(key=lambda c: (not _changes_verdict(c), -abs(c.before.unavailability - c.after.unavailability)))
        return [(by_name[each.after.name], each) for each in changed]

    def flows_going(self, old: str, new: str) -> list[Flow]:
        return [flow for flow, change in self.rows if (change.before.verdict, change.after.verdict) == (old, new)]

    def answer(self, labels: tuple[str, str]) -> tuple[str, str, Tone]:
        gain = self.after.count(ACHIEVED) - self.before.count(ACHIEVED)
        tone: Tone = "neutral" if not (gain and self.changes) else "good" if gain > 0 else "bad"
        return *comparison_answer(labels, self.before, self.after, self.changes), tone


def _changes_verdict(change: FlowChange) -> bool:
    """A flow that is too close to call on either side may not have changed at all."""
    return {change.before.verdict, change.after.verdict} == {ACHIEVED, UNREACHED}


def estimate_both(before: Scenario, after: Scenario, **options: Unpack[RunOptions]) -> BeforeAndAfter:
    """On a large network, a rough comparison is reported first as the result so far."""
    if len(before.flows) + len(after.flows) >= MIN_FLOWS_FOR_PREVIEW:
        monitor = Monitor(options.get("progress"), options.get("cancel"))
        quiet: RunOptions = {**options, "progress": monitor.part("Taking a first look", 0, 0).on_progress}
        rough = [estimate(each, samples=PREVIEW_STATES, **quiet) for each in (before, after)]
        monitor.check()
        monitor.report("Estimating both", 0, BeforeAndAfter(after.flows, *rough))
    return BeforeAndAfter(after.flows, *compare([before, after], **options))


def what_differs(before: Scenario, after: Scenario) -> list[Difference]:
    return differences(before, after, wording.unit_factor(before.unit, after.unit))
