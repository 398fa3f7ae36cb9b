"""What all results share: rows that read as a table or as strict JSON."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

MAX_NOTEBOOK_ROWS = 20


class Result(ABC):
    """A result prints as one line, and shows as a table in a notebook."""

    @abstractmethod
    def _summary(self) -> str: ...

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame": ...

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._summary()}>"

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=MAX_NOTEBOOK_ROWS, index=False, float_format="{:.6g}".format)
        return f"<p>{html.escape(repr(self))}</p>{table}"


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
