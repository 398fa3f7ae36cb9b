"""Two scenarios compared, in words."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from fave_core.estimation.comparison import GAINS, LOSES, FlowChange
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED
from fave_core.model.differences import RATE_FIELDS, Difference
from fave_core.text import wording

NOUNS = {"settings": "setting", "nodes": "node", "links": "link", "risk_groups": "risk group", "flows": "flow"}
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


def comparison_answer(before: Estimate, after: Estimate, changes: Sequence[FlowChange]) -> tuple[str, str]:
    met, close = ([each.count(verdict) for each in (before, after)] for verdict in (ACHIEVED, UNDECIDED))
    totals = [len(before.flows), len(after.flows)]
    if totals[0] != totals[1]:
        headline = f"Targets met go from {met[0]:,} of {totals[0]:,} to {met[1]:,} of {totals[1]:,}."
    elif met[0] != met[1]:
        headline = f"Targets met go from {met[0]:,} to {met[1]:,}, of {totals[1]:,}."
    else:
        headline = f"Targets met stay at {met[1]:,} of {totals[1]:,}."
    doubt = f" Too close to call, and not counted: {close[0]:,} before and {close[1]:,} after." * any(close)
    return headline, gains_and_losses(changes) + doubt


def gains_and_losses(changes: Sequence[FlowChange]) -> str:
    if not changes:
        return "The two have no flow in common."
    gains, losses = (sum(each.direction == direction for each in changes) for direction in (GAINS, LOSES))
    if not gains and not losses:
        return "No flow's availability changes by more than its interval."
    return f"Availability rises for {wording.count(gains, 'flow')} and falls for {losses:,}."
