"""What every page is made of: a header, the answer in a sentence, notices and empty states.

These functions take plain text and escape it themselves, so users' names can be passed as they are.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any, Literal

import streamlit as st

from dashboard import escape
from dashboard.charts.style import TONES, Tone
from fave_core import InputError, Scenario

ASSETS = Path(__file__).parent.parent / "assets"
COMPILING = "The first analysis after installing also compiles the engine, which takes up to 40 s."
# A longer message would push the page out of sight.
MAX_NOTICE_LINES = 12


def set_up_frame() -> None:
    st.set_page_config(page_icon=str(ASSETS / "mark.svg"), layout="wide", initial_sidebar_state=250)
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "mark.svg"), size="large")
    st.html(ASSETS / "app.css")


def header(title: str, question: str) -> None:
    st.html(f'<div class="fave-header"><h1>{escape.html(title)}</h1><p>{escape.html(question)}</p></div>')


def answer(headline: str, detail: str = "", tone: Tone = "neutral") -> None:
    """The page's answer, above its charts. The tone is 'good', 'bad', 'unsure' or 'neutral'."""
    color, sign = TONES[tone]
    st.html(
        f'<div class="fave-answer" role="status" data-tone="{tone}" style="--tone: {color}">'
        f'<span class="sign" aria-hidden="true">{sign}</span>'
        f'<div><p class="headline">{escape.html(headline)}</p><p class="detail">{escape.html(detail)}</p></div></div>'
    )


def notice(text: str, kind: Literal["info", "warning", "error"] = "info") -> None:
    lines = text.splitlines()
    if len(lines) > MAX_NOTICE_LINES:
        lines[MAX_NOTICE_LINES - 1 :] = ["… and more."]
    show = {"info": st.info, "warning": st.warning, "error": st.error}[kind]
    show("  \n".join(map(escape.markdown, lines)), icon=f":material/{kind}:")


def stop_if_empty(scenario: Scenario, *, needs_flows: bool = True) -> None:
    """End the page with a pointer to the Network page where there is nothing to analyse."""
    if not scenario.links:
        answer("This scenario has no links yet.", "Draw or import a network, or open an example from the sidebar.")
    elif needs_flows and not scenario.flows:
        answer("This scenario has no flows yet.", "Add or import flows, or generate synthetic traffic.")
    else:
        return
    st.page_link("views/network/page.py", label="Go to the Network page", icon=":material/arrow_forward:")
    st.stop()


def working(doing: str = "Working") -> AbstractContextManager[object]:
    """A spinner for direct calls to the core. It appears only when the call is slow."""
    return st.spinner(escape.markdown(f"{doing}… {COMPILING}"), show_time=True)


@contextmanager
def guard() -> Iterator[None]:
    """Show an `InputError` as a message. Every page runs inside one; a fragment or dialog needs its own."""
    try:
        yield
    except InputError as error:
        notice(str(error), "error")


def row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom")


def caption(*sentences: str) -> None:
    st.caption(escape.markdown(" ".join(filter(None, sentences))))


def subheading(text: str) -> None:
    st.markdown(f"**{escape.markdown(text)}**")
