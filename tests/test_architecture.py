"""Imports point one way."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
FORMAT_STAGES = ("values", "readers", "tables", "assembly", "reimport", "importer")
LAYERS = ("runtime", "model", "routing", "states", "estimation", "planning")
FORBIDDEN = {
    "fave_core": ["dashboard", "streamlit", "plotly"],
    **{
        f"fave_core/{layer}": [f"fave_core.{above}" for above in (*LAYERS[at + 1 :], "formats", "cli")]
        for at, layer in enumerate(LAYERS)
    },
    "fave_core/formats": [f"fave_core.{layer}" for layer in ("estimation", "planning", "cli")],
    **{
        f"fave_core/formats/{stage}": [f"fave_core.formats.{later}" for later in (*FORMAT_STAGES[at + 1 :], "export")]
        for at, stage in enumerate(FORMAT_STAGES[:-1])
    },
    "fave_core/formats/export": [f"fave_core.formats.{stage}" for stage in FORMAT_STAGES[1:]],
    "fave_core/text": ["fave_core.formats", "fave_core.cli"],
    "dashboard/ui": ["dashboard.views"],
    **{f"dashboard/{part}": ["streamlit", "dashboard.ui"] for part in ("charts", "report", "state")},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("package", FORBIDDEN)
def test_no_package_imports_one_above_it(package):
    sources, above = list((ROOT / package).rglob("*.py")), tuple(f"{name}." for name in FORBIDDEN[package])
    assert sources
    assert [(path.name, name) for path in sources for name in imported(path) if f"{name}.".startswith(above)] == []


def test_commands_start_without_the_slow_imports():
    script = "import sys, dashboard.launch; print(*sys.modules)"
    loaded = set(
        subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    )
    assert loaded & {"streamlit", "plotly", "pandas", "networkx", "openpyxl", "distributed"} == set()


@pytest.mark.parametrize("package", ["fave_core/estimation", "fave_core/planning", "dashboard"])
def test_only_routing_reads_its_own_arrays(package):
    for path in (ROOT / package).rglob("*.py"):
        assert not [name for name in imported(path) if name.startswith("fave_core.routing.kernels")], path
        assert not re.search(r"router\.(graph|traffic)|\.outage\b", path.read_text(encoding="utf-8")), path


def test_only_the_model_compares_the_routing_with_max_flow():
    comparison = re.compile(r'routing (==|!=|in|not in) [^\n]*"max-flow"')
    sources = [path for package in ("fave_core", "dashboard") for path in (ROOT / package).rglob("*.py")]
    found = [path.relative_to(ROOT) for path in sources if comparison.search(path.read_text(encoding="utf-8"))]
    assert found == [Path("fave_core/model/scenario.py")]


def test_test_files_import_helpers_and_not_each_other():
    sources = list((ROOT / "tests").rglob("*.py"))
    names = ((path.name, name) for path in sources for name in imported(path))
    assert [(file, name) for file, name in names if name.startswith("tests.") and ".test_" in name] == []
