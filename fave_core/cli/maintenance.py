"""`fave maintenance`."""

from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.errors import errors_about, require
from fave_core.formats.disk import write_atomically
from fave_core.formats.export.calendar import write_calendar
from fave_core.formats.export.sheets import csv_bytes
from fave_core.formats.values.quantities import parse_duration
from fave_core.formats.values.times import parse_time
from fave_core.model.edits import with_new_window
from fave_core.model.scenario import Scenario
from fave_core.planning.maintenance.assessment import Maintenance, WindowRisk, maintenance
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import wording
from fave_core.text.sentences import maintenance as words

MAX_FLOWS_PRINTED = 20


def maintenance_command(
    name: shared.ScenarioName,
    down: Annotated[
        list[str] | None, typer.Option(metavar="RISK", help="A link, node or risk group, for one more window.")
    ] = None,
    start: Annotated[str | None, typer.Option(metavar="TIME", help="Of that window, as in 2026-03-07T23:00.")] = None,
    hours: Annotated[str | None, typer.Option(metavar="H", help="How long that window lasts.")] = None,
    best_start: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Try each hour from the planned start, for so many days.")
    ] = None,
    notify_file: Annotated[
        Path | None, typer.Option("--notify", metavar="FILE.csv", help="Write the list of customers to notify.")
    ] = None,
    calendar: Annotated[Path | None, typer.Option(metavar="FILE.ics", help="Write the windows as a calendar.")] = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Find who is hit by planned work, the windows that clash, and the best hour.

    Example: fave maintenance abilene-week --down node:ATLA-M5 --start 2026-03-07T23:00 --hours 4 --best-start 2
    """
    scenario = shared.open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    if down or start is not None or hours is not None:
        require(bool(down and start and hours), "A window needs all of --down, --start and --hours. Add the rest.")
        with errors_about("--start"):
            moment = parse_time(start or "")
        scenario = with_new_window(scenario, down or [], moment, shared.typed("--hours", hours, parse_duration, "h"))
    with running(rng_seed, workers, scheduler) as options:
        result = maintenance(scenario, best_start=best_start, **options)
    if notify_file:
        write_atomically(notify_file, csv_bytes(words.customers_to_notify(scenario, result.windows)))
    if calendar:
        write_atomically(calendar, write_calendar(scenario))
    if not scenario.windows:
        notify("The scenario has no maintenance windows. Import some, or give --down, --start and --hours.")
    if as_json:
        print_json(result.to_dict())
    elif scenario.windows:
        _print(scenario, result)


def _print(scenario: Scenario, result: Maintenance) -> None:
    for window in result.windows:
        say(*words.window_answer(scenario, window, result.clashes))
        if window.starts:
            say(*words.best_start_answer(scenario, window))
        _print_flows(window)
        say()
    for clash in result.clashes:
        say(words.clash_reason(scenario, clash))
    if not result.clashes and len(result.windows) > 1:
        say("No two windows clash.")


def _print_flows(window: WindowRisk) -> None:
    effects = words.effects(window)
    flows = words.most_affected_first(window)
    rows = (
        (flow.name, effects.get(flow.name), *map(words.risk_share, (flow.unavailability, flow.usual)))
        for flow in flows[:MAX_FLOWS_PRINTED]
    )
    print_table(("Flow", "Effect", "Risk in the window", "Usual risk"), rows)
    if len(flows) > MAX_FLOWS_PRINTED:
        say(f"And {wording.count(len(flows) - MAX_FLOWS_PRINTED, 'more flow')}, which --json lists.")
