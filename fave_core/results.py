"""What all results share: rows that read as a table or as strict JSON."""

import math
from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def as_dicts(rows: Iterable[Any], row_type: type) -> list[dict[str, Any]]:
    """Dataclass rows as JSON objects, in which what is unknown or infinite is None."""
    names = [field.name for field in fields(row_type)]
    return [{name: strict(getattr(row, name)) for name in names} for row in rows]


def as_frame(rows: Iterable[Any], row_type: type) -> "pd.DataFrame":
    import pandas as pd  # Slow to import, and no command needs it.

    names = [field.name for field in fields(row_type)]
    return pd.DataFrame([[getattr(row, name) for name in names] for row in rows], columns=names)


def strict(value: Any) -> Any:
    if isinstance(value, tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
