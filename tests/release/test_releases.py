"""What each release offered keeps working. Release N wrote every file in `data/release-N`: never edit them."""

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
from tests.release.surface import VERSION_1, VERSION_2, facts

# Each release's scenario with every field, from which it wrote its exports.
EVERY_FIELD = {1: VERSION_1, 2: VERSION_2}
DEFINING_MODULES = {
    "errors": "Cancelled InputError ScenarioError",
    "estimation.estimate": "Estimate FlowEstimate estimate",
    "estimation.seeds": "seeds",
    "estimation.seeds.listing": "Seeds seeds",
    "estimation.study": "study",
    "estimation.study.all_flows": "Study study",
    "formats.importer": "import_scenario",
    "formats.preview": "Imported",
    "formats.scenario_file": "load_scenario save_scenario",
    "model.rows": "Flow Link Node Proposal RiskGroup Step",
    "model.scaling": "scaled",
    "model.scenario": "Scenario",
    "planning.proposals": "plan",
    "planning.proposals.comparison": "Comparison ProposalResult plan",
    "planning.rankings": "rank",
    "planning.rankings.ranking": "Ranking rank",
    "planning.sales": "admit",
    "planning.sales.sale": "Admission admit",
    "planning.sizing.capacity_plan": "size",
    "planning.sizing.results": "Sizing",
    "planning.sla.breach_risk": "BreachRisk sla",
    "routing.simulation": "Simulation simulate",
    "routing.simulator": "Simulator",
    "runtime.progress": "Progress",
}
# What each saved scenario is a copy of.
SAVED = {
    1: {
        "Backbone 2027": "example.abilene",
        "Copy of Five-node illustration": "example.five-node",
        "Every field of version 1": None,
    },
    2: {"Regional, sized": "example.regional", "Every field of version 2": None},
}
SCENARIO_KEYS = {1: "saved.every-field-of-version-1-f49933df", 2: "saved.every-field-of-version-2-e9da8dea"}
PAGE_ADDRESSES = {"", "network", "availability", "what_if", "links", "proposals", "sales", "compare", "methods"}

each_release = pytest.mark.parametrize("release", EVERY_FIELD)


def written_by(release, name):
    return VERSION_1.parent / f"release-{release}" / name


def library_of(release, tmp_path):
    return Library(Path(shutil.copytree(written_by(release, "data-folder"), tmp_path / "data")))


def test_names_arguments_attributes_flags_and_json_keys_are_all_still_there():
    surfaces = (written_by(release, "surface.txt").read_text(encoding="utf-8") for release in EVERY_FIELD)
    released = {fact for surface in surfaces for fact in surface.splitlines()}
    assert sorted(released - set(facts())) == []


@pytest.mark.parametrize("module", DEFINING_MODULES)
def test_public_names_can_be_imported_from_the_module_that_defined_them(module):
    for name in DEFINING_MODULES[module].split():
        assert getattr(importlib.import_module(f"fave_core.{module}"), name) is getattr(fave, name)


@each_release
def test_a_file_with_every_field_opens_whole(release):
    path = EVERY_FIELD[release]
    assert scenario_to_document(fave.load_scenario(path)) == json.loads(path.read_bytes())


def test_stored_proposals_give_the_answers_that_they_gave():
    """The twin shares its neighbour's duct, and the network has caught up with the upgrade."""
    found = {each.name: each.unserved for each in fave.plan(fave.load_scenario(VERSION_2), 1, optimise=False).proposals}
    assert found["Twin"] == pytest.approx(0.011764894447886217, rel=1e-10)
    assert found["Caught up"] == found["CP0"] == pytest.approx(0.011765891340216996, rel=1e-10)


@each_release
@pytest.mark.parametrize("file", ["export.xlsx", "export.zip"])
def test_exports_open_whole(release, file):
    assert fave.import_scenario(written_by(release, file)).scenario == fave.load_scenario(EVERY_FIELD[release])


@each_release
def test_the_graphml_export_and_the_template_open(release):
    exported = fave.import_scenario(written_by(release, "export.graphml")).scenario
    original = fave.load_scenario(EVERY_FIELD[release])
    assert (exported.nodes, exported.links) == (original.nodes, original.links)
    template = fave.import_scenario(written_by(release, "template.xlsx")).scenario
    assert (len(template.nodes), len(template.links), len(template.flows)) == (3, 3, 2)


@each_release
def test_the_data_folder_opens_whole_and_would_be_written_the_same(release, tmp_path):
    library = library_of(release, tmp_path)
    saved = [entry for entry in library.entries() if entry.kind == "saved"]
    assert {entry.name: library.origin_of(entry.key) for entry in saved} == SAVED[release]
    for entry in saved:
        assert scenario_to_document(library.load(entry.key)) == json.loads(entry.path.read_bytes())


def test_a_saved_copy_of_an_example_differs_from_it_only_by_its_edit(tmp_path):
    copy = library_of(1, tmp_path).load("saved.copy-of-five-node-illustration-4ed134f1")
    assert copy.fingerprint == replace(fave.load_scenario("five-node"), routing="ecmp").fingerprint


@each_release
def test_page_addresses_and_scenario_keys_lead_where_they_did(release, tmp_path, monkeypatch):
    monkeypatch.setenv("FAVE_DATA_DIR", str(library_of(release, tmp_path).folder.parent))
    pages = []
    navigation = st.navigation
    monkeypatch.setattr(st, "navigation", lambda given, **options: pages.extend(given) or navigation(given, **options))
    app = AppTest.from_file(str(APP_SCRIPT), default_timeout=120)
    app.query_params["scenario"] = SCENARIO_KEYS[release]
    app.run()
    assert not app.exception
    assert {page.url_path for page in pages} >= PAGE_ADDRESSES
    assert app.session_state["_tab"].workspace.scenario == fave.load_scenario(EVERY_FIELD[release])
