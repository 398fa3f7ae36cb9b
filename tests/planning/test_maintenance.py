"""Maintenance windows, against the reference answers and the plain definitions."""

import itertools
import random
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import fave_core as fave
from fave_core.model.risks import elements
from fave_core.text.sentences import maintenance as words
from tests.support.commands import fave_command
from tests.support.networks import (
    REFERENCE,
    network,
    random_network,
    reference,
    with_bystanders,
    with_profiles,
    with_services,
)
from tests.support.plain_windows import PlainWindows, in_utc

TWO_PATHS = [("A", "B", 10, 0.01), ("A", "C", 10, 0.02), ("C", "B", 10, 0.03)]


def window(name, start, hours, *down):
    return fave.Window(name=name, start=start, hours=hours, down=down)


def test_the_command_gives_the_reference_answers(capsys):
    found = fave_command(capsys, "maintenance", REFERENCE / "windows.json", "--best-start", 1, "--json").json
    answers = reference("windows.answers")
    for row, answer in zip(found["windows"], answers["windows"], strict=True):
        assert (row["name"], row["hit"]) == (answer["name"], answer["hit"])
        assert row["unserved"] == pytest.approx(answer["unserved"], rel=1e-9)
        assert {it["name"]: it["unavailability"] for it in row["flows"]} == pytest.approx(answer["unavailability"])
    assert [{key: clash[key] for key in ("windows", "flows")} for clash in found["clashes"]] == answers["clashes"]
    by_hour = answers["added_by_start_hour"]["Midday"]
    midday = found["windows"][2]
    assert [start["added"] for start in midday["starts"]] == pytest.approx(by_hour[12:] + by_hour[:12])
    assert midday["best_start"] == "2026-03-11T05:00:00+00:00"


def with_windows(seed):
    """Around a change of the clocks, on slots that fit neither the hours nor the windows."""
    rng = random.Random(f"windows {seed}")
    scenario = random_network(seed, nodes=4, links=6, routing="max-flow" if seed % 9 == 8 else None)
    scenario = with_services(scenario, seed) if seed % 2 else scenario
    uncertain = rng.sample([each.qualified_name for each in elements(scenario)], 4)
    chances = dict(zip(uncertain, (0.01, 0.2, 0.05, 1.0 if seed % 4 == 1 else 0.1), strict=True))
    tables = {
        table: [
            replace(it, failure_probability=chances.get(f"{kind}:{it.name}", 0.0)) for it in getattr(scenario, table)
        ]
        for table, kind in (("links", "link"), ("nodes", "node"), ("risk_groups", "group"))
    }
    scenario = replace(scenario, **tables, time_zone=rng.choice(["Europe/Oslo", "Europe/Oslo", "Asia/Kathmandu"]))
    day = rng.choice([datetime(2026, 3, 28, 22), datetime(2026, 10, 24, 22)])
    if seed % 5:
        first = day + timedelta(days=rng.choice([-20, 0, 0, 30]), minutes=rng.randrange(0, 300, 5))
        minutes = rng.choice([25, 60, 290, 2100])
        scenario = replace(with_profiles(scenario, seed), start=first.isoformat(), slot_minutes=minutes)
    things = [each.qualified_name for each in elements(scenario) if each.kind != "node" or rng.random() < 0.3]
    windows = [
        window(
            f"W{number}",
            (day + timedelta(minutes=rng.randrange(0, 300, 10))).isoformat(),
            rng.choice([0.25, 1, 2.5, 4]),
            *rng.sample(things, rng.choice([1, 1, 2])),
        )
        for number in range(3)
    ]
    return replace(scenario, windows=windows)


