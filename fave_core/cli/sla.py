"""`fave sla`."""

from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.formats.values.quantities import parse_duration
from fave_core.planning.sla.breach_risk import COUNTS, PERIOD_HOURS, BreachRisk, sla
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import wording
from fave_core.text.sentences.sla import breach_chance_in_interval, breach_interval, riskiest_first, sla_answer


def sla_command(
    name: shared.ScenarioName,
    period: Annotated[str, typer.Option(metavar="|".join(PERIOD_HOURS), help="The SLA's period.")] = "month",
    mttr: Annotated[
        str | None, typer.Option(metavar="HOURS", help="The repair time of the risks that have none of their own.")
    ] = None,
    count: Annotated[
        str, typer.Option(metavar="|".join(COUNTS), help="What counts as downtime: any shortfall, or a total outage.")
    ] = "unserved",
    credit: Annotated[str, typer.Option(metavar="SHARE", help="Of the period's revenue, for a breach.")] = "10%",
    flows: shared.Flows = None,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Find each flow's chance of breaching its SLA, and the credits to expect.

    Example: fave sla abilene --mttr 4 --period month
    """
    scenario = shared.open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    hours = shared.typed("--mttr", mttr, parse_duration, "h")
    share = shared.typed("--credit", credit, shared.parse_share)
    with running(rng_seed, workers, scheduler) as options:
        result = sla(scenario, period, mttr=hours, count=count, credit=share or 0.0, flows=flows or None, **options)
    if as_json:
        print_json(result.to_dict())
        notify(" ".join(sla_answer(result)))
    else:
        _print_flows(result)
        say(*sla_answer(result))


def _print_flows(result: BreachRisk) -> None:
    rows = (
        (
            flow.name,
            breach_chance_in_interval(flow),
            breach_interval(flow),
            wording.number(flow.outages_a_year, 2),
            None if flow.expected_credit is None else wording.number(flow.expected_credit),
        )
        for flow in riskiest_first(result)
    )
    print_table(("Flow", f"Breach in a {result.period}", "95% interval", "Outages a year", "Expected credit"), rows)
