"""The sidebar: which scenario is open, undo and redo, and managing saved scenarios."""

from collections import Counter

import streamlit as st

from dashboard import escape
from dashboard.state.library import Entry, is_saved
from dashboard.state.workspace import UNTITLED, Workspace
from dashboard.ui.layout import download_button
from dashboard.ui.navigation import NETWORK_TABLE, NETWORK_TASK, go_to
from dashboard.ui.page import notice
from dashboard.ui.session import attempt, current_workspace
from dashboard.ui.stored_value import editing
from fave_core import Scenario
from fave_core.formats.scenario_file import scenario_to_json
from fave_core.text import wording


def sidebar() -> None:
    workspace = current_workspace()
    entries = workspace.library.entries()
    _switcher(workspace, entries)
    for column, verb, label, step in zip(
        st.columns(2, gap="xsmall"),
        ("Undo", "Redo"),
        (workspace.undo_label, workspace.redo_label),
        (workspace.undo, workspace.redo),
        strict=True,
    ):
        column.button(
            verb,
            key=verb.lower(),
            icon=f":material/{verb.lower()}:",
            help=escape.markdown(f"{verb}: {label}" if label else f"Nothing to {verb.lower()}"),
            disabled=label is None,
            on_click=step,
            width="stretch",
        )
    with st.popover("Manage", icon=":material/folder_open:", width="stretch", key=f"manage-{workspace.epoch}"):
        _manager(workspace, entries)
    with st.container():
        _status(workspace)


def _switcher(workspace: Workspace, entries: list[Entry]) -> None:
    labels = distinct_labels(entries)
    labels.setdefault(workspace.key, f"{workspace.scenario.name} (deleted)")
    # The browser knows an option by its label, so the widget is renewed when the open scenario's label changes.
    switching = editing(f"switch-{labels[workspace.key]}", workspace.key, workspace.open)
    st.selectbox(
        "Scenario", list(labels), list(labels).index(workspace.key), format_func=labels.__getitem__, **switching
    )


def distinct_labels(entries: list[Entry]) -> dict[str, str]:
    uses = Counter(entry.label for entry in entries)
    return {e.key: e.label if uses[e.label] == 1 else f"{e.label} [{e.path.stem}]" for e in entries}


def _manager(workspace: Workspace, entries: list[Entry]) -> None:
    name = workspace.scenario.name
    st.text_input("Name", name, max_chars=200, **editing("name", name, workspace.rename))
    with st.container(horizontal=True):
        st.button("Copy", icon=":material/content_copy:", on_click=attempt, args=(workspace.copy,))
        _download(workspace.scenario, "download")
        st.button("New", icon=":material/add:", on_click=attempt, args=(workspace.create, Scenario(name=UNTITLED)))
    if saved := distinct_labels([entry for entry in entries if entry.kind == "saved"]):
        to_delete = st.selectbox(
            "Delete a saved scenario", list(saved), index=None, format_func=saved.__getitem__, placeholder="Choose one"
        )
        if to_delete:
            st.button(
                escape.markdown(f"Delete “{saved[to_delete]}” permanently"),
                icon=":material/delete:",
                on_click=attempt,
                args=(workspace.delete, to_delete),
            )
    st.caption(escape.markdown(f"Saved in {workspace.library.folder}"))


def _download(scenario: Scenario, key: str) -> None:
    download_button(
        "Download",
        lambda: scenario_to_json(scenario),
        f"{escape.file_stem(scenario.name)}.json",
        "application/json",
        key=key,
    )


def _status(workspace: Workspace) -> None:
    scenario = workspace.scenario
    tables = {"node": scenario.nodes, "link": scenario.links, "flow": scenario.flows}
    lines = [f"**{escape.markdown(scenario.name or UNTITLED)}**"]
    lines.append(" · ".join(wording.count(len(rows), noun) for noun, rows in tables.items()))
    if scenario.synthetic_traffic:
        lines.append(":material/science: The traffic is synthetic")
    if workspace.save_problem:
        notice(f"Not saved. {workspace.save_problem}", "error")
        st.button("Try saving again", on_click=workspace.save)
        _download(scenario, "rescue")
        st.button("Discard changes", on_click=attempt, args=(_reopen, workspace))
    elif workspace.changed_elsewhere:
        notice("Changed or deleted in another tab. An edit here will be saved as a copy.", "warning")
        if workspace.library.find(workspace.key):
            st.button("Load the latest", on_click=attempt, args=(_reopen, workspace))
    elif not is_saved(workspace.key):
        lines.append(":material/lock: Your first edit makes a copy")
    elif not workspace.unfinished_count:
        lines.append(":material/check: All changes saved")
    if unfinished := unfinished_rows(workspace):
        notice(unfinished, "warning")
        st.button("Go to the table", on_click=_open_unfinished, args=(workspace,))
    st.caption("  \n".join(lines))


def unfinished_rows(workspace: Workspace) -> str:
    rows = wording.count(workspace.unfinished_count, "unfinished row is", "unfinished rows are")
    return f"{rows} not saved, and left out of every answer." if workspace.unfinished_count else ""


def _open_unfinished(workspace: Workspace) -> None:
    NETWORK_TASK.set("Edit")
    NETWORK_TABLE.set(next((table for table, rows in workspace.unfinished.items() if rows), "links"))
    go_to("network")


def _reopen(workspace: Workspace) -> None:
    workspace.open(workspace.key, discard_unsaved=True)
