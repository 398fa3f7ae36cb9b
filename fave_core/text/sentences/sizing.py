"""The capacity plan in words."""

from fave_core.planning.sizing.results import Point, Rule, Sizing, Upgrade
from fave_core.text import wording
from fave_core.text.sentences.times import WITH_FIXED_TRAFFIC

# The last few targets are worth a remark when they take this share of the plan.
DEAR_SHARE = 0.1
# "A few" is at most this share of the targets met.
FEW_TARGETS_SHARE = 0.005


def _size(plan: Sizing | Rule | Point, unit: str) -> str:
    return wording.bandwidth(plan.added, unit) + ("" if plan.spend is None else f" for {wording.number(plan.spend)}")


def _adding(sizing: Sizing, unit: str) -> str:
    return f"Adding {_size(sizing, unit)} on {wording.count(len(sizing.proposal.upgrades), 'link')}"


def sizing_with_fixed_traffic(fixed: Sizing, unit: str) -> str:
    size = _size(fixed, unit) if fixed.added else "nothing"
    return f"{WITH_FIXED_TRAFFIC}, the whole plan would add {size} and meet {fixed.targets_met:,}."


def sizing_answer(sizing: Sizing, unit: str) -> tuple[str, str]:
    attainable = wording.count(sizing.attainable, "attainable target")
    met = (
        f"all {attainable}"
        if sizing.targets_met >= sizing.attainable > 1
        else f"{sizing.targets_met:,} of {attainable}"
    )
    headline = f"{_adding(sizing, unit)} meets {met}."
    if knee := sizing.knee:
        headline = f"{_adding(knee, unit)} meets {wording.count(knee.targets_met, 'target')}. {headline}"
    if not sizing.upgrades:
        reason = f"the network meets {met}" if sizing.attainable else "no target is attainable"
        headline = f"No capacity is added: {reason}."
    details = [] if sizing.complete else ["This is the best plan so far; the work was not finished."]
    if knee:
        today = sizing.curve[0].targets_met
        details.append(f"The first is the knee of the curve; adding nothing meets {today:,}.")
    if sizing.estimate is None:
        details.append("It has not been checked with fresh samples.")
    elif undecided := sizing.estimate.count("undecided"):
        details.append(f"Too close to call: {wording.count(undecided, 'flow')}.")
    if open_ := sizing.unattainable.undecided:
        details.append(f"Not sized for, as too close to call with any capacity: {wording.listing(open_)}.")
    details += [
        f"The {rule.name} rule adds {_size(rule, unit) if rule.added else 'nothing'} and meets {rule.targets_met:,}."
        for rule in sizing.rules
    ]
    doubt = "A better plan may exist." if sizing.targets_met < sizing.attainable else "A smaller plan may exist."
    is_least = sizing.added <= sizing.step and sizing.targets_met >= sizing.attainable
    details += [_dearest_targets(sizing, unit), doubt if sizing.upgrades and not is_least else ""]
    return headline, " ".join(filter(None, details))


def _dearest_targets(sizing: Sizing, unit: str) -> str:
    most = sizing.targets_met - max(1.0, FEW_TARGETS_SHARE * sizing.targets_met)
    near = [
        each
        for each in sizing.curve
        if most <= each.targets_met < sizing.targets_met and 0 < each.added <= (1 - DEAR_SHARE) * sizing.added
    ]
    if not near or (sizing.knee and near[-1].targets_met <= sizing.knee.targets_met):
        return ""
    lost = sizing.targets_met - near[-1].targets_met
    last = "target is" if lost == 1 else f"{lost:,} targets are"
    return f"The last {last} dear: {_size(near[-1], unit)} meets the rest."


def upgrade_failure(upgrade: Upgrade) -> str:
    if upgrade.failure is None:
        return wording.UNKNOWN
    return wording.listing(upgrade.failure) if upgrade.failure else "no failure: it is too small as it is"


def unattainable_answer(sizing: Sizing) -> tuple[str, str]:
    lost = sizing.unattainable
    if not lost.flows:
        return "", ""
    headline = f"No capacity can save {wording.count(len(lost.flows), 'target')}."
    points = [f"the {point.kind} {point.name} ({wording.count(point.flows, 'flow')})" for point in lost.weak_points]
    details = [f"The causes: {'; '.join(points[:3])}." if points else "No single failure stands out."]
    if lost.diverse_links:
        names = wording.listing([link.name for link in lost.diverse_links.new_links])
        details.append(f"New links on routes of their own would make {lost.saved:,} of them attainable: {names}.")
    return headline, " ".join(details)
