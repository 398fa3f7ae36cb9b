from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

import fave_core as fave
from fave_core.formats.export import export_scenario, sheets
from fave_core.formats.importer import read_flows
from fave_core.model.scenario import slot_grid
from fave_core.model.shapes import give_profile

LINKS = ("links.csv", b"source,target,capacity,failure probability\nA,B,100,0.001\nB,C,100,0.001\n")
WIDE = "time,A>B,B>C\n2026-03-02 08:00,10,0\n2026-03-02 08:05,30,0\n2026-03-02 08:10,20,8\n"


def imported(*texts, base=None, **options):
    files = [(f"traffic{number}.csv", text.encode()) for number, text in enumerate(texts)]
    return fave.import_scenario(*([] if base else [LINKS]), *files, base=base, **{"varying": True} | options)


def sent(scenario):
    values = {profile.name: np.asarray(profile.values) for profile in scenario.profiles}
    return {
        flow.name: (flow.demand * values[flow.profile]).round(9).tolist() for flow in scenario.flows if flow.profile
    }


def hourly(heading, start, rates):
    times = (datetime.fromisoformat(start) + timedelta(hours=hour) for hour in range(len(rates)))
    return f"time,{heading}\n" + "".join(f"{time},{rate}\n" for time, rate in zip(times, rates, strict=True))


@pytest.mark.parametrize(
    "text",
    [
        WIDE,
        "Time,A>B,B>C\n1772439000000,20,8\n1772438700000,30,0\n1772438400000,10,0\n",
        "Date;Time;A>B;B>C\n2.3.2026;8:00;10;0\n2.3.2026;8:05;30;0\n2.3.2026;8:10;20;8\n",
        "time,from,to,rate\n"
        + "".join(
            f"2026-03-02T09:{minute:02}+01:00,{pair},{rate}\n"
            for pair, rates in (("A,B", (10, 30, 20)), ("B,C", (0, 0, 8)))
            for minute, rate in zip((0, 5, 10), rates, strict=True)
        ),
    ],
)
def test_each_flow_keeps_its_series_and_its_percentile(text):
    scenario = imported(text, percentile=50).scenario
    assert [flow.demand for flow in scenario.flows] == [20, 8]  # The second's median is 0.
    assert sent(scenario) == {"A to B": [10, 30, 20], "B to C": [0, 0, 8]}
    assert (scenario.start, scenario.slot_minutes) == ("2026-03-02T08:00:00", 5)
    assert imported(text, varying=False).scenario.profiles == ()


def test_an_empty_cell_is_a_gap_and_not_zero():
    result = imported(WIDE.replace(",30,", ",,"))
    assert sent(result.scenario)["A to B"] == [10, 15, 20]
    assert any(warning.startswith("1 of 6 values were missing") for warning in result.warnings)


def test_day_and_month_are_asked_about():
    text = WIDE.replace("2026-03-02", "02/03/2026")
    with pytest.raises(fave.InputError, match=r"line 2.*--date-order"):
        imported(text)
    assert imported(text, date_order="month-first").scenario.start == "2026-02-03T08:00:00"


def test_the_repeated_hour_is_kept_with_or_without_the_time_zone():
    text = "time,A>B\n" + "".join(f"2026-10-25 0{hour}:00,{rate}\n" for rate, hour in enumerate((1, 2, 2, 3), 1))
    scenario = imported(text, time_zone="Europe/Oslo").scenario
    assert (sent(scenario), scenario.time_zone) == ({"A to B": [1, 2, 3, 4]}, "Europe/Oslo")
    guessed = imported(text)
    assert (sent(guessed.scenario), guessed.scenario.start) == (sent(scenario), "2026-10-25T01:00:00")
    assert any("clocks seem to go back at 2026-10-25 02:00" in warning for warning in guessed.warnings)
    in_summer = imported(text.replace("10-25", "07-25").replace("03:00,4", "03:00,9"))
    assert sent(in_summer.scenario) == {"A to B": [1, 2.5, 9]}
    assert any("were averaged" in warning for warning in in_summer.warnings)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ([WIDE, WIDE.replace("03-02", "04-02")], "do not overlap"),
        ([WIDE.replace("2026-03-02 08:05", "soon")], "line 3: 'soon' is not a time"),
        ([WIDE.replace(",30,", ",-30,")], "line 3"),
        ([WIDE + WIDE.partition("\n")[2]], "3 of a flow's 3 times occur more than once"),
        (["name,from,to,demand,profile\nX,A,B,1,Busines hours\n"], "line 2, profile: .*Did you mean 'Business hours'"),
    ],
)
def test_bad_series_are_refused(texts, message):
    with pytest.raises(fave.InputError, match=message):
        imported(*texts)


