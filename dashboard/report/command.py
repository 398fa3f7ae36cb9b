"""`fave report`."""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.sizing import SizingTerms, capacity_plan
from dashboard.tuning import TuningTerms, metric_plan
from fave_core.cli import options as shared
from fave_core.cli.output import notify, running
from fave_core.errors import require
from fave_core.formats.disk import write_atomically
from fave_core.formats.values.quantities import parse_bandwidth
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.weights import flow_weights
from fave_core.runtime.workers import DEFAULT_RNG_SEED


def report_command(
    name: shared.ScenarioName,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="The file to write.")],
    against: Annotated[
        str | None, typer.Option(metavar="EARLIER", help="An earlier scenario, to show what has been gained or lost.")
    ] = None,
    links: shared.NewLinks = None,
    capacity: shared.Capacity = None,
    failure_probability: shared.FailureProbability = None,
    budget: shared.Budget = None,
    fixed_cost: shared.FixedCost = 0,
    cost_per_km: shared.CostPerKm = 0,
    new_adjacencies: shared.NewAdjacencies = False,
    same_ducts: shared.SameDucts = False,
    weigh: shared.Weigh = "flows",
    tune: Annotated[bool, typer.Option("--tune", help="Add the changes of metric that `fave tune` finds.")] = False,
    size: Annotated[bool, typer.Option("--size", help="Add the capacity plan, as `fave size` makes it.")] = False,
    step: Annotated[str | None, typer.Option(metavar="C", help="With --size: one step; 10G by default.")] = None,
    growth: Annotated[str | None, typer.Option(metavar="G", help="With --size: of demand a year, such as 30%.")] = None,
    years: Annotated[int, typer.Option(metavar="N", help="With --size: how many years ahead to plan.")] = 0,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Write a report: one HTML file that opens offline and prints.

    Example: fave report abilene --capacity 2500 -o abilene.html
    """
    from dashboard.report.page import Baseline, report_html  # Plotly is slow to import, and no other command needs it.

    require(output.parent.is_dir(), f"There is no folder {output.parent}. Create it, or write the report elsewhere.")
    require(
        size or not (step or growth or years), "--step, --growth and --years are for the capacity plan. Add --size."
    )
    scenario = shared.open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    flow_weights(scenario, weigh)  # Refuses a bad one before the long work.
    earlier = shared.open_scenario(against, demand_scale, failure_scale, fixed_traffic) if against else None
    baseline = Baseline(earlier.name or str(against), earlier) if earlier else None
    each = shared.new_link(capacity, failure_probability, scenario.unit, failure_scale)
    terms = Terms(links, *each, budget, fixed_cost, cost_per_km, new_adjacencies, same_ducts)
    yearly = shared.typed("--growth", growth, shared.parse_share) or 0.0
    sizing_terms = SizingTerms(shared.typed("--step", step, parse_bandwidth, scenario.unit), yearly, years)
    with running(rng_seed, workers, scheduler) as options:
        tuned = metric_plan(scenario, TuningTerms(weigh=weigh), **options) if tune else None
        sized = capacity_plan(scenario, sizing_terms, **options) if size else None
        page = report_html(
            scenario,
            terms,
            (demand_scale, failure_scale),
            baseline,
            weigh=weigh,
            sized=sized,
            tuned=tuned,
            held_fixed=fixed_traffic,
            **options,
        )
    write_atomically(output, page.encode())
    notify(f"Wrote {output}.")
