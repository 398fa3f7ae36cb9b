"""Importing a network from files or from the catalogue. Nothing changes until the preview is accepted."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard import escape
from dashboard.charts.network_map import network_map
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import download_button
from dashboard.ui.navigation import COUNTERS_TASK, NETWORK_TASK
from dashboard.ui.page import answer, caption, notice
from dashboard.ui.session import current_workspace
from dashboard.ui.unknown_names import ask_about_names
from dashboard.views.network.import_options import (
    FURTHER_OPTIONS,
    ask_about_series,
    ask_options,
    ask_raised_questions,
    correct_table,
)
from dashboard.views.network.router_import import (
    ask_for_database,
    show_changes,
    show_commands,
    suggest_update,
    with_router_answers,
)
from dashboard.views.network.summary import contents
from dashboard.views.network.uploads import COUNTERS, NETWORK, Uploads, ask_for_files, forget_uploads, uploads_of
from fave_core import Scenario
from fave_core.formats.counters.files import holds_only_counters
from fave_core.formats.export import EXPORT_FORMATS, template_workbook
from fave_core.formats.importer import preview_import
from fave_core.formats.options import ImportOptions
from fave_core.formats.preview import Preview
from fave_core.formats.readers.catalogue import search_catalogue
from fave_core.formats.readers.registry import format_names
from fave_core.model.directions import link_directions
from fave_core.text import wording

FORMATS = (
    "Tables of links, nodes, flows or risk groups (SRLGs), a traffic matrix, a time series of rates, or a topology. "
    f"Drop several files to read them together. FAVE reads {', '.join(format_names())}."
)
NEW = "A new scenario"
ADD = "Add to this one"
REPLACE_FLOWS = "Replace its flows"
MAX_NOTICES_IN_VIEW = 14  # More than fit beside the options; a longer list scrolls.
# Set for one run, to the task that follows a finished import.
IMPORTS_DONE = "imports-done"


def import_files() -> None:
    questions, result = st.columns(2, gap="medium")
    with questions:
        uploads = ask_for_files(NETWORK, "Or paste a router's IS-IS or OSPF database, or rows from a spreadsheet")
        _set_counters_aside(uploads)
        if not uploads.files:
            st.caption(FORMATS)
            download_button(
                "Template workbook", template_workbook, "fave-template.xlsx", EXPORT_FORMATS["xlsx"].media_type
            )
            with result:
                show_commands()
            return
        key = f"import-{uploads.key}"
        into = st.segmented_control(
            "Import as",
            [NEW, ADD, REPLACE_FLOWS],
            default=NEW,
            required=True,
            key=f"{key}-into",
            persist_state="session",
        )
    sources = [(file.name, file.content) for file in uploads.files]
    _import(sources, key, [file.id for file in uploads.files], into, questions, result)


def _set_counters_aside(uploads: Uploads) -> None:
    """Counters that come with the network wait for the next step. Alone, they are for the scenario that is open."""
    checked = st.session_state.setdefault("import-not-counters", set())
    found = [file for file in uploads.files if file.id not in checked and holds_only_counters(file.name, file.content)]
    checked.update(file.id for file in uploads.files)
    waiting = uploads_of(COUNTERS)
    for file in found:
        waiting.files = [*(each for each in waiting.files if each.name != file.name), file]
        uploads.remove(file)
    if found:
        if not uploads.files:
            NETWORK_TASK.set(COUNTERS_TASK)
        st.rerun()
    if waiting.files:
        caption(f"Counters, for the next step: {wording.listing([file.name for file in waiting.files])}.")


def catalogue() -> None:
    questions, result = st.columns(2, gap="medium")
    with questions:
        search = st.text_input(
            "Search the catalogue", placeholder="A network, collection or city", icon=":material/search:"
        )
        with st.spinner("Reading the catalogue…"):
            found = {entry.key: entry for entry in search_catalogue(search)}
        if not found:
            notice(f"No topology has “{search}” in its name, collection or places. Try another word.")
            return
        labels = {
            key: f"{e.name} · {e.collection} · {e.node_count} nodes, {e.link_count} links" for key, e in found.items()
        }
        key = st.selectbox(
            wording.count(len(found), "topology", "topologies"), list(found), format_func=labels.__getitem__
        )
    _import([found[key]], "catalogue", key, NEW, questions, result)


def _import(sources: Sequence[Any], key: str, identity: object, into: str, questions: Any, result: Any) -> None:
    from_files = key != "catalogue"
    state = st.session_state.get("import-state")
    if state is None or state["key"] != key:
        state = st.session_state["import-state"] = {"key": key, "tables": {}, "asked": set(), "inputs": None}
    last: Preview | None = state.get("preview")
    unknown_names = last.unknown_names if last else ()
    with questions:
        with st.container():
            chosen = ask_about_names(key, unknown_names) | ask_raised_questions(key, state["asked"])
            chosen |= ask_about_series(key) if _has_series(last) else {}
        chosen |= ask_options(key, show_further=not state["asked"].isdisjoint(FURTHER_OPTIONS), from_files=from_files)
    base = None if into == NEW else current_workspace().scenario
    typed_options = ImportOptions(
        tables=dict(state["tables"]), base=base, replace_flows=into == REPLACE_FLOWS, **chosen
    )
    options = with_router_answers(typed_options, key, last)
    if state["inputs"] != (identity, options):
        with result, st.spinner("Reading…", show_time=True):
            state.update(preview=preview_import(sources, options), inputs=(identity, options))
    preview: Preview = state["preview"]
    if with_router_answers(typed_options, key, preview) != options:
        st.rerun()  # The files have changed, and no longer hold the chosen database.
    newly_asked = {question.option for question in preview.questions} - state["asked"]
    if newly_asked or preview.unknown_names != unknown_names or _has_series(preview) != _has_series(last):
        state["asked"] |= newly_asked
        st.rerun()  # So that the fields which answer them are in view.

    with result, st.container():
        if base is None:
            suggest_update(preview, current_workspace().scenario, ADD)
        ask_for_database(preview, key)
        _result(preview, options, key)
    if preview.scenario is not None:
        with questions:
            show_figure(network_map(preview.scenario, width=500, height=260), "import-map")
    if from_files and preview.tables:
        st.subheader("How the files were read")
        tables_in_question = {
            question.table for question in preview.questions if question.option in ("kind", "columns")
        }
        for table in preview.tables:
            correct_table(
                key, table, state["tables"], expanded=table.name in tables_in_question or table.name in state["tables"]
            )


def _has_series(preview: Preview | None) -> bool:
    return preview is not None and any(table.kind == "series" for table in preview.tables)


def _result(preview: Preview, options: ImportOptions, key: str) -> None:
    scenario = preview.scenario
    if scenario is None:
        if preview.problems:
            answer(f"{wording.count(len(preview.problems), 'problem')} to fix first.", tone="bad")
            notice("\n".join(preview.problems), "error")
        else:
            answer(f"{wording.count(len(preview.questions), 'question')} to answer first.", tone="unsure")
        for question in preview.questions:
            notice(question.text, "warning")
    else:
        demand = wording.bandwidth(sum(flow.demand for flow in scenario.flows), scenario.unit)
        capacities = sorted({way.capacity or float("inf") for link in scenario.links for way in link_directions(link)})
        extremes = dict.fromkeys(wording.bandwidth(rate, scenario.unit) for rate in capacities[:1] + capacities[-1:])
        detail = f"Capacities: {' to '.join(extremes) or 'none'}. Demand: {demand}."
        answer(f"Ready: {contents(scenario)}.", detail, "unsure" if preview.warnings else "good")
        if preview.warnings:
            notice("\n".join(["Check these first:", *(f"• {text}" for text in preview.warnings)]), "warning")
        if preview.assumptions:
            notice("\n".join(["Assumed, not read from the files:", *(f"• {text}" for text in preview.assumptions)]))
        show_changes(preview, key)
        label = "Open as a new scenario" if options.base is None else "Apply to this scenario"
        # Not a callback, which would miss an answer that was typed just before the click.
        if st.button(label, type="primary", icon=":material/check:"):
            _accept(scenario, options)
    shown = () if scenario is None else (*preview.warnings, *preview.assumptions)
    if notices := [text for text in preview.notices if text not in shown]:
        with st.container(height=420 if len(notices) > MAX_NOTICES_IN_VIEW else "content"):
            st.caption("\n".join(f"- {escape.markdown(text)}" for text in notices))


def _accept(scenario: Scenario, options: ImportOptions) -> None:
    workspace = current_workspace()
    if options.base is None:
        workspace.create(scenario)
    else:
        workspace.apply(scenario, "Import")
    lacks_traffic = not scenario.flows and any(node.router_id or node.system_id for node in scenario.nodes)
    st.session_state[IMPORTS_DONE] = COUNTERS_TASK if lacks_traffic or uploads_of(COUNTERS).files else "Edit"
    if st.session_state.pop("import-state")["key"] != "catalogue":
        forget_uploads()
    st.rerun()
