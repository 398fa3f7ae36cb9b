"""Select boxes for lists of any length."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.ui.page import notice
from dashboard.ui.session import current_workspace, page_memory

# A select box with more options than this takes the browser a noticeable time to open.
MAX_CHOICES = 3000


def choose(label: str, choices: Sequence[Any], current: Any, key: str, **options: Any) -> Any:
    """A select box. From a very long list only the first are offered, and any other can be typed."""
    offered = list(choices[:MAX_CHOICES])
    if current not in offered and current in choices:
        offered.insert(0, current)
    index = offered.index(current) if current in offered else 0
    return st.selectbox(label, offered, index, key=key, accept_new_options=len(choices) > MAX_CHOICES, **options)


def remembered_choice(page: str, label: str, choices: Sequence[str], **options: Any) -> str:
    memory = page_memory(page)
    chosen = choose(label, choices, memory.get(label), f"{page}-{label}-{current_workspace().epoch}", **options)
    if chosen not in choices:
        notice(f"There is no {label.lower()} {chosen!r}. Choose one from the list, or type its whole name.", "error")
        chosen = choices[0]
    memory[label] = chosen
    return chosen
