"""Loaded networks, side by side with the first release. Each case runs in a process of its own."""

import json
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from statistics import median

from tests.benchmarks import loaded_cases
from tests.benchmarks.measure import ROOT, SAMPLES, table

FIRST_RELEASE = "1946c9a"
MAX_TURNS, SECONDS_FOR_TURNS = 5, 60


def timed(case, folder):
    script = Path(loaded_cases.__file__).read_text(encoding="utf-8")
    ran = subprocess.run([sys.executable, "-c", script, case, SAMPLES], cwd=folder, stdout=subprocess.PIPE, check=True)
    return json.loads(ran.stdout)


def row(case, release):
    """The machine's speed drifts, so the two take turns, and a short case is the median of several."""
    ours, theirs = [timed(case, ROOT)], []
    if case.startswith("Then"):  # The first release does not finish the estimate that these follow.
        return case, *ours[0], "", "", ""
    theirs.append(timed(case, release))
    for _ in range(min(MAX_TURNS, int(SECONDS_FOR_TURNS / theirs[0][0])) - 1):
        ours.append(timed(case, ROOT))
        theirs.append(timed(case, release))
    seconds, old_seconds = (median(each[0] for each in runs) for runs in (ours, theirs))
    return case, seconds, *ours[0][1:], old_seconds, old_seconds / seconds, theirs[0][2]


def run():
    with tempfile.TemporaryDirectory() as release:
        archive = Path(release) / "release.zip"
        subprocess.run(["git", "archive", "--output", archive, FIRST_RELEASE], cwd=ROOT, check=True)
        with zipfile.ZipFile(archive) as files:
            files.extractall(release)
        table(
            "Loaded networks, two workers, nothing cached but the kernels",
            ["Case", "Seconds", "MB", "Result", f"Seconds, {FIRST_RELEASE}", "Times faster", "Its result"],
            (row(case, release) for case in loaded_cases.CASES),
        )
