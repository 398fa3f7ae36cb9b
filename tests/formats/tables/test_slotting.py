from zoneinfo import ZoneInfo

import numpy as np
import pytest

from fave_core.errors import InputError
from fave_core.formats.report import Report
from fave_core.formats.tables import slotting
from fave_core.formats.tables.slotting import Samples, onto_grid

START = 1772409600  # 2026-03-02 00:00 UTC


def slotted(*series):
    report = Report()
    samples = [
        Samples("AB"[at], START + np.array(it[0], float), np.array(it[1], float)) for at, it in enumerate(series)
    ]
    grid, rows = onto_grid(samples, ZoneInfo("UTC"), report)
    return grid, rows.tolist(), " ".join(report.preview().warnings)


def test_a_short_gap_is_bridged_and_the_ends_are_held():
    grid, rows, warnings = slotted(([0, 300, 1200, 1500], [1, 2, 8, 9]), ([300, 600], [5, 7]))
    assert (grid.start.timestamp(), grid.minutes, grid.count) == (START, 5, 6)
    assert rows == [[1, 2, 4, 6, 8, 9], [5, 5, 7, 7, 7, 7]]
    assert "6 of 12 values were missing" in warnings


def test_a_long_gap_keeps_the_peak_of_the_day():
    hours = np.arange(72)
    values = 1 + 9 * (hours % 24 == 12)
    kept = (hours < 30) | (hours > 42)
    assert slotted((3600 * hours[kept], values[kept]))[1] == [values.tolist()]


def test_pollers_that_jitter_and_are_out_of_step_lose_no_sample():
    jitter = np.random.default_rng(1).uniform(-20, 20, (2, 200))
    ticks = 300 * np.arange(200)
    grid, rows, warnings = slotted((ticks + jitter[0], ticks), (ticks + 100 + jitter[1], ticks))
    assert (grid.minutes, warnings) == (5, "")
    assert rows == [ticks.tolist()] * 2


def test_series_that_do_not_overlap_and_stray_times_are_refused():
    with pytest.raises(InputError, match="'A' ends at 2026-03-02 00:05, and 'B' starts at 2026-03-02 00:10"):
        slotted(([0, 300], [1, 1]), ([600, 900], [1, 1]))
    with pytest.raises(InputError, match="no sample between 2026-03-02 00:10 and 2027"):
        slotted(([0, 300, 600, 366 * 86400], [1, 1, 1, 1]))


def test_series_past_the_limit_are_thinned(monkeypatch):
    monkeypatch.setattr(slotting, "MAX_PROFILE_VALUES", 8)
    grid, rows, warnings = slotted(*[(300 * np.arange(10), np.arange(10))] * 2)
    assert (grid.minutes, rows[1]) == (15, [0, 3, 6, 9])
    assert "one slot in every 3" in warnings
