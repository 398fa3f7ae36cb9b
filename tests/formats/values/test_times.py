from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from fave_core.errors import InputError
from fave_core.formats.values.times import AmbiguousDate, date_order, epoch_seconds, parse_time


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-14 20:05", "2026-03-14T20:05:00.000", "2026/03/14 20:05:00", "2026-3-14 8:05 PM", "20260314-2005"),
        *("14.03.2026 20:05", "14.3.26 20.05", "14/03/2026, 20:05:00", "3/14/2026 8:05:00\u202fPM", "20:05 14/03/2026"),
        *("14-Mar-26 20:05", "Mar 14, 2026 at 8:05 p.m.", "Sat Mar 14 20:05:00 2026", "Sa, 14. März 2026 20:05 Uhr"),
        *("samedi 14 mars 2026 20h05", "46095.8368055556", "46095,8368055556", "202603142005", "2026年3月14日 20:05"),
    ],
)
def test_a_time_on_the_local_clock(text):
    assert parse_time(text) == datetime(2026, 3, 14, 20, 5)


@pytest.mark.parametrize(
    "text",
    [
        *("2026-03-14T20:05Z", "2026-03-14 21:05:00+01:00", "2026-03-14 15:05:00 -0500", "2026-03-14 20:05 UTC"),
        *("1773518700", "1773518700000", "1773518700000.0", "1.7735187e12", "1773518700000000000"),
        *("Sat, 14 Mar 2026 20:05:00 GMT", "Sat Mar 14 2026 21:05:00 GMT+0100 (Central European Standard Time)"),
        *("Sat Mar 14 21:05:00 CET 2026", "14.03.2026 21:05 Europe/Oslo", "2026-03-14 21:05:00 +0100 CET"),
    ],
)
def test_a_time_with_an_offset(text):
    assert parse_time(text).utcoffset() is not None
    assert parse_time(text).timestamp() == 1773518700


@pytest.mark.parametrize(
    "text",
    ["", "soon", "7", "08:00", "2026-13-01", "31/02/2026", "2026-03-14 25:00", "2026-03-14 8:00 IST", "14/03/2026 8"],
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(InputError, match="is not a time"):
        parse_time(text)


def test_day_and_month_are_not_guessed():
    with pytest.raises(AmbiguousDate):
        parse_time("02/03/2026 08:00")
    assert [parse_time("02/03/2026", order).month for order in ("day-first", "month-first")] == [3, 2]
    assert date_order(["02/03/2026", "02/13/2026"]) == "month-first"
    assert date_order(["02/03/2026", "2026-03-14"]) is None


@pytest.mark.parametrize("arrange", [list, lambda rows: rows[::-1], sorted])
def test_the_hour_that_repeats_in_autumn_counts_twice(arrange):
    oslo = ZoneInfo("Europe/Oslo")
    seconds = datetime(2026, 10, 25, tzinfo=oslo).timestamp() + 1200 * np.arange(15)
    clock = [datetime.fromtimestamp(each, oslo).replace(tzinfo=None, fold=0) for each in seconds]
    assert clock[-1] - clock[0] == timedelta(minutes=14 * 20 - 60)
    assert sorted(epoch_seconds(arrange(clock), oslo)) == list(seconds)
