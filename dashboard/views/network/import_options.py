"""What an import asks: values that the files lack, and corrections to how their tables were read."""

from collections.abc import Container
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import escape
from dashboard.ui.stored_value import editing
from fave_core.formats.importer import table_fields
from fave_core.formats.options import (
    DEFAULT_PEAK_UTILIZATION,
    DEFAULT_PERCENTILE,
    DIRECTIONS,
    ImportOptions,
    TableChoice,
)
from fave_core.formats.preview import TablePreview
from fave_core.formats.values.columns import KINDS
from fave_core.formats.values.paths import PATH_NODES
from fave_core.formats.values.quantities import RATE_UNITS
from fave_core.text import wording

AS_IN_FILES = "As the files say"
DECIMAL_MARKS = {".": "Point: 2,500 is 2500", ",": "Comma: 2,500 is 2.5"}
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
FALLBACKS = {True: "They take the ordinary route", False: "They are down"}
TABLES_WITH_RATES = ("links", "flows", "matrix", "series")
COLUMNS_ACROSS = 4


def ask_options(key: str, *, show_further: bool, from_files: bool) -> ImportOptions:
    """`key` tells this set of sources from others, so that answers do not carry over to different files."""

    def kept(name: str) -> dict[str, Any]:
        """The widget's answer outlasts a page switch."""
        return {"key": f"{key}-{name}", "persist_state": "session"}

    def text(column: Any, name: str, label: str, example: str) -> str | None:
        typed = column.text_input(label, placeholder=example, **kept(name))
        return str(typed).strip() or None

    def choice(name: str, label: str, choices: dict[Any, str]) -> Any:
        return st.selectbox(
            label, list(choices), index=None, placeholder=AS_IN_FILES, format_func=choices.__getitem__, **kept(name)
        )

    st.caption("Used only where the source gives no value:")
    capacity, probability, target = st.columns(3, gap="xsmall")
    chosen: dict[str, Any] = {
        "capacity": text(capacity, "capacity", "Link capacity", "e.g. 100G"),
        "failure_probability": text(probability, "probability", "Failure probability", "e.g. 0.001"),
        "availability_target": text(target, "target", "Availability target", "99.9%"),
    }
    with st.expander("Derive them from length, delay or metric"):
        cuts, repair, reference = st.columns(3, gap="xsmall", vertical_alignment="bottom")
        chosen["cut_rate"] = text(cuts, "cuts", "Yearly cuts per 1,000 km", "e.g. 2")
        chosen["repair_hours"] = text(repair, "repair", "Time to repair a cut", "e.g. 12 h")
        chosen["reference_bandwidth"] = text(reference, "reference", "Reference bandwidth", "e.g. 400G")
        st.caption(
            "Cuts give a failure probability to each link that has a length, a delay or coordinates. The reference "
            "bandwidth over a link's metric gives its capacity. The values above cover the remaining links."
        )
    if st.toggle("Generate synthetic traffic if there are no flows", **kept("gravity")):
        amount, peak = st.columns(2, gap="xsmall")
        percent = peak.number_input(
            "Busiest link (%)", 0.1, 1000.0, 100 * DEFAULT_PEAK_UTILIZATION, 5.0, "%g", **kept("peak")
        )
        flow_count = amount.number_input(
            "Number of flows", min_value=1, value=None, placeholder="Every pair", **kept("flow-count")
        )
        chosen |= {"traffic": "gravity", "flow_count": flow_count, "peak_utilization": percent / 100}
    if from_files:
        with st.container(horizontal=True):
            chosen["mirror_flows"] = st.checkbox(
                "Mirror the flows", **kept("mirror"), help="Give each one-way flow an equal flow back."
            )
            chosen["live_only"] = st.checkbox(
                "Live rows only", **kept("live"), help="Leave out ceased flows, and links whose status is not live."
            )
    with st.expander("Further options", expanded=show_further):
        chosen["unit"] = choice("unit", "Unit of rates that state none", {unit: unit for unit in RATE_UNITS})
        if from_files:
            chosen["directions"] = choice("directions", "Direction of links", DIRECTIONS)
            chosen["decimal"] = choice("decimal", "Decimal mark", DECIMAL_MARKS)
            chosen["encoding"] = choice("encoding", "Code page, if names look garbled", ENCODINGS)
            chosen["percentile"] = st.number_input(
                "Percentile of a time series", 0.0, 100.0, DEFAULT_PERCENTILE, 1.0, "%g", **kept("percentile")
            )
    return ImportOptions(**chosen)


def ask_about_paths(key: str, asked: Container[str]) -> dict[str, Any]:
    """The options for those of these questions that the files have raised. Neither has a default."""
    questions: dict[str, tuple[str, dict[Any, str]]] = {
        "path_nodes": ("Nodes listed hop by hop in a path mean", PATH_NODES),
        "fallback": ("When none of their paths is usable, do flows fall back?", FALLBACKS),
    }
    return {
        option: st.radio(
            label, list(answers), None, answers.__getitem__, key=f"{key}-{option}", persist_state="session"
        )
        for option, (label, answers) in questions.items()
        if option in asked
    }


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
            units = {name: name for name in RATE_UNITS}
            ask(unit, "unit", "Its rates are in", units, table.unit, lambda new: replace(choice, unit=new))
        headings = {heading: heading for heading in table.headings}
        for position, (name, label) in enumerate(table_fields(table.kind).items()):
            if position % COLUMNS_ACROSS == 0:
                row = st.columns(COLUMNS_ACROSS)

            def mapped(heading: str | None, name: str = name) -> TableChoice:
                others = {other: used for other, used in choice.columns.items() if used is None or used != heading}
                return replace(choice, columns={**others, name: heading})

            ask(row[position % COLUMNS_ACROSS], f"column-{name}", label, headings, table.columns.get(name), mapped)
