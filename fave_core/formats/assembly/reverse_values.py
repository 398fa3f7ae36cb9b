"""A link's values for the reverse direction, from its target to its source.

Until a link is built its values are a dict, in which a capacity of None is unlimited, in either direction, and a
reverse value that is absent is as forwards. `normalize_reverse_values` turns that into what the model holds.
"""

from dataclasses import asdict
from typing import Any

from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.quantities import quoted
from fave_core.model.edits import as_given
from fave_core.model.rows import ADDRESS_FIELDS, Link

Values = dict[str, Any]
PER_DIRECTION = ("capacity", "metric")
_SHARED = {"latency_ms": "latency", "failure_probability": "failure probability"}


def link_title(values: Values) -> str:
    return quoted(values.get("name") or f"{values['source']}-{values['target']}")


def join_directions(forward: Draft, back: Draft, report: Report) -> None:
    """Makes `forward` the duplex link of which the two rows are the directions."""
    values = forward.values
    other = back.values
    table = forward.table.name
    values["duplex"] = True
    for field in (*PER_DIRECTION, *_SHARED):
        reverse = f"reverse_{field}"
        if reverse in other:
            values.setdefault(field, other[reverse])
        if any(reverse in a and b.get(field, a[reverse]) != a[reverse] for a, b in ((values, other), (other, values))):
            report.problem(f"{back.place} and {forward.place} disagree on the {field} of one direction. Correct one.")
        if field in other:
            values[reverse] = other[field]
        if (field in values) != (reverse in values):
            message = f"{table}: links with a {_SHARED.get(field, field)} in one direction only were given it in both"
            report.warn(message, link_title(values))
            values.setdefault(field, values.get(reverse))
    for field in ("length_km", "cost", "mttr_hours"):
        if field in other:
            values[field] = max(other[field], values.get(field, 0))
    if other.get("risk_groups", values.get("risk_groups")) != values.get("risk_groups"):
        values["risk_groups"] = ";".join(filter(None, (values.get("risk_groups"), other["risk_groups"])))
    for field, opposite in zip(ADDRESS_FIELDS, reversed(ADDRESS_FIELDS), strict=True):
        if opposite in other:
            values.setdefault(field, other[opposite])
    if "name" in other:
        values["reverse_name"] = other["name"]


def take_worse_direction(draft: Draft, report: Report) -> None:
    """A circuit has one latency and one failure probability."""
    values = draft.values
    for field, noun in _SHARED.items():
        if (back := values.pop(f"reverse_{field}", None)) is not None and values.setdefault(field, back) != back:
            values[field] = max(values[field], back)
            message = f"{draft.table.name}: links whose directions differ in {noun} were given the worse"
            report.warn(message, link_title(values))


def link_values(link: Link) -> Values:
    return {key: value for key, value in asdict(link).items() if value is not None or not key.startswith("reverse_")}


def updated_link(old: Link, draft: Draft, report: Report) -> Values:
    """The link with what a row changes. A reverse value stays unless the table has a column for it."""
    new = draft.values
    kept = link_values(old)
    if old.duplex and (new["source"], new["target"]) == (old.target, old.source):
        swap_ends(kept)
    for field in PER_DIRECTION:
        reverse = f"reverse_{field}"
        if reverse not in kept or reverse in new:
            continue
        if not new["duplex"] or (field in new and (reverse in draft.table.columns or kept[reverse] == kept[field])):
            del kept[reverse]
        elif new.get(field, kept[field]) != kept[field]:
            message = f"The {field} of links whose directions differ was changed one way only. For the way back, add"
            report.warn(f"{message} a column 'reverse {field}'", quoted(old.name))
    return kept | as_given(new)


def normalize_reverse_values(values: Values, *, keep_equal: bool) -> None:
    """The model has no unlimited reverse capacity, so such a link has its ends swapped."""
    if values.get("reverse_capacity", 0) is None and values["capacity"] is not None and values["duplex"]:
        swap_ends(values)
    for field in () if keep_equal else PER_DIRECTION:
        if values.get(f"reverse_{field}") == values[field]:
            values[f"reverse_{field}"] = None


def swap_ends(values: Values) -> None:
    values["source"], values["target"] = values["target"], values["source"]
    for field in PER_DIRECTION:
        if (reverse := f"reverse_{field}") in values and field in values:
            values[field], values[reverse] = values[reverse], values[field]
    addresses = [values.pop(field, None) for field in ADDRESS_FIELDS]
    values |= {field: address for field, address in zip(ADDRESS_FIELDS, reversed(addresses), strict=True) if address}
