"""A study of the methods, as tables."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from dashboard.charts.methods import METHOD_NAMES
from dashboard.tables.columns import Column
from fave_core.estimation.study.all_flows import Study
from fave_core.text import wording

MIN_NUMBER_WITH_EXPONENT = 1e9


def study_number(value: float | None, missing: str = "none") -> str:
    if value is None:
        return missing
    if value == float("inf"):
        return "unlimited"
    if value >= MIN_NUMBER_WITH_EXPONENT:
        return f"{value:.3g}".replace("e+0", "e").replace("e+", "e")
    return wording.number(value)


def _figure_column(title: str, field: str, text: Callable[[float], str] = study_number) -> Column[Any]:
    def shown(row: Any) -> str:
        return "not reached" if getattr(row, field) is None else text(getattr(row, field))

    return Column(title, shown, lambda row: math.inf if getattr(row, field) is None else getattr(row, field))


SUMMARY_COLUMNS: list[Column[Any]] = [
    Column("Method", lambda row: METHOD_NAMES[row.method]),
    _figure_column("CV at most", "cv"),
    _figure_column("Variance reduction at least", "variance_reduction"),
    _figure_column("Samples for 1%", "cost"),
    _figure_column("Time for 1%, at most", "seconds", wording.duration),
    _figure_column("Flows never seen to fail", "never_seen"),
]


def single_flow_rows(full: Study, partial: Study) -> list[tuple[str, Any]]:
    """Each row of the two studies, with the SEEDs that it had."""
    rows = [("All found", row) for row in full.rows] + [("Smallest only", row) for row in partial.rows]
    return [("" if row.method == "mc" else seeds, row) for seeds, row in rows]


def _measured(title: str, field: str, text: Callable[[float], str]) -> Column[tuple[str, Any]]:
    def shown(row: tuple[str, Any]) -> str:
        return "" if getattr(row[1], field) is None else text(getattr(row[1], field))

    return Column(title, shown, lambda row: getattr(row[1], field) or 0)


def _standing(row: tuple[str, Any]) -> str:
    if row[1].status != "measured":
        return row[1].status
    return "reference value" if row[1].method == "mc" else ""


SINGLE_FLOW_COLUMNS: list[Column[tuple[str, Any]]] = [
    Column("Method", lambda row: METHOD_NAMES[row[1].method]),
    Column("SEEDs", lambda row: row[0]),
    replace(_measured("Unavailability", "unavailability", "{:.4e}".format), note=_standing),
    _measured("Variance", "variance", lambda value: f"{value:.3e}" if value else "0"),
    _measured("CV", "cv", study_number),
]
