"""Two scenarios compared, in words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fave_core.estimation.comparison import GAINS, LOSES, FlowChange
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED
from fave_core.model.differences import RATE_FIELDS, Difference
from fave_core.text import wording

NOUNS = {
    "settings": "setting",
    "nodes": "node",
    "links": "link",
    "risk_groups": "risk group",
    "flows": "flow",
    "profiles": "profile",
}
FIELD_NAMES = {"source": "from", "target": "to", "latency_ms": "latency (ms)", "max_latency_ms": "max latency (ms)"}


def differences_summary(found: Sequence[Difference]) -> str:
    """'4 links added and 132 flows changed.'"""
    counts = Counter((each.table, each.kind) for each in found)
    parts = [f"{wording.count(amount, NOUNS[table])} {kind}" for (table, kind), amount in counts.items()]
    return f"{wording.listing(parts, len(parts))}." if parts else "Nothing differs that could change a result."


def difference_detail(found: Difference, unit_before: str, unit_after: str) -> str:
    if found.table == "settings":
        return f"{found.before} → {found.after}"
    if found.kind == "changed":
        return "; ".join(_change(found, field, unit_before, unit_after) for field in found.changed_fields)
    row, unit = (found.after, unit_after) if found.kind == "added" else (found.before, unit_before)
    if found.table in ("links", "flows"):
        rate = row.capacity if found.table == "links" else row.demand
        return f"{row.source} to {row.target}, {wording.bandwidth(rate, unit)}"
    return wording.listing(row.links) if found.table == "risk_groups" else ""


def _change(found: Difference, field: str, unit_before: str, unit_after: str) -> str:
    old, new = getattr(found.before, field), getattr(found.after, field)
    if field == "paths":
        return f"other paths ({len(old):,} → {len(new):,})"
    if field == "values":
        return f"other values (peak {wording.percent(max(old))} → {wording.percent(max(new))})"
    if field == "links":
        moves = (("gains", set(new) - set(old)), ("loses", set(old) - set(new)))
        return ", ".join(f"{verb} {wording.listing(sorted(names))}" for verb, names in moves if names)
    # As many digits as it takes to show that the two differ.
    texts = ((_value(field, old, unit_before, digits), _value(field, new, unit_after, digits)) for digits in (3, 6, 15))
    before, after = next((pair for pair in texts if pair[0] != pair[1]), (old, new))
    return f"{FIELD_NAMES.get(field, field.replace('_', ' '))} {before} → {after}"


def _value(field: str, value: Any, unit: str, digits: int) -> str:
    if value is None:
        return "unlimited" if field == "capacity" else "none"
    if field in RATE_FIELDS:
        return wording.bandwidth(value, unit, digits)
    if field == "availability_target":
        return wording.target(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return wording.number(value, digits) if isinstance(value, float) else str(value)


def sides_named(labels: tuple[str, str]) -> tuple[str, str]:
    """Both in quotes, and told apart if they are called the same."""
    before, after = labels
    return f"“{before}”" + (" (earlier)" if before == after else ""), f"“{after}”"


def comparison_answer(
    labels: tuple[str, str], before: Estimate, after: Estimate, changes: Sequence[FlowChange]
) -> tuple[str, str]:
    """The headline names both sides, since it may be all that is read."""
    first, second = sides_named(labels)
    met_before, met_after = before.count(ACHIEVED), after.count(ACHIEVED)
    of_before, of_after = (wording.count(len(each.flows), "target") for each in (before, after))
    if (met_before, of_before) == (met_after, of_after):
        headline = f"{first} and {second} both meet {met_after:,} of {of_after}."
    else:
        total = f" of {of_before}" if of_before != of_after else ""
        headline = f"{second} meets {met_after:,} of {of_after}, against {met_before:,}{total} for {first}."
    close_before, close_after = before.count(UNDECIDED), after.count(UNDECIDED)
    detail = gains_and_losses(changes)
    if close_before or close_after:
        detail += f" Too close to call, and not counted: {close_before:,} before and {close_after:,} after."
    return headline, detail


def gains_and_losses(changes: Sequence[FlowChange]) -> str:
    if not changes:
        return "The two have no flow in common."
    gains, losses = (sum(each.direction == direction for each in changes) for direction in (GAINS, LOSES))
    if not gains and not losses:
        return "No flow's availability changes by more than its interval."
    return f"Availability rises for {wording.count(gains, 'flow')} and falls for {losses:,}."
