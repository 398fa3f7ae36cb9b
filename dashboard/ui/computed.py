"""Quick results that a page works out itself, kept so that a rerun does not repeat them."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import TypeVar

import streamlit as st

from dashboard.ui.page import working
from fave_core import Scenario

# Enough to click back and forth through a meeting's failures. Each holds a row for every flow.
MAX_CACHED_RESULTS = 24
T = TypeVar("T")


def computed(doing: str, work: Callable[[], T], scenario: Scenario, options: Hashable = ()) -> T:
    """The result of `work`, with a spinner if it is slow. For what takes over a second or two, use `job_panel`.

    It is cached by the function behind `work`, `doing` (the spinner's words), the scenario's fingerprint and
    `options`, which must hold every other argument that varies. All visitors share it, so do not change it.
    """
    with working(doing):
        return _cached((_definition(work), doing, scenario.availability_fingerprint, repr(options)), work)


def _definition(work: Callable[..., object]) -> str:
    """Where the function was written, which is the same on every run although the object may be new."""
    while isinstance(work, partial):
        work = work.func
    code = getattr(work, "__code__", None)
    return f"{code.co_filename}:{code.co_firstlineno}" if code else repr(work)


@st.cache_resource(max_entries=MAX_CACHED_RESULTS, show_spinner=False)
def _cached(key: tuple[str, ...], _work: Callable[[], T]) -> T:
    return _work()
