"""The integer solver finds the optimum, stops when cancelled, and keeps out of a command's output."""

import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest

import fave_core as fave
from fave_core.planning.sizing.solver import Constraint, minimise
from fave_core.runtime.progress import Monitor

NOISY_SIZING = """
import ctypes, sys
from dashboard.launch import main
from fave_core.cli import sizing

def noisy(*arguments, size=sizing.size, **options):
    ctypes.CDLL(None).puts(b"A line from C")
    return size(*arguments, **options)

sizing.size = noisy
sys.argv = ["fave", "size", "five-node", "--step", "5", "--json"]
main()
"""


def test_only_the_first_variables_are_whole():
    constraints = [Constraint({0: 2}, 3), Constraint({1: 2}, 3)]
    assert minimise(Monitor(), np.ones(2), constraints, integer_variables=1).tolist() == [2, 1.5]
    assert minimise(Monitor(), np.ones(2), constraints, integer_variables=1, upper_bound=1) is None


def test_cancel_stops_a_program_that_would_run_for_hours():
    """A market split problem, which branch and bound cannot finish."""
    rows = np.random.default_rng(0).integers(0, 100, (7, 60)).tolist()
    constraints = [
        Constraint({k: sign * value for k, value in enumerate(row)}, sign * (sum(row) // 2))
        for row in rows
        for sign in (1, -1)
    ]
    cancel = threading.Event()
    threading.Timer(0.3, cancel.set).start()
    with pytest.raises(fave.Cancelled):
        minimise(Monitor(cancel=cancel), np.ones(60), constraints, integer_variables=60, upper_bound=1)
    for thread in threading.enumerate():
        if thread.name.startswith("fave-solver"):
            thread.join(30)
            assert not thread.is_alive()


@pytest.mark.skipif(os.name == "nt", reason="It prints through the C library of Unix.")
def test_what_a_compiled_library_prints_stays_out_of_the_json():
    ran = subprocess.run([sys.executable, "-c", NOISY_SIZING], capture_output=True, text=True, check=True)
    assert "targets_met" in json.loads(ran.stdout)
    assert "A line from C" in ran.stderr
