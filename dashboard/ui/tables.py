"""Columns for `st.dataframe` that stay numbers, so that they sort, and read the same on every page."""

from typing import Any

import streamlit as st


def rate_column(label: str, unit: str) -> Any:
    return st.column_config.NumberColumn(f"{label} ({unit})" if unit else label, format="localized")


def percent_column(label: str, help: str | None = None) -> Any:
    """For shares such as utilization. Never for availability, which it would round up: see `wording.availability`."""
    return st.column_config.NumberColumn(label, help=help, format="percent", step=0.001)
