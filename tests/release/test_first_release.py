"""What the first release offered keeps working. That release wrote every file in `data/release-1`: never edit them."""

import importlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import fave_core as fave
from dashboard.server import APP_SCRIPT
from dashboard.state.library import Library
from fave_core.model.document import scenario_to_document
from tests.release.surface import VERSION_1, facts

RELEASE = VERSION_1.parent / "release-1"
DEFINING_MODULES = {
    "errors": "Cancelled InputError ScenarioError",
    "estimation.estimate": "estimate",
    "estimation.seeds": "seeds",
    "estimation.study": "study",
    "formats.importer": "import_scenario",
    "formats.scenario_file": "load_scenario save_scenario",
    "model.rows": "Flow Link Node Proposal RiskGroup",
    "model.scaling": "scaled",
    "model.scenario": "Scenario",
    "planning.proposals": "plan",
    "planning.rankings": "rank",
    "planning.sales": "admit",
    "routing.simulation": "simulate",
    "routing.simulator": "Simulator",
}
PAGE_ADDRESSES = {"", "network", "availability", "what_if", "links", "proposals", "sales", "methods"}


def test_names_arguments_attributes_flags_and_json_keys_are_all_still_there():
    released = (RELEASE / "surface.txt").read_text(encoding="utf-8").splitlines()
    assert sorted(set(released) - set(facts())) == []


@pytest.mark.parametrize("module", DEFINING_MODULES)
def test_public_names_can_be_imported_from_the_module_that_defined_them(module):
    for name in DEFINING_MODULES[module].split():
        assert getattr(importlib.import_module(f"fave_core.{module}"), name) is getattr(fave, name)


@pytest.mark.parametrize("file", ["export.xlsx", "export.zip"])
def test_its_exports_open_whole(file):
    assert fave.import_scenario(RELEASE / file).scenario == fave.load_scenario(VERSION_1)


def test_its_graphml_export_and_its_template_open():
    exported, original = fave.import_scenario(RELEASE / "export.graphml").scenario, fave.load_scenario(VERSION_1)
    assert (exported.nodes, exported.links) == (original.nodes, original.links)
    template = fave.import_scenario(RELEASE / "template.xlsx").scenario
    assert (len(template.nodes), len(template.links), len(template.flows)) == (3, 3, 2)


@pytest.fixture
def data_folder(tmp_path, monkeypatch):
    folder = Path(shutil.copytree(RELEASE / "data-folder", tmp_path / "data"))
    monkeypatch.setenv("FAVE_DATA_DIR", str(folder))
    return folder


def test_its_data_folder_opens_whole_and_would_be_written_the_same(data_folder):
    library = Library(data_folder)
    saved = {entry.name: entry for entry in library.entries() if entry.kind == "saved"}
    assert {name: library.origin_of(entry.key) for name, entry in saved.items()} == {
        "Backbone 2027": "example.abilene",
        "Copy of Five-node illustration": "example.five-node",
        "Every field of version 1": None,
    }
    for entry in saved.values():
        assert scenario_to_document(library.load(entry.key)) == json.loads(entry.path.read_bytes())
    edited = replace(fave.load_scenario("five-node"), name="Copy of Five-node illustration", routing="ecmp")
    assert library.load(saved[edited.name].key).fingerprint == edited.fingerprint


def test_its_page_addresses_and_scenario_keys_lead_where_they_did(data_folder, monkeypatch):
    pages, navigation = [], st.navigation
    monkeypatch.setattr(st, "navigation", lambda given, **options: pages.extend(given) or navigation(given, **options))
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=120)
    app.query_params["scenario"] = "saved.every-field-of-version-1-f49933df"
    app.run()
    assert not app.exception
    assert {page.url_path for page in pages} >= PAGE_ADDRESSES
    assert app.session_state["_tab"].workspace.scenario == fave.load_scenario(VERSION_1)
