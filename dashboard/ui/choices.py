"""Widgets that choose: select boxes for lists of any length, rows of segments, and the search box over a table."""

from collections.abc import Iterable, Sequence
from typing import Any

import streamlit as st

from dashboard.ui.page import notice
from dashboard.ui.remembered import Remembered

# A select box with more options than this takes the browser a noticeable time to open.
MAX_CHOICES = 3000


def _offered(choices: Sequence[Any], current: Any) -> list[Any]:
    offered = list(choices[:MAX_CHOICES])
    return [current, *offered] if current not in offered and current in choices else offered


def choose(label: str, choices: Sequence[Any], current: Any, key: str, **options: Any) -> Any:
    """A select box. From a very long list only the first are offered, and any other can be typed."""
    offered = _offered(choices, current)
    index = offered.index(current) if current in offered else 0
    options.setdefault("accept_new_options", len(choices) > MAX_CHOICES)
    return st.selectbox(label, offered, index, key=key, **options)


def remembered_choice(chosen: Remembered[str], label: str, choices: Sequence[str], **options: Any) -> str:
    """Like `choose`, starting with the first. The choice then stays, however the list is reordered."""
    if chosen.value and chosen.value not in choices:
        notice(f"There is no {label.lower()} {chosen.value!r}. Choose one from the list, or type its whole name.")
    current = chosen.among(choices, choices[0])
    is_long = len(choices) > MAX_CHOICES
    select(label, _offered(choices, current), chosen, accept_new_options=is_long, **options)
    return current


def select(label: str, choices: Iterable[Any], chosen: Remembered[Any], **options: Any) -> None:
    offered = list(choices)
    index = next((offered.index(value) for value in (chosen.initial, chosen.value) if value in offered), 0)
    st.selectbox(label, offered, index, key=chosen.key, **options)


def segments(
    label: str, choices: Iterable[Any], chosen: Remembered[Any], *, required: bool = True, **options: Any
) -> Any:
    offered = list(choices)
    default = next((value for value in (chosen.initial, chosen.value) if value in offered), None)
    st.segmented_control(
        label, offered, default=default, required=required, key=chosen.key, label_visibility="collapsed", **options
    )
    return chosen.value


def search_box(page: str) -> str:
    search = Remembered(page, "search", "")
    return st.text_input(
        "Search the flows",
        search.initial,
        key=search.key,
        placeholder="Search by flow, From or To",
        icon=":material/search:",
        type="search",
        live=True,
        label_visibility="collapsed",
    )
