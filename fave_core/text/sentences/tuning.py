"""The changes of metric in words."""

import math
from collections import Counter
from collections.abc import Sequence

from fave_core.estimation.stopping import UNDECIDED, UNREACHED
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.weights import weigh_targets
from fave_core.planning.sizing.results import Sizing
from fave_core.planning.tuning.results import Latency, MetricChange, Relief, Tuning
from fave_core.text import wording

FLOWS_NAMED = 4


def tuning_answer(tuning: Tuning, scenario: Scenario) -> tuple[str, str]:
    if not tuning.changes:
        return _why_nothing_helps(tuning)
    losses = f"{len(tuning.lost):,} lost" if tuning.lost else "none is lost"
    headline = (
        f"Changing {wording.count(len(tuning.changes), 'metric')} gains {wording.count(len(tuning.gained), 'target')}"
        f"{', with' if tuning.lost else ', and'} {losses}: "
        f"{tuning.targets_met:,} are met, against {tuning.targets_met_before:,} today."
    )
    details = [] if tuning.complete else ["These are the best changes so far; the work was not finished."]
    if tuning.estimate is None:
        details.append("They have not been checked with fresh samples.")
    elif tuning.weigh != "flows":
        before, after = (
            weigh_targets(scenario, each)[tuning.weigh] for each in (tuning.estimate_before, tuning.estimate)
        )
        shares = " to ".join(wording.percent(each.share or 0.0) for each in (before, after))
        details.append(f"The share of all {tuning.weigh} that meets its target goes from {shares}.")
    if tuning.lost:
        details.append(f"Lost: {wording.listing(tuning.lost, FLOWS_NAMED)}.")
    if tuning.too_close:
        details.append(f"Hardly changed, but now too close to call: {wording.listing(tuning.too_close, FLOWS_NAMED)}.")
    details += [latency_growth(tuning.latency), *_steps_together(tuning.changes), _dip(tuning)]
    details.append("" if tuning.estimate and tuning.estimate.feasible else "Better changes may exist.")
    return headline, " ".join(filter(None, details))


def _why_nothing_helps(tuning: Tuning) -> tuple[str, str]:
    missed = tuning.estimate_before.count(UNREACHED)
    if not missed:
        close = tuning.estimate_before.count(UNDECIDED)
        return "No metric needs changing: no target is missed.", f"Too close to call: {close:,}." if close else ""
    if tuning.beyond_help is None:
        return "No change of metric had helped when the search was stopped.", ""
    cut_off = len(tuning.beyond_help.lost)
    slow = len(tuning.beyond_help.too_slow)
    reasons = {
        "Cut off for too long, which no metric can change": cut_off,
        "Too slow for too long, whatever the capacity": slow,
        "Congested": missed - cut_off - slow,
    }
    details = [f"{reason}: {wording.count(flows, 'flow')}." for reason, flows in reasons.items() if flows]
    if tuning.needs_losses:
        details.append("Some changes would meet more targets, but only by costing other flows theirs: allow losses.")
    elif cut_off == missed:
        details.append("They need new links on routes of their own.")
    else:
        details.append("No better route with room for them was found within the limits.")
    return f"No change of metric was found that helps the {wording.count(missed, 'missed target')}.", " ".join(details)


def latency_growth(latency: Latency | None) -> str:
    if latency is None:
        return ""

    def change(before: float, after: float) -> str:
        old, new = (wording.number(each) for each in (before, after))
        return f"stays at {new} ms" if old == new else f"goes from {old} to {new} ms"

    figures = (
        f"With nothing down, the longest latency {change(latency.longest_before, latency.longest)} "
        f"and the mean {change(latency.mean_before, latency.mean)}"
    )
    if latency.most_stretched is None:
        return f"{figures}; no flow's grows."
    growth = f"by {wording.number(latency.added_ms)} ms"
    growth += " from none" if math.isinf(latency.stretch) else f", or {wording.percent(latency.stretch)}"
    return f"{figures}. The most stretched is {latency.most_stretched}, {growth}."


def _steps_together(changes: Sequence[MetricChange]) -> list[str]:
    return [
        f"Change {wording.listing([each.link for each in changes if each.step == step], size)} together: "
        "one at a time, they overload a link."
        for step, size in Counter(each.step for each in changes).items()
        if size > 1
    ]


def _dip(tuning: Tuning) -> str:
    fewest = min((each.targets_met for each in tuning.changes if each.targets_met is not None), default=math.inf)
    return f"Part of the way, only {fewest:,} are met." if fewest < tuning.targets_met_before else ""


def changed_links(change: MetricChange) -> str:
    return wording.listing([change.link, *change.bundled_with])


def metric_change(change: MetricChange) -> str:
    """'200 to 401' or, where the directions differ, '200 to 401; back, 10 to 10'."""
    there = f"{change.was:.14g} to {change.metric:.14g}"
    if change.reverse_metric is None or (change.reverse_was, change.reverse_metric) == (change.was, change.metric):
        return there
    return f"{there}; back, {change.reverse_was:.14g} to {change.reverse_metric:.14g}"


def relieved_failure(relief: Relief) -> str:
    down = wording.listing([name.partition(":")[2] for name in relief.failure]) or "nothing"
    return f"With {down} down" + (f" at {relief.at[:16].replace('T', ' ')}" if relief.at else "")


def what_it_moves(change: MetricChange, unit: str) -> str:
    relief = change.relief
    if relief is None:
        return "Not worked out." if change.targets_met is None else "It moves no traffic in the likeliest failures."
    flows = f" ({wording.listing(relief.flows)} among it)" if relief.flows else ""
    loads = ""
    if relief.utilization_without:
        shares = (relief.utilization, relief.utilization_without)
        now, otherwise = map(wording.percent, shares)
        if now == otherwise:
            now, otherwise = (f"{share:.2%}" for share in shares)
        loads = f": {now} full, not {otherwise}"
    moved = f"moves {wording.bandwidth(relief.moved, unit)}{flows} off" if relief.moved else "shares the load of"
    instead = f" That overloads {wording.listing(relief.overloaded)}." if relief.overloaded else ""
    return f"{relieved_failure(relief)}, it {moved} {relief.link} towards {relief.target}{loads}.{instead}"


def capacity_saving(untuned: Sizing, tuned: Sizing, unit: str) -> str:
    """Both are capacity plans on the same terms: one for today's metrics, and one for the new."""
    saved = untuned.added - tuned.added
    without = f"without them the plan adds {wording.bandwidth(untuned.added, unit)}"
    if untuned.targets_met != tuned.targets_met:
        without += f" and meets {untuned.targets_met:,}"
    if not saved:
        return f"The changes of metric save no capacity: {without}."
    money = ""
    if untuned.spend is not None and tuned.spend is not None:
        money = f" (it costs {wording.number(untuned.spend)}, against {wording.number(tuned.spend)})"
    effect = f"save {wording.bandwidth(saved, unit)}" if saved > 0 else f"need {wording.bandwidth(-saved, unit)} more"
    return f"The changes of metric {effect}: {without}{money}."
