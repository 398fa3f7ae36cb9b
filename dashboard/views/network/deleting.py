"""The question that comes before deleting a node or a link that flows' paths or maintenance windows name."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dashboard import escape
from dashboard.ui.session import attempt, current_workspace, page_memory
from dashboard.views.network.drawing import deletion
from fave_core.model.edits import windows_affected
from fave_core.model.paths import Pathless, PathsInUseError
from fave_core.model.windows import WindowsInUseError
from fave_core.text import wording

Question = PathsInUseError | WindowsInUseError


@contextmanager
def asking_about_paths() -> Iterator[None]:
    """Around an edit. A deletion that would break paths or change windows is kept for `deletion_question`."""
    try:
        yield
    except (PathsInUseError, WindowsInUseError) as error:
        page_memory("deleting").update(question=error, scenario=current_workspace().scenario)


def deletion_question() -> None:
    memory = page_memory("deleting")
    if memory and memory["scenario"] == current_workspace().scenario:
        title = "Paths depend on this" if isinstance(memory["question"], PathsInUseError) else "Work is planned on this"
        st.dialog(title, on_dismiss=memory.clear)(_ask)(memory["question"])
    else:
        memory.clear()


def _ask(question: Question) -> None:
    answers: dict[str, Pathless | None] = {"Delete, and change the windows": "reroute"}
    if isinstance(question, PathsInUseError):
        answers = _explain_paths(question)
    if windows := windows_affected(current_workspace().scenario, question.table, question.names):
        change = f"Deleting {wording.listing(list(question.names))} changes the maintenance windows "
        st.markdown(escape.markdown(f"{change}{wording.listing(windows)}. One that is left empty goes too."))
    for label, answer in (answers | {"Keep everything": None}).items():
        if st.button(label, width="stretch"):
            page_memory("deleting").clear()
            if answer:
                attempt(_delete, question, answer)
            st.rerun()


def _explain_paths(question: PathsInUseError) -> dict[str, Pathless | None]:
    names, flows, pathless = (wording.listing(list(it)) for it in (question.names, question.flows, question.pathless))
    st.markdown(escape.markdown(f"Deleting {names} breaks paths of {flows}. Those paths are deleted too."))
    answers: dict[str, Pathless | None] = {"Delete, with those paths": "reroute"}
    if question.pathless:
        st.markdown(escape.markdown(f"That leaves no path for {pathless}."))
        those = "that flow" if len(question.pathless) == 1 else "those flows"
        answers = {f"Delete, and let {those} reroute freely": "reroute", f"Delete {those} too": "delete"}
    return answers


def _delete(question: Question, pathless: Pathless) -> None:
    workspace = current_workspace()
    workspace.apply(*deletion(workspace.scenario, question.table, question.names, pathless))
