"""What Windows does to a command: legacy code pages, and files that another program holds open."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fave_core as fave
from fave_core.model.edits import rename
from tests.support.networks import network

POLISH = rename(network([("Łódź", "Köln", 10, 0.01)], [("Łódź", "Köln", 1, 0.9)]), "flows", "F1", "Łódź to Köln")


@pytest.mark.parametrize("command", ["estimate", "simulate"])
def test_a_name_that_the_code_page_lacks_is_escaped(tmp_path, command):
    fave.save_scenario(POLISH, path := tmp_path / "polish.json")
    ran = subprocess.run(
        [sys.executable, "-m", "dashboard.launch", command, path],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=True,
    )
    assert "\\u0141ód\\u017a to Köln" in ran.stdout.decode("cp1252")


@pytest.mark.parametrize("refusals", [3, 100])
def test_a_save_waits_for_a_file_that_is_held_open_but_not_for_ever(tmp_path, monkeypatch, refusals):
    left, replace = iter(range(refusals)), Path.replace

    def held_open(draft, path):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", held_open)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    if refusals == 3:
        fave.save_scenario(POLISH, tmp_path / "saved.json")
        assert fave.load_scenario(tmp_path / "saved.json") == POLISH
    else:
        with pytest.raises(fave.InputError, match="Access is denied"):
            fave.save_scenario(POLISH, tmp_path / "saved.json")
        assert list(tmp_path.iterdir()) == []