@pytest.mark.parametrize("seed", range(12))
def test_every_figure_follows_the_plain_definitions(seed):
    scenario = with_windows(seed)
    plain = PlainWindows(scenario)
    result = fave.maintenance(scenario, best_start=0.25, workers=1)
    pairs = itertools.combinations(scenario.windows, 2)
    clashes = {(one.name, other.name): flows for one, other in pairs if (flows := plain.clash(one, other))}
    assert {clash.windows: set(clash.flows) for clash in result.clashes} == clashes
    for given, found in zip(scenario.windows, result.windows, strict=True):
        truth = plain.unavailabilities(given)
        assert [flow.unavailability for flow in found.flows] == pytest.approx(truth, rel=1e-9)
        assert found.unserved == pytest.approx(plain.demand(truth), rel=1e-9)
        assert set(found.hit) == plain.hit(given)
        exposed = plain.exposed(given).values()
        assert set(found.unprotected) == set().union(*itertools.chain(*exposed)) - plain.hit(given)
        demands = [
            plain.demand([sum(name in at for at in each) / len(each) for name in plain.names]) for each in exposed
        ]
        assert (found.worst_failure.demand if found.worst_failure else 0) == pytest.approx(max(demands))

        added = [plain.added(given, later) for later in range(6)]
        others = [other for other in scenario.windows if other != given]
        blocked = [tuple(other.name for other in others if plain.clash(given, other, later)) for later in range(6)]
        assert [start.added for start in found.starts] == pytest.approx(added, rel=1e-9)
        assert [start.clashes for start in found.starts] == blocked
        best = min(((round(added[later], 10), later) for later in range(6) if not blocked[later]), default=None)
        expected = best and in_utc(scenario, given.start) + timedelta(hours=best[1])
        assert (found.best_start and found.best_start.astimezone(UTC)) == expected


def test_sampled_figures_hold_the_truth_and_equal_starts_go_to_the_earliest():
    small = network(TWO_PATHS, [("A", "B", 8, 0.999), ("A", "C", 4, 0.999)])
    large = network(with_bystanders(TWO_PATHS, probability=0.02), [("A", "B", 8, 0.999), ("A", "C", 4, 0.999)])

    def varying(scenario):
        return replace(
            scenario,
            flows=[scenario.flows[0], replace(scenario.flows[1], profile="day")],
            profiles=[fave.Profile(name="day", values=[1, 1, 0.4, 0.3, 0.2, 1])],
            start="2026-03-02T00:00",
            slot_minutes=60,
            windows=[window("Splice", "2026-03-02T00:20", 1.5, "1")],
        )

    plain = PlainWindows(varying(small))
    [given] = plain.scenario.windows
    [found] = fave.maintenance(varying(large), best_start=0.5).windows
    for flow, truth in zip(found.flows, plain.unavailabilities(given), strict=True):
        assert flow.low < flow.high < 1.03 * flow.low
        assert flow.unavailability == pytest.approx(truth, rel=0.02)
    assert [start.added for start in found.starts] == pytest.approx([plain.added(given, it) for it in range(12)], 0.02)
    assert found.best_start == datetime(2026, 3, 2, 2, 20, tzinfo=UTC)


def test_two_providers_on_one_night_clash_but_not_one_after_the_other():
    first = window("North", "2026-03-07T23:00", 4, "1")
    scenario = replace(network(TWO_PATHS, [("A", "B", 1, 0.999)]), time_zone="Europe/Oslo")
    apart = replace(scenario, windows=[first, window("South", "2026-03-08T02:00Z", 1, "3")])
    assert fave.maintenance(apart).clashes == ()
    together = replace(scenario, windows=[first, window("South", "2026-03-08T01:00Z", 2, "3")])
    result = fave.maintenance(together, best_start=1, windows="North")
    [north] = result.windows
    assert words.clash_reason(together, result.clashes[0]) == (
        "North (1) clashes with South (3) from Sun 8 Mar 2026 02:00 to 03:00 CET: F1 survives either, but not both."
    )
    assert north.hit == ("F1",)
    assert north.best_start.isoformat() == "2026-03-08T04:00:00+01:00"
    assert "all hours are alike but for clashes" in words.best_start_answer(together, north)[1]
    assert fave.maintenance(together, best_start=2 / 24).windows[0].best_start is None


def test_the_command_adds_a_window_and_writes_whom_to_notify(capsys, tmp_path):
    scenario = network(TWO_PATHS, [("A", "B", 1, 0.999)])
    fave.save_scenario(replace(scenario, flows=[replace(scenario.flows[0], name="=Bank")]), tmp_path / "net.json")
    asked = ["maintenance", tmp_path / "net.json", "--down", "1", "--start", "2026-03-07 23:00", "--hours"]
    ran = fave_command(capsys, *asked, "4", "--notify", tmp_path / "tell.csv")
    assert "no flow is hit, and 1 flow (=Bank) is left with no protection" in ran.out
    assert "The further failure that would hurt most is link 3" in ran.out
    assert "03:00 UTC,'=Bank,A,B,No protection,0.049" in (tmp_path / "tell.csv").read_text()
    for wrong, message in ((["0"], "must end after it starts"), (["4", "--down", "9"], "no link, node or risk group")):
        refused = fave_command(capsys, *asked, *wrong)
        assert (refused.status, message in refused.err) == (2, True)
    assert fave_command(capsys, *asked[:4]).status == 2
