"""`fave estimate`, `simulate`, `seeds` and `study`."""

from pathlib import Path
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.options import open_scenario
from fave_core.cli.output import notify, print_json, print_table, progress_display, running, say
from fave_core.estimation.estimate import DEFAULT_DEFENSIVE, DEFAULT_METHOD, METHODS, estimate
from fave_core.estimation.seeds.listing import seeds
from fave_core.estimation.stopping import DEFAULT_PRECISION
from fave_core.estimation.study.all_flows import STUDY_METHODS, STUDY_SAMPLES, study
from fave_core.formats.tables.outages import load_outages
from fave_core.model.scenario import traffic_varies
from fave_core.planning.sales.diversity import shared_risks
from fave_core.routing.simulation import simulate
from fave_core.runtime.workers import DEFAULT_RNG_SEED, start_run
from fave_core.text import sentences, wording

NOT_FEASIBLE = 1


def estimate_command(
    name: shared.ScenarioName,
    method: Annotated[str, typer.Option(metavar="M", help=f"One of: {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    precision: Annotated[
        float, typer.Option(help="The 95% half-width, as a share of the estimate.")
    ] = DEFAULT_PRECISION,
    samples: Annotated[
        int | None, typer.Option(metavar="N", help="Samples to draw; for the default, the most.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="Stop with the result so far.")] = None,
    flows: shared.Flows = None,
    defensive: shared.Defensive = DEFAULT_DEFENSIVE,
    weights: shared.Weights = "equal",
    outages: shared.Outages = None,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 unless every target is achieved.")] = False,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Estimate each flow's availability and hold it against its target.

    Example: fave estimate abilene --demand-scale 0.5 --check
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    past = load_outages(outages, scenario) if outages else ()
    with running(rng_seed, workers, scheduler) as options:
        result = estimate(
            scenario,
            method,
            precision=precision,
            samples=samples,
            time_limit=time_limit,
            flows=flows,
            defensive=defensive,
            weights=weights,
            outages=past,
            **options,
        )
    if as_json:
        print_json(result.to_dict())
    else:
        deduced = {flow.name for flow in scenario.flows if flow.deduced}
        rows = (
            (
                flow.name + " (deduced)" * (flow.name in deduced),
                sentences.availability(flow),
                wording.availability_interval(flow.low, flow.high, flow.availability_target),
                wording.target(flow.availability_target),
                sentences.downtime(flow),
                flow.verdict,
            )
            for flow in sentences.worst_first(result.flows)
        )
        print_table(("Flow", "Availability", "95% interval", "Target", "Down a year", "Verdict"), rows)
        say(sentences.verdict(result), sentences.provenance(result))
    for caveat in sentences.caveats(result):
        notify(caveat)
    if warning := sentences.shared_risk_warning(shared_risks(scenario)):
        notify(warning)
    if check and not result.feasible:
        raise typer.Exit(NOT_FEASIBLE)


def simulate_command(
    name: shared.ScenarioName,
    fail: Annotated[
        list[str] | None, typer.Option(metavar="RISK", help="A link, node or risk group that is down.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 2026-03-02T20:00; by default the busiest slot.")
    ] = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    as_json: shared.AsJson = False,
) -> None:
    """Route one state: each flow's rate and each link's load.

    Example: fave simulate abilene --fail "KSCYng>IPLSng" --fail node:HSTNng
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    with progress_display() as progress, start_run(progress=progress):
        result = simulate(scenario, fail or (), at=at)
    if as_json:
        return print_json(result.to_dict())
    unit = scenario.unit
    flows = (
        (row.name, wording.bandwidth(flow.demand, unit), wording.bandwidth(row.rate, unit), row.cause or "served")
        for flow, row in zip(scenario.flows, result.flows, strict=True)
    )
    print_table(("Flow", "Demand", "Rate", "Outcome"), flows)
    print()
    links = (
        (
            row.name,
            row.source,
            row.target,
            wording.bandwidth(row.offered, unit),
            wording.bandwidth(row.carried, unit),
            wording.percent(row.utilization) + " (degraded)" * (row.remaining_share < 1) if row.up else "down",
        )
        for row in result.links
    )
    print_table(("Link", "From", "To", "Offered", "Carried", "Utilization"), links)
    when = f", in the {'slot' if at else 'busiest slot'} from {result.at:%a %Y-%m-%d %H:%M %Z}" if result.at else ""
    served = sum(row.served for row in result.flows)
    return say(f"Served: {served:,} of {wording.count(len(result.flows), 'flow')}{when}.")


def seeds_command(
    name: shared.ScenarioName,
    flow: Annotated[str, typer.Option(metavar="NAME", help="The flow.")],
    outages: shared.Outages = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """List a flow's SEEDs: the smallest sets of risks that fail it.

    Example: fave seeds five-node --flow "4 to 3"
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    past = load_outages(outages, scenario) if outages else ()
    with running(rng_seed, workers, scheduler) as options:
        result = seeds(scenario, flow, outages=past, **options)
    if as_json:
        return print_json(result.to_dict())
    rows = (
        (" + ".join(seed.risks) or "nothing", f"{seed.probability:.3e}", seed.cause, f"{100 * seed.slot_share:.4g}%")
        for seed in result.seeds
    )
    headings = ("Down", "Probability", "Cause", *(["Share of slots"] if traffic_varies(scenario) else []))
    print_table(headings, (row[: len(headings)] for row in rows))
    found = wording.count(len(result.seeds), "SEED")
    return say(f"{found}; that is all of them." if result.complete else f"{found} found; rarer ones may exist.")


def study_command(
    name: shared.ScenarioName,
    methods: Annotated[
        list[str] | None, typer.Option("--method", metavar="M", help=f"By default all of: {', '.join(STUDY_METHODS)}.")
    ] = None,
    flows: shared.Flows = None,
    samples: Annotated[int, typer.Option(metavar="N", help="Samples for each method.")] = STUDY_SAMPLES,
    defensive: shared.Defensive = DEFAULT_DEFENSIVE,
    weights: shared.Weights = "equal",
    exact: Annotated[bool, typer.Option("--exact", help="Theoretical values, over every state.")] = False,
    seed_file: Annotated[
        Path | None, typer.Option("--seeds", metavar="FILE", help="A partial SEED set: JSON, or a table of outages.")
    ] = None,
    seed_slack: Annotated[
        int | None, typer.Option(metavar="K", help="Only SEEDs at most K above the smallest.")
    ] = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Compare the methods: CV, variance reduction, and samples for 1% at 95%.

    Example: fave study five-node --flow "4 to 3" --exact --defensive 0
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    given = load_outages(seed_file, scenario) if seed_file else None
    with running(rng_seed, workers, scheduler) as options:
        result = study(
            scenario,
            methods,
            flows=flows,
            samples=samples,
            defensive=defensive,
            weights=weights,
            exact=exact,
            seeds=given,
            seed_slack=seed_slack,
            **options,
        )
    for method, reason in result.refused.items():
        notify(f"{method} was left out: {reason}")
    if as_json:
        return print_json(result.to_dict())
    rows = (
        (
            row.method,
            row.flow,
            *map(_figure, (row.unavailability, row.cv, row.variance_reduction, row.cost)),
            row.status,
        )
        for row in result.rows
    )
    print_table(("Method", "Flow", "Unavailability", "CV", "Variance reduction", "Samples for 1%", "Status"), rows)
    print("\nWhat 80% of the flows reach:")
    summary = (
        (row.method, *map(_figure, (row.cv, row.variance_reduction, row.cost, row.seconds))) for row in result.summaries
    )
    return print_table(("Method", "CV", "Variance reduction", "Samples for 1%", "Seconds"), summary)


def _figure(value: float | None) -> str | None:
    return None if value is None else f"{value:.5g}"
