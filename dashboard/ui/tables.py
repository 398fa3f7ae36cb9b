"""What tables share on every page: columns that stay numbers, so that they sort, and the CSV download."""

from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import escape
from fave_core.formats.export import spreadsheet_csv


def rate_column(label: str, unit: str) -> Any:
    return st.column_config.NumberColumn(f"{label} ({unit})" if unit else label, format="localized")


def percent_column(label: str, help: str | None = None) -> Any:
    """For shares such as utilization. Never for availability, which it would round up: see `wording.availability`."""
    return st.column_config.NumberColumn(label, help=help, format="percent", step=0.001)


def csv_button(frame: Callable[[], pd.DataFrame], scenario_name: str, subject: str) -> None:
    name = f"{escape.file_stem(scenario_name)}-{subject}.csv"
    # A rerun on the click can discard the file before the browser has fetched it.
    st.download_button(
        "Download CSV",
        lambda: spreadsheet_csv(frame()),
        name,
        "text/csv",
        icon=":material/download:",
        on_click="ignore",
    )
