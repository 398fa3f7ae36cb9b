"""The question that comes before deleting a node or a link that flows' paths name."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dashboard import escape
from dashboard.ui.session import attempt, current_workspace, page_memory
from dashboard.views.network.drawing import deletion
from fave_core.model.paths import Pathless, PathsInUseError
from fave_core.text import wording


@contextmanager
def asking_about_paths() -> Iterator[None]:
    """Around an edit. A deletion that would break paths is kept for `deletion_question`."""
    try:
        yield
    except PathsInUseError as error:
        page_memory("deleting").update(question=error, scenario=current_workspace().scenario)


def deletion_question() -> None:
    memory = page_memory("deleting")
    if memory and memory["scenario"] == current_workspace().scenario:
        st.dialog("Paths depend on this", on_dismiss=memory.clear)(_ask)(memory["question"])
    else:
        memory.clear()


def _ask(question: PathsInUseError) -> None:
    names, flows, pathless = (wording.listing(list(it)) for it in (question.names, question.flows, question.pathless))
    st.markdown(escape.markdown(f"Deleting {names} breaks paths of {flows}. Those paths are deleted too."))
    answers: dict[str, Pathless | None] = {"Delete, with those paths": "reroute"}
    if question.pathless:
        st.markdown(escape.markdown(f"That leaves no path for {pathless}."))
        those = "that flow" if len(question.pathless) == 1 else "those flows"
        answers = {f"Delete, and let {those} reroute freely": "reroute", f"Delete {those} too": "delete"}
    for label, answer in (answers | {"Keep everything": None}).items():
        if st.button(label, width="stretch"):
            page_memory("deleting").clear()
            if answer:
                attempt(_delete, question, answer)
            st.rerun()


def _delete(question: PathsInUseError, pathless: Pathless) -> None:
    workspace = current_workspace()
    workspace.apply(*deletion(workspace.scenario, question.table, question.names, pathless))
