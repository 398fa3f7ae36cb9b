"""What differs between two scenarios. Rows are matched by name, and what only affects a drawing is left out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields
from typing import Any, Literal

from fave_core.model.rows import ASSUMED_FLAGS
from fave_core.model.scenario import TIME_SETTINGS, Scenario

TABLES = ("nodes", "links", "risk_groups", "profiles", "flows")
SETTINGS = ("routing", "parallel_links", "unit")
RATE_FIELDS = ("capacity", "reverse_capacity", "demand")
DRAWING_FIELDS = ("latitude", "longitude", "x", "y", "site")
IGNORED_FIELDS = (*DRAWING_FIELDS, "assumed", *ASSUMED_FLAGS.values())


@dataclass(frozen=True, slots=True)
class Difference:
    """A row of `table`, or a setting, as it is `before` and `after`; None where it is absent."""

    table: str
    name: str
    before: Any
    after: Any
    changed_fields: tuple[str, ...] = ()

    @property
    def kind(self) -> Literal["added", "removed", "changed"]:
        return "added" if self.before is None else "removed" if self.after is None else "changed"


def differences(before: Scenario, after: Scenario, rate_factor: float = 1.0) -> list[Difference]:
    """Settings first and flows last. `rate_factor` turns a rate in the unit of `before` into that of `after`."""
    found = [
        Difference("settings", name, getattr(before, name), getattr(after, name))
        for name in (*SETTINGS, *(TIME_SETTINGS if before.profiles and after.profiles else ()))
        if getattr(before, name) != getattr(after, name)
    ]
    for table in TABLES:
        found += _row_differences(table, getattr(before, table), getattr(after, table), rate_factor)
    return found


def _row_differences(table: str, before: Any, after: Any, rate_factor: float) -> Iterator[Difference]:
    unmatched = {row.name: row for row in before}
    for new in after:
        old = unmatched.pop(new.name, None)
        if old is None:
            yield Difference(table, new.name, None, new)
        elif old != new or rate_factor != 1:
            names = (field.name for field in fields(new) if field.name not in IGNORED_FIELDS)
            if changed := tuple(n for n in names if not _same(n, getattr(old, n), getattr(new, n), rate_factor)):
                yield Difference(table, new.name, old, new, changed)
    yield from (Difference(table, name, old, None) for name, old in unmatched.items())


def _same(field: str, old: Any, new: Any, rate_factor: float) -> bool:
    if field in RATE_FIELDS and old is not None and new is not None:
        return math.isclose(old * rate_factor, new, rel_tol=1e-12)
    return set(old) == set(new) if field == "links" else old == new
