"""What every page is made of: a header, the answer in a sentence, notices and empty states.

These functions take plain text and escape it themselves, so users' names can be passed as they are.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path
from typing import Literal, NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard import escape
from dashboard.charts.style import TONES, Tone
from fave_core import InputError, Scenario

ASSETS = Path(__file__).parent.parent / "assets"
COMPILING = "The first analysis after installing also compiles the engine, which can take a minute."
# A longer message would push the page out of sight.
MAX_NOTICE_LINES = 12
_FOOTNOTE = "_footnote"
_WARNING = "_warning"


class Frame(NamedTuple):
    """The places in the header for jobs' progress and for the page's own buttons, and under it for notices."""

    activity: DeltaGenerator
    tools: DeltaGenerator
    notices: DeltaGenerator


# Not in the session's state, where a run that is being replaced could leave its own for the next to write in.
_frame: ContextVar[Frame | None] = ContextVar("frame", default=None)


def set_up_frame() -> None:
    _frame.set(None)
    st.set_page_config(page_icon=str(ASSETS / "mark.svg"), layout="wide", initial_sidebar_state=250)
    st.logo(str(ASSETS / "logo.svg"), icon_image=str(ASSETS / "mark.svg"), size="large")
    st.html(ASSETS / "app.css")


def header(title: str, question: str) -> Frame:
    with st.container(key="header", horizontal=True, vertical_alignment="center", wrap=False):
        words = f"<h1>{escape.html(title)}</h1><p>{escape.html(question)}</p>"
        st.html(f'<div class="fave-header">{words}</div>', width="content")
        activity = st.container(key="activity", horizontal=True, horizontal_alignment="right", wrap=False)
        tools = st.container(horizontal=True, vertical_alignment="center", width="content", gap="xsmall", wrap=False)
    _frame.set(Frame(activity, tools, st.container(key="notices")))
    return frame()


def frame() -> Frame:
    return _frame.get() or Frame(st.container(), st.container(), st.container())


def footnote_answers(*sentences: str) -> None:
    """Say this under every answer of the page that is about to run."""
    st.session_state[_FOOTNOTE] = " ".join(filter(None, sentences))


def warn_under_answers(text: str) -> None:
    """Like a footnote, but one that the page's own does not replace."""
    st.session_state[_WARNING] = text


def answer(headline: str, detail: str = "", tone: Tone = "neutral", status: str = "") -> None:
    """The page's answer, above its charts. `status` marks one that is not final, such as an `Outcome.status`."""
    color, sign = TONES[tone]
    mark = f'<span class="status">{escape.html(status)}</span>' if status else ""
    footnote = " ".join(st.session_state.get(key, "") for key in (_WARNING, _FOOTNOTE)).strip()
    note = f'<p class="footnote">{escape.html(footnote)}</p>' if footnote else ""
    st.html(
        f'<div class="fave-answer" role="status" data-tone="{tone}" style="--tone: {color}">'
        f'<span class="sign" aria-hidden="true">{sign}</span>'
        f'<div><p class="headline">{escape.html(headline)}</p><p class="detail">{escape.html(detail)}</p>{note}</div>'
        f"{mark}</div>"
    )


def subheading(text: str, note: str = "") -> None:
    st.html(f'<p class="fave-subheading"><strong>{escape.html(text)}</strong><span>{escape.html(note)}</span></p>')


def caption(*sentences: str) -> None:
    st.caption(escape.markdown(" ".join(filter(None, sentences))))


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
        answer("This scenario has no flows yet.", "Add or import flows, deduce them from counters, or invent some.")
    else:
        return
    st.page_link("views/network/page.py", label="Go to the Network page", icon=":material/arrow_forward:")
    st.stop()


@contextmanager
def working(doing: str = "Working") -> Iterator[None]:
    """A spinner for direct calls to the core. It appears only when the call is slow, in the header if there is one."""
    known = _frame.get()
    with (
        known.activity if known else nullcontext(),
        st.spinner(escape.markdown(f"{doing}… {COMPILING}"), show_time=True),
    ):
        yield


@contextmanager
def guard(place: DeltaGenerator | None = None) -> Iterator[None]:
    """Show an `InputError` as a message. Every page runs inside one; a fragment or dialog needs its own."""
    try:
        yield
    except InputError as error:
        with place or nullcontext():
            notice(str(error), "error")
