"""`fave tune`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.errors import Cancelled, require
from fave_core.formats.disk import write_atomically
from fave_core.formats.export import spreadsheet_csv
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sizing import size
from fave_core.planning.tuning.results import Tuning
from fave_core.planning.tuning.tune import DEFAULT_CHANGES, tune
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import wording
from fave_core.text.sentences.sizing import sizing_answer
from fave_core.text.sentences.tuning import capacity_saving, changed_links, metric_change, tuning_answer, what_it_moves


def tune_command(
    name: shared.ScenarioName,
    changes: Annotated[int, typer.Option(metavar="K", help="The most links to change.")] = DEFAULT_CHANGES,
    allow_losses: Annotated[
        bool, typer.Option("--allow-losses", help="Let some flows lose their target, so that more meet theirs.")
    ] = False,
    keep: Annotated[list[str] | None, typer.Option(metavar="LINK", help="Leave this link as it is.")] = None,
    weigh: Annotated[str, typer.Option(metavar="flows|demand|revenue", help="What to make the most of.")] = "flows",
    max_stretch: Annotated[
        str | None, typer.Option(metavar="S", help="How much any flow's latency may grow, such as 20%.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="TUNED", help="Write the scenario with the new metrics.")
    ] = None,
    change_list: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write each interface's new and old metric.")
    ] = None,
    sized: Annotated[bool, typer.Option("--size", help="Also say how much capacity the changes save.")] = False,
    step: Annotated[str | None, typer.Option(metavar="C", help="With --size: one step; 10G by default.")] = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Meet more targets by changing a few metrics.

    Example: fave tune abilene --changes 3 -o tuned.json
    """
    scenario = shared.open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    for path in filter(None, (output, change_list)):
        require(path.parent.is_dir(), f"There is no folder for {path}. Create it, or write elsewhere.")
    require(sized or step is None, "--step is for the capacity plan. Add --size.")
    stretch = shared.typed("--max-stretch", max_stretch, shared.parse_share)
    one_step = shared.typed("--step", step, parse_bandwidth, scenario.unit)
    with running(rng_seed, workers, scheduler) as options:
        result = tune(
            scenario, changes, allow_losses=allow_losses, keep=keep or (), weigh=weigh, max_stretch=stretch, **options
        )
        plans = []
        if sized and result.complete:
            with suppress(Cancelled):
                plans = [
                    size(each, one_step, **options) for each in (scenario, apply_proposal(scenario, result.proposal))
                ]
    plans = plans if all(plan.complete for plan in plans) else []
    if output:  # Only metrics change, so no multiplier goes into the file.
        save_scenario(apply_proposal(load_scenario(name), result.proposal), output)
        notify(f"Wrote {output}.")
    if change_list:
        write_atomically(change_list, spreadsheet_csv(result.change_list()))
        notify(f"Wrote {change_list}.")
    if as_json:
        capacity = {"capacity": {"added_before": plans[0].added, "added": plans[1].added}} if plans else {}
        print_json(result.to_dict() | capacity)
        return
    _print_changes(result, scenario)
    if plans:
        say(
            f"After the changes: {sizing_answer(plans[1], scenario.unit)[0]}",
            capacity_saving(plans[0], plans[1], scenario.unit),
        )


def _print_changes(result: Tuning, scenario: Scenario) -> None:
    rows = [
        (each.step, changed_links(each), metric_change(each), each.targets_met, what_it_moves(each, scenario.unit))
        for each in result.changes
    ]
    if rows:
        print_table(("Step", "Link", "Metric", "Targets met", "What it does"), rows)
    for title, flows in (("Gained", result.gained), ("Lost", result.lost)):
        if flows:
            say(f"{title}: {wording.listing(flows, len(flows))}.")
    say(*tuning_answer(result, scenario))
