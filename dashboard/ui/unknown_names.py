"""Asks what the unknown names in a table mean, so that one typing mistake does not block the whole table."""

import difflib
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard import escape
from dashboard.ui.page import caption
from dashboard.ui.remembered import lasting
from fave_core.formats.options import OPTIONS
from fave_core.formats.preview import UnknownName

MAX_NAMES_ASKED = 12
SKIP = ""  # No node or link has this name.


def ask_about_names(key: str, unknown: Sequence[UnknownName]) -> dict[str, Any]:
    """The import options that the user's answers give. Nothing is chosen for them: a near name may be another place."""
    if not unknown:
        return {}
    rename = {}
    with st.container(border=True):
        st.markdown("**Names that the network does not have**")
        columns = st.columns(2, gap="xsmall")
        for position, each in enumerate(unknown[:MAX_NAMES_ASKED]):
            near = difflib.get_close_matches(each.name[:200], each.choices)
            chosen = columns[position % 2].selectbox(
                escape.markdown(f"“{each.name}” means"),
                list(dict.fromkeys([*near, SKIP, *each.choices])),
                index=None,
                format_func=lambda name: name or "Nothing: skip its rows",
                placeholder=f"Choose a {each.noun}",
                key=f"{key}-means-{each.name}",
                persist_state="session",
            )
            if chosen is not None:
                rename[each.name] = chosen or None
        if len(unknown) > MAX_NAMES_ASKED:
            caption("There are more. Correct them in the file, or skip their rows.")
        skip = len(unknown) > 1 and st.checkbox(OPTIONS["skip_unknown"].label, **lasting(key, "skip-unknown"))
    return {"rename": rename, "skip_unknown": skip}
