"""Loaded networks, side by side with the last release. Each case runs in a process of its own."""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from tests.benchmarks import loaded_cases
from tests.benchmarks.carriers import ROOT, SAMPLES, SIZES, carrier_file
from tests.benchmarks.measure import table

LAST_RELEASE = "0ca5a6d"


def source_of(network, folder):
    """A file or an example's name; None for a public network that is not at hand."""
    if network in SIZES:
        return carrier_file(network)
    if network == "cogent":
        return file if (file := SAMPLES / "large" / "cogent.json").exists() else None
    if network == "mesh":
        if not (maker := SAMPLES / "carrier" / "mesh.py").exists():
            return None
        subprocess.run([sys.executable, maker, "1000", "75000", folder / "mesh.json"], check=True)
        return folder / "mesh.json"
    return network


def timed(case, source, folder):
    script = Path(loaded_cases.__file__).read_text(encoding="utf-8")
    ran = subprocess.run([sys.executable, "-c", script, case, source], cwd=folder, stdout=subprocess.PIPE, check=True)
    return json.loads(ran.stdout)


def rows(cases, release):
    for case in cases:
        if source := source_of(loaded_cases.CASES[case][0], release):
            ours, theirs = (timed(case, source, folder) for folder in (ROOT, release))
            yield case, *ours, theirs[0], theirs[0] / ours[0], theirs[2]


def run(chosen=""):
    with tempfile.TemporaryDirectory() as release:
        archive = Path(release) / "release.zip"
        subprocess.run(["git", "archive", "--output", archive, LAST_RELEASE], cwd=ROOT, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(release)
        table(
            "Loaded networks, two workers, nothing cached but the kernels",
            ["Case", "Seconds", "MB", "Result", f"Seconds, {LAST_RELEASE}", "Times faster", "Its result"],
            rows([case for case in loaded_cases.CASES if chosen in case], Path(release)),
        )
