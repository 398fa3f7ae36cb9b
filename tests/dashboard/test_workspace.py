import errno
import os

import pytest

from dashboard.state.library import Library
from dashboard.state.workspace import MAX_UNDO_STEPS, Workspace
from fave_core import InputError, Scenario, load_scenario, save_scenario, scaled
from fave_core.model.series import Series
from fave_core.model.shapes import give_profile, with_shape

EXAMPLE = "example.five-node"


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path)


@pytest.fixture
def workspace(library):
    return Workspace(library, EXAMPLE)


def grow(workspace, factor=2):
    workspace.apply(scaled(workspace.scenario, demand_scale=factor), f"Scale by {factor}")


def saved(library):
    return [entry for entry in library.entries() if entry.kind == "saved"]


def test_the_first_edit_of_an_example_makes_one_copy_that_knows_its_original(library, workspace):
    before = library.find(EXAMPLE).path.read_bytes()
    grow(workspace)
    grow(workspace)
    [copy] = saved(library)
    assert library.find(EXAMPLE).path.read_bytes() == before
    assert load_scenario(copy.path) == workspace.scenario
    assert Workspace(library, copy.key).original().scenario == load_scenario("five-node")


def test_a_file_given_at_launch_is_never_written(tmp_path):
    given = tmp_path / "mine.json"
    save_scenario(load_scenario("five-node"), given)
    library = Library(tmp_path / "data", str(given))
    workspace = Workspace(library, library.start_key)
    grow(workspace)
    assert load_scenario(given) == load_scenario("five-node") == workspace.original().scenario


def test_undo_and_redo_are_saved_and_keep_the_name(library, workspace):
    start = workspace.scenario.flows
    grow(workspace, 3)
    workspace.rename("Plan A")
    grown = workspace.scenario
    workspace.undo()
    assert (library.load(workspace.key).flows, workspace.scenario.name) == (start, "Plan A")
    assert (workspace.undo_label, workspace.redo_label) == (None, "Scale by 3")
    workspace.redo()
    assert library.load(workspace.key) == grown


def test_undo_is_bounded_and_an_edit_that_changes_nothing_is_no_step(workspace):
    grow(workspace, 1)
    assert (workspace.undo_label, workspace.key) == (None, EXAMPLE)
    for _ in range(MAX_UNDO_STEPS + 3):
        grow(workspace)
    for _ in range(MAX_UNDO_STEPS + 3):
        workspace.undo()
    assert workspace.scenario.flows == scaled(load_scenario("five-node"), demand_scale=8).flows


def test_two_tabs_never_overwrite_each_other(library, workspace):
    grow(workspace)
    other = Workspace(library, workspace.key)
    grow(workspace, 3)
    assert other.changed_elsewhere and not workspace.changed_elsewhere
    grow(other, 5)
    assert "another tab" in other.notices[-1]
    assert library.load(workspace.key) == workspace.scenario
    assert library.load(other.key) == other.scenario
    assert len({entry.name for entry in saved(library)}) == 2


def test_an_edit_survives_a_deletion_in_another_tab(library, workspace):
    grow(workspace)
    Workspace(library, workspace.key).delete(workspace.key)
    grow(workspace)
    assert library.load(workspace.key) == workspace.scenario


def test_a_full_disk_loses_nothing(library, workspace, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    grow(workspace)
    on_disk = workspace.scenario
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        grow(workspace)
        assert "free space" in workspace.save_problem
        assert library.load(workspace.key) == on_disk != workspace.scenario
        with pytest.raises(InputError, match="not saved"):
            workspace.open(EXAMPLE)
    workspace.save()
    assert (workspace.save_problem, library.load(workspace.key)) == (None, workspace.scenario)


def test_a_damaged_file_is_reported_and_left_alone(library, workspace):
    grow(workspace)
    damaged = library.find(workspace.key)
    workspace.create(Scenario(name="Other"))
    damaged.path.write_text('{"format": "fave-sce')
    with pytest.raises(InputError, match="Cannot open"):
        workspace.open(damaged.key)
    assert workspace.scenario.name == "Other"
    assert sorted(entry.damaged for entry in saved(library)) == [False, True]


def test_only_saved_scenarios_can_be_deleted_and_names_stay_distinct(library, workspace):
    with pytest.raises(InputError, match="Only saved"):
        workspace.delete(EXAMPLE)
    workspace.create(Scenario(name="Plan"))
    workspace.create(Scenario(name="Plan"))
    assert [entry.name for entry in saved(library)] == ["Plan", "Plan 2"]
    with pytest.raises(InputError, match="Another scenario"):
        workspace.rename("Plan")
    workspace.delete(workspace.key)
    assert (workspace.key, len(saved(library))) == (library.start_key, 1)


def series_files(library):
    return sorted(path.name for path in library.folder.glob("*.npy"))


@pytest.fixture
def varying(workspace):
    workspace.apply(give_profile(workspace.scenario, "Overnight", [workspace.scenario.flows[0].name]), "Vary")
    return workspace


def test_an_edit_neither_reads_nor_writes_the_series_and_undo_shares_it(library, varying, monkeypatch):
    values = varying.scenario.profiles[0].values
    with monkeypatch.context() as patch:
        for method in ("__init__", "__iter__", "__array__", "__getitem__"):
            patch.setattr(Series, method, lambda *_, **__: pytest.fail("The series was touched."))
        grow(varying)
        assert varying.scenario.fingerprint
        varying.undo()
        varying.copy()
    assert varying.scenario.profiles[0].values is values
    assert len(series_files(library)) == 1
    assert [load_scenario(entry.path).profiles for entry in saved(library)] == [varying.scenario.profiles] * 2


def test_a_series_file_lasts_as_long_as_a_scenario_needs_it(library, varying):
    [first] = series_files(library)
    original = varying.key
    varying.copy()
    varying.apply(with_shape(varying.scenario, "Evening peak"), "Another")
    assert len(series_files(library)) == 2
    varying.delete(original)
    assert first not in series_files(library)
    varying.undo()
    assert series_files(library) == [first]
    assert library.load(varying.key) == varying.scenario
    (library.folder / "damaged.json").write_text("{")
    varying.delete(varying.key)
    assert series_files(library) == [first]


def test_a_saved_file_without_its_series_says_where_to_get_a_whole_one(library, varying, tmp_path):
    (tmp_path / "alone.json").write_bytes(saved(library)[0].path.read_bytes())
    with pytest.raises(InputError, match="use Download under Manage"):
        load_scenario(tmp_path / "alone.json")
    [name] = series_files(library)
    whole = (library.folder / name).read_bytes()
    for damaged in (b"", whole[:-8], whole[:-8] + bytes(8)):
        (tmp_path / name).write_bytes(damaged)
        with pytest.raises(InputError, match="is damaged"):
            load_scenario(tmp_path / "alone.json")
