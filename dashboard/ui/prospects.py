"""The table of prospects that was dropped in on Sales. Sizing reads it too."""

import streamlit as st

from dashboard.ui.session import page_memory
from dashboard.ui.unknown_names import ask_about_names
from fave_core import Flow, Scenario
from fave_core.formats.importer import read_flows
from fave_core.formats.preview import IncompleteImport


def read_prospects(scenario: Scenario) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """The flows and the notices, with the names as they were last corrected. Raises `InputError`."""
    memory = page_memory("prospects")
    corrections = memory.get("corrections", {})
    if memory.get("read for") != (scenario.availability_fingerprint, corrections):
        name, content = memory["file"]
        memory["read"] = read_flows(name, content, scenario, **corrections)
        memory["read for"] = scenario.availability_fingerprint, corrections
    return memory["read"]


def correct_and_read_prospects(scenario: Scenario) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    memory = page_memory("prospects")
    unknown = memory.get("unknown names", ())
    memory["corrections"] = ask_about_names(f"prospects-{memory['file'][0]}", unknown)
    try:
        return read_prospects(scenario)
    except IncompleteImport as error:
        if error.preview.unknown_names not in ((), unknown):
            memory["unknown names"] = error.preview.unknown_names
            st.rerun()  # So that they are asked about.
        raise
