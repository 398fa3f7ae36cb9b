"""What an import asks: values that the files lack, and corrections to how their tables were read."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import escape
from dashboard.ui.remembered import lasting
from dashboard.ui.stored_value import editing
from fave_core.formats.importer import table_fields
from fave_core.formats.options import (
    DEFAULT_PEAK_UTILIZATION,
    DEFAULT_PERCENTILE,
    OPTIONS,
    TableChoice,
)
from fave_core.formats.preview import TablePreview
from fave_core.formats.values.columns import KINDS
from fave_core.model.rules import BIT_RATES
from fave_core.model.slots import time_zone_names
from fave_core.text import wording

AS_IN_FILES = "As the files say"
ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp932": "Japanese",
    "gbk": "Simplified Chinese",
    "cp949": "Korean",
}
# Questions that are answered among the further options, which must then be in view.
FURTHER_OPTIONS = ("directions", "decimal")
# Options that are shown only once the files have raised them. None has a default.
ASKED_OPTIONS = ("date_order", "path_nodes", "fallback", "allow_missing")
TABLES_WITH_RATES = ("links", "flows", "matrix", "series")
COLUMNS_ACROSS = 4


def ask_options(key: str, *, show_further: bool, from_files: bool) -> dict[str, Any]:
    """`key` tells this set of sources from others, so that answers do not carry over to different files."""
    chosen: dict[str, Any] = {}

    def texts(*names: str) -> None:
        for name, column in zip(names, st.columns(len(names), gap="xsmall", vertical_alignment="bottom"), strict=True):
            typed = column.text_input(OPTIONS[name].label, placeholder=OPTIONS[name].example, **lasting(key, name))
            chosen[name] = typed.strip() or None

    def choice(name: str, choices: Mapping[Any, str] | None = None) -> None:
        labels = choices or OPTIONS[name].choices
        chosen[name] = st.selectbox(
            OPTIONS[name].label, list(labels), None, labels.__getitem__, placeholder=AS_IN_FILES, **lasting(key, name)
        )

    st.caption("Used only where the source gives no value:")
    texts("capacity", "failure_probability", "availability_target")
    with st.expander("Derive them from length, delay or metric"):
        texts("cut_rate", "repair_hours", "reference_bandwidth")
        st.caption(
            "Cuts give a failure probability to each link that has a length, a delay or coordinates. The reference "
            "bandwidth over a link's metric gives its capacity. The values above cover the remaining links."
        )
    if st.toggle("Generate synthetic traffic if there are no flows", **lasting(key, "traffic")):
        amount, peak = st.columns(2, gap="xsmall")
        percent = peak.number_input(
            "Busiest link (%)", 0.1, 1000.0, 100 * DEFAULT_PEAK_UTILIZATION, 5.0, "%g", **lasting(key, "peak")
        )
        flow_count = amount.number_input(
            OPTIONS["flow_count"].label, min_value=1, value=None, placeholder="Every pair", **lasting(key, "flow_count")
        )
        chosen |= {"traffic": "gravity", "flow_count": flow_count, "peak_utilization": percent / 100}
    if from_files:
        with st.container(horizontal=True):
            chosen |= {name: _checkbox(key, name) for name in ("mirror_flows", "live_only")}
    with st.expander("Further options", expanded=show_further):
        choice("unit", {unit: unit for unit in BIT_RATES})
        if from_files:
            choice("directions")
            choice("decimal")
            choice("encoding", ENCODINGS)
            chosen["percentile"] = st.number_input(
                OPTIONS["percentile"].label, 0.0, 100.0, DEFAULT_PERCENTILE, 1.0, "%g", **lasting(key, "percentile")
            )
    return chosen


def ask_about_series(key: str) -> dict[str, Any]:
    varying = OPTIONS["varying"]
    if not st.toggle(varying.label, True, help=varying.help, **lasting(key, "varying")):
        return {}
    zone = OPTIONS["time_zone"]
    chosen = st.selectbox(
        zone.label, time_zone_names(), None, placeholder=zone.example, help=zone.help, **lasting(key, "time_zone")
    )
    return {"varying": True, "time_zone": chosen}


def ask_raised_questions(key: str, raised: Container[str]) -> dict[str, Any]:
    chosen: dict[str, Any] = {}
    for name in (name for name in ASKED_OPTIONS if name in raised):
        if answers := OPTIONS[name].choices:
            chosen[name] = st.radio(OPTIONS[name].label, list(answers), None, answers.__getitem__, **lasting(key, name))
        else:
            chosen[name] = _checkbox(key, name)
    return chosen


def _checkbox(key: str, name: str) -> bool:
    return st.checkbox(OPTIONS[name].label, help=OPTIONS[name].help, **lasting(key, name))


def correct_table(key: str, table: TablePreview, choices: dict[str, TableChoice], *, expanded: bool) -> None:
    """Show how a table was read. The user's corrections go into `choices`."""
    choice = choices.get(table.name, TableChoice())

    def ask(column: Any, name: str, label: str, labels: dict[Any, str], current: object, correct: Any) -> None:
        current = current if current in labels else None
        widget = editing(f"{key}-{table.name}-{name}", current, lambda new: choices.update({table.name: correct(new)}))
        st.session_state[widget["key"]] = current  # Not as its index, with which it could not be cleared.
        column.selectbox(
            escape.markdown(label),
            list(labels),
            index=None,
            format_func=labels.__getitem__,
            placeholder="Not stated" if name == "unit" else "None",
            **widget,
        )

    read_as = KINDS[table.kind] if table.kind else "Not recognised"
    title = f"{table.name} · {read_as} · {wording.count(table.row_count, 'row')}"
    with st.expander(escape.markdown(title), expanded=expanded, icon=":material/table:"):
        st.dataframe(pd.DataFrame(table.first_rows, columns=list(table.headings)), hide_index=True, row_height=28)
        kind, unit, *_ = st.columns(COLUMNS_ACROSS)
        ask(kind, "kind", "This table holds", KINDS, table.kind, lambda new: TableChoice(kind=new, unit=choice.unit))
        if table.kind in TABLES_WITH_RATES:
            units = {name: name for name in BIT_RATES}
            ask(unit, "unit", "Its rates are in", units, table.unit, lambda new: replace(choice, unit=new))
        headings = {heading: heading for heading in table.headings}
        for position, (name, label) in enumerate(table_fields(table.kind).items()):
            if position % COLUMNS_ACROSS == 0:
                row = st.columns(COLUMNS_ACROSS)

            def mapped(heading: str | None, name: str = name) -> TableChoice:
                others = {other: used for other, used in choice.columns.items() if used is None or used != heading}
                return replace(choice, columns={**others, name: heading})

            ask(row[position % COLUMNS_ACROSS], f"column-{name}", label, headings, table.columns.get(name), mapped)
