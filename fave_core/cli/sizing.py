"""`fave size`."""

from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.errors import require
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.planning.proposals.building import apply_proposal
from fave_core.planning.sizing import size
from fave_core.planning.sizing.results import Sizing
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import wording
from fave_core.text.sentences.sizing import sizing_answer, unattainable_answer, upgrade_failure


def size_command(
    name: shared.ScenarioName,
    step: Annotated[str | None, typer.Option(metavar="C", help="The capacity of one step; 10G by default.")] = None,
    growth: Annotated[str | None, typer.Option(metavar="G", help="Of every demand, each year, such as 30%.")] = None,
    years: Annotated[int, typer.Option(metavar="N", help="How many years ahead to plan.")] = 0,
    fixed_cost: Annotated[float, typer.Option(metavar="MONEY", help="Of one step, on a link with no cost.")] = 0,
    cost_per_km: shared.CostPerKm = 0,
    budget: Annotated[float | None, typer.Option(metavar="MONEY", help="Meet as many targets as this buys.")] = None,
    max_added: Annotated[
        str | None, typer.Option(metavar="C", help="With no prices: meet as many targets as this much capacity can.")
    ] = None,
    table: Annotated[Path | None, typer.Option("--flows", metavar="TABLE", help="Prospects to plan for too.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="SIZED", help="Write the scenario with the upgrades.")
    ] = None,
    knee: Annotated[
        bool, typer.Option("--knee", help="List and write the smaller plan at the knee of the curve instead.")
    ] = False,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Size every link to the targets, beside the usual rules.

    Example: fave size abilene --growth 30% --years 3 -o sized.json
    """
    scenario = shared.open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    require(
        output is None or output.parent.is_dir(), f"There is no folder for {output}. Create it, or write elsewhere."
    )
    prospects = shared.read_prospects(table, name, fixed_traffic) if table else ()
    with running(rng_seed, workers, scheduler) as options:
        result = size(
            scenario,
            shared.typed("--step", step, parse_bandwidth, scenario.unit),
            growth=shared.typed("--growth", growth, shared.parse_share) or 0.0,
            years=years,
            fixed_cost=fixed_cost,
            cost_per_km=cost_per_km,
            budget=budget,
            max_added=shared.typed("--max-added", max_added, parse_bandwidth, scenario.unit),
            prospects=prospects,
            **options,
        )
    if result.spend is None and any(link.cost is not None for link in scenario.links):
        notify("Only some links have a cost, so none was used. Price the others with --fixed-cost or --cost-per-km.")
    if knee and result.knee is None:
        notify("There is no knee under a budget, or where the curve is nearly straight. This is the whole plan.")
    chosen = result.knee if knee and result.knee else result
    if output:  # The upgrades change capacities alone, so no multiplier, growth or prospect goes into the file.
        save_scenario(apply_proposal(load_scenario(name), chosen.proposal), output)
        notify(f"Wrote {output}.")
    if as_json:
        print_json(result.to_dict())
    else:
        _print_plan(result, chosen, scenario.unit)


def _print_plan(result: Sizing, listed: Sizing, unit: str) -> None:
    rows = [
        (each.year, each.link, wording.bandwidth(each.added, unit), len(each.saves), upgrade_failure(each))
        for each in listed.upgrades
    ]
    if rows:
        print_table(("Year", "Link", "Add", "Flows saved", "Needed for"), rows)
    say(*sizing_answer(result, unit))
    if result.knee and listed is result:
        notify("The table is the whole plan. For the knee's, add --knee.")
    if result.unattainable.flows:
        say(*unattainable_answer(result))
