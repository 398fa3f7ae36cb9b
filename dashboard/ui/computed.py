"""Quick results that a page works out itself, kept so that a rerun does not repeat them."""

from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st

from dashboard.ui.page import working
from fave_core import Scenario

MOST_CACHED_RESULTS = 24
T = TypeVar("T")


def computed(doing: str, work: Callable[[], T], scenario: Scenario, options: Hashable = ()) -> T:
    """The result of `work`, with a spinner if it is slow. For what takes over a second or two, use `job_panel`.

    It is cached by `doing` (the spinner's words), the scenario's fingerprint and `options`, and is shared by all
    visitors, so do not change it.
    """
    with working(doing):
        return _cached(doing, scenario.fingerprint, repr(options), work)


@st.cache_resource(max_entries=MOST_CACHED_RESULTS, show_spinner=False)
def _cached(doing: str, fingerprint: str, options: str, _work: Callable[[], T]) -> T:
    return _work()