def test_a_new_series_replaces_the_slots_and_the_others_are_read_onto_them():
    day = imported(hourly("A>B", "2026-03-02", range(24))).scenario
    result = imported(hourly("B>C", "2026-06-10 22:00", [5, 6, 7, 8]), base=day)
    assert sent(result.scenario) == {"A to B": [22, 23, 0, 1], "B to C": [5, 6, 7, 8]}
    assert any("replaced the scenario's slots" in warning for warning in result.warnings)
    replaced = imported(hourly("A>B", "2026-06-10", [1, 2]), base=day, replace_flows=True).scenario
    assert ([profile.name for profile in replaced.profiles], sent(replaced)) == (["A to B"], {"A to B": [1, 2]})


def test_a_flow_keeps_its_profile_when_it_is_updated_or_mirrored():
    base = imported(WIDE, percentile=50).scenario
    scenario = imported("name,from,to,demand\nA to B,A,B,40\n", base=base, mirror_flows=True).scenario
    assert sent(scenario)["A to B"] == sent(scenario)["A to B (return)"] == [20, 60, 40]
    fixed = imported("name,from,to,demand,profile\nA to B,A,B,40,fixed\nB to C,B,C,1,None\n", base=base).scenario
    assert (fixed.profiles, fixed.start) == ((), None)


def test_a_column_names_a_shape_or_a_profile():
    table = "name,from,to,demand,profile\nX,A,B,10,business-hours\nY,A,C,10,{}\nZ,B,C,1,-\n"
    scenario = imported(table.format("")).scenario
    assert [flow.profile for flow in scenario.flows] == ["Business hours", None, None]
    assert scenario.profiles[0].assumed
    prospects, _ = read_flows("prospects.csv", table.format("B to C").encode(), imported(WIDE).scenario)
    assert [flow.profile for flow in prospects] == ["Business hours", "B to C", None]
    qos = imported("name,from,to,demand,profile\nX,A,B,10,Gold\n")
    assert any("'Gold'" in warning for warning in qos.warnings)


def test_sndlib_matrices_are_timed_and_only_a_missing_matrix_is_a_gap():
    def matrix(minute, **demands):
        lines = "".join(f" {pair} ( {pair[0]} {pair[1]} ) 1 {rate} UNLIMITED\n" for pair, rate in demands.items())
        text = f"META (\n time = 20040301-00{minute}\n)\nNODES (\n A\n B\n C\n)\nDEMANDS (\n{lines})\n"
        return f"m{minute}.txt", text.encode()

    files = [matrix("15", AB=8, BC=4), matrix("00", AB=2, BC=1), matrix("05", AB=4), matrix("10")]
    scenario = fave.import_scenario(LINKS, *files, varying=True).scenario
    assert sent(scenario) == {"A to B": [2, 4, 6, 8], "B to C": [1, 0, 2, 4]}
    assert slot_grid(scenario).moment(1).isoformat() == "2004-03-01T00:05:00+00:00"


@pytest.mark.parametrize(("format", "suffix"), [("json", "json"), ("xlsx", "xlsx"), ("csv", "zip")])
@pytest.mark.parametrize("slots", [1, 30])
def test_an_export_reads_back_the_same(format, suffix, slots):
    rates = np.random.default_rng(1).random(slots) ** 9
    scenario = imported(
        hourly("A>B", "2026-03-28 20:00+01:00", rates), "from,to,demand\nB,C,1\n", time_zone="Europe/Oslo"
    )
    scenario = give_profile(scenario.scenario, "Overnight", ["B to C"])
    odd = [replace(scenario.profiles[0], name=name) for name in ("=1+1", "source", "Two  spaces", "7")]
    scenario = replace(scenario, profiles=(*scenario.profiles, *odd), start="2026-03-28T19:00Z")
    assert fave.import_scenario((f"out.{suffix}", export_scenario(scenario, format))).scenario == scenario


def test_a_workbook_says_what_it_cannot_hold(monkeypatch):
    monkeypatch.setattr(sheets, "MAX_WORKBOOK_PROFILES", 1)
    with pytest.raises(fave.InputError, match="holds 1 profiles, and this scenario has 2"):
        export_scenario(imported(WIDE).scenario, "xlsx")
