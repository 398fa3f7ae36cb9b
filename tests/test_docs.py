"""The manual's examples run: every Python block, and every `fave` line of a `console` block, with its output."""

import re
import shlex
from pathlib import Path

import pytest

from tests.support.commands import fave_command
from tests.support.manual import blocks

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:python|console|json)")], ids=lambda page: page.name
)
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for scenario in blocks(page, "json"):
        Path("example.json").write_text(scenario, encoding="utf-8")
    names = {}
    for code in blocks(page, "python"):
        exec(code, names)
    for session in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ fave (.*)\n((?:[^$].*\n)*)", session, re.MULTILINE):
            status, out, err = fave_command(capsys, *shlex.split(command, comments=True))
            assert status == 0, err
            for line in shown.splitlines():
                assert " ".join(line.removesuffix("...").split()) in " ".join(out.split())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
