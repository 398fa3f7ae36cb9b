"""`fave admit` and `pipeline`."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any

import typer

from fave_core.cli import options as shared
from fave_core.cli.options import open_scenario
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.errors import errors_about, require
from fave_core.formats.disk import read_file
from fave_core.formats.prospects import DealTable, read_deals
from fave_core.formats.scenario_file import load_scenario
from fave_core.formats.values.deal_terms import parse_calendar_month
from fave_core.formats.values.money import parse_revenue
from fave_core.formats.values.quantities import parse_availability, parse_bandwidth
from fave_core.model.deals import revenues
from fave_core.planning.sales.diversity import shared_risks
from fave_core.planning.sales.offers import Offer, protection_offers
from fave_core.planning.sales.pipeline import Pipeline, pipeline
from fave_core.planning.sales.projection import Projection, project_pipeline
from fave_core.planning.sales.sale import admit
from fave_core.planning.sales.upgrades import DealCapacity, StepTerms, capacity_for_deal, deal_named
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import sentences, wording
from fave_core.text.sentences.pipeline import (
    ALONE,
    capacity_answer,
    carry_chance,
    money,
    month_name,
    order_deadline,
    pipeline_answer,
    projection_answer,
)

ProtectMissed = Annotated[
    bool, typer.Option("--protect-missed", help="Refuse to make a flow that misses its target a tenth worse.")
]


def admit_command(
    name: shared.ScenarioName,
    source: Annotated[
        str | None, typer.Option(metavar="NODE", help="Where a new flow starts: a node or a site.")
    ] = None,
    target: Annotated[str | None, typer.Option(metavar="NODE", help="Where it ends.")] = None,
    demand: Annotated[
        str | None, typer.Option(metavar="D", help="Such as 800 or 10G; with --flow, the new total.")
    ] = None,
    availability_target: Annotated[
        str | None, typer.Option(metavar="T", help="Such as 0.9999 or 99.99%; 99.9% for a new flow, if not given.")
    ] = None,
    flow: Annotated[str | None, typer.Option(metavar="NAME", help="An existing flow to sell more of.")] = None,
    table: Annotated[
        Path | None, typer.Option("--flows", metavar="TABLE", help="Prospects, sold all together.")
    ] = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="How a new flow varies: a profile, or a shape such as overnight.")
    ] = None,
    headroom: Annotated[bool, typer.Option(help="Also find the largest demand that can be sold.")] = True,
    offers: Annotated[
        bool, typer.Option("--offers", help="Also offer it unprotected, protected and freely rerouted.")
    ] = False,
    protect_missed: ProtectMissed = False,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Say whether a flow can be sold, and how much of it.

    Example: fave admit abilene --source NYCMng --target WASHng --demand 800
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    prospects = shared.read_prospects(table, name, fixed_traffic) if table else None
    require(not (profile and fixed_traffic), "--fixed-traffic holds every flow at its demand. Leave out --profile.")
    require(not offers or (demand is not None and not table), "Offers are for one flow and one size. Give --demand.")
    with running(rng_seed, workers, scheduler) as options:
        result = admit(
            scenario,
            source,
            target,
            shared.typed("--demand", demand, parse_bandwidth, scenario.unit),
            availability_target=shared.typed("--availability-target", availability_target, parse_availability),
            flow=flow,
            flows=prospects,
            profile=profile,
            headroom=headroom,
            protect_missed=protect_missed,
            **options,
        )
        sold = next(each for each in result.scenario.flows if each.name == result.sold[0].name)
        scenario = replace(result.scenario, flows=scenario.flows)  # It has any site or shape that the sale brings.
        offered = protection_offers(scenario, sold, protect_missed=protect_missed, **options) if offers else ()
    if warning := sentences.shared_risk_warning(shared_risks(replace(scenario, flows=prospects or ()))):
        notify(warning)
    assumptions = sentences.assumptions(result.scenario)
    if as_json:
        document = result.to_dict() | {"assumptions": assumptions}
        return print_json(document | ({"offers": [each.to_dict() for each in offered]} if offers else {}))
    if offered:
        _print_offers(offered)
    if demand is not None or table or not result.admissible or result.worsened:
        say(*sentences.admission_answer(result))
    if result.headroom:
        say(sentences.headroom(result.headroom, scenario.unit))
    return say(*assumptions) if assumptions else None


def _print_offers(offers: Sequence[Offer]) -> None:
    rows = (
        (
            sentences.OFFER_NAMES[offer.kind],
            sentences.promise(offer),
            sentences.offer_verdict(offer),
            sentences.offer_routes(offer),
        )
        for offer in offers
    )
    print_table(("Offer", "Can promise", "Verdict", "Route"), rows)
    if warning := sentences.offer_warning(offers):
        say(warning)


def pipeline_command(
    name: shared.ScenarioName,
    table: Annotated[Path, typer.Argument(metavar="PROSPECTS", help="A table of flows with their revenue.")],
    protect_missed: ProtectMissed = False,
    revenue: Annotated[
        str | None, typer.Option(metavar="MONEY", help="A month, for each deal that has no revenue in the table.")
    ] = None,
    capacity_for: Annotated[
        list[str] | None, typer.Option(metavar="DEAL", help="Find the capacity that would let this deal in.")
    ] = None,
    months: Annotated[
        int | None, typer.Option(metavar="N", help="Also project the pipeline for so many months.")
    ] = None,
    growth: Annotated[
        str | None, typer.Option(metavar="G", help="Of existing demands, each year, such as 30%.")
    ] = None,
    lead_time: Annotated[int, typer.Option(metavar="MONTHS", help="From ordering capacity to having it.")] = 0,
    this_month: Annotated[
        str | None, typer.Option(metavar="YYYY-MM", help="Month 0; by default the earliest Start that is a date.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="C", help="The capacity of one step; 10G by default.")] = None,
    fixed_cost: Annotated[float, typer.Option(metavar="MONEY", help="Of one step, on a link with no cost.")] = 0,
    cost_per_km: shared.CostPerKm = 0,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Choose the deals with the most revenue that can be sold together.

    Example: fave pipeline regional prospects.csv --months 12 --growth 20% --lead-time 3
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    require(
        months is not None or not (growth or lead_time), "Growth and a lead time are for a projection. Give --months."
    )
    read = _read_pipeline(table, name, revenue, this_month, fixed_traffic)
    deals = read.deals
    for deal in capacity_for or ():
        deal_named(deals, deal)  # A mistyped name is refused before the search, not after it.
    terms = StepTerms(shared.typed("--step", step, parse_bandwidth, scenario.unit), fixed_cost, cost_per_km)
    yearly = shared.typed("--growth", growth, shared.parse_share) or 0.0
    with running(rng_seed, workers, scheduler) as options:
        asked: dict[str, Any] = {"protect_missed": protect_missed, **options}
        result = pipeline(scenario, deals, **asked)
        needs = [capacity_for_deal(scenario, deals, result, deal, terms, **asked) for deal in capacity_for or ()]
        ahead = None if months is None else project_pipeline(scenario, deals, months, yearly, lead_time, terms, **asked)
    assumptions = sentences.assumptions(result.scenario)
    if as_json:
        document = result.to_dict() | {"assumptions": assumptions}
        document |= {"capacity": [need.to_dict() for need in needs]} if needs else {}
        return print_json(document | (ahead.to_dict() if ahead else {}))
    _print_pipeline(result)
    for need in needs:
        _print_capacity(need, scenario.unit)
    if ahead:
        _print_projection(ahead, scenario.unit, read.this_month)
    return say(*assumptions) if assumptions else None


def _read_pipeline(
    table: Path, name: str, revenue: str | None, this_month: str | None, fixed_traffic: bool
) -> DealTable:
    with errors_about("--this-month"):
        first = None if this_month is None else parse_calendar_month(this_month)
    scenario = load_scenario(name)
    read = read_deals(str(table), read_file(table), scenario, first)
    for notice in read.notices:
        notify(notice)
    usual = shared.typed("--revenue", revenue, parse_revenue)
    deals = []
    for deal, amount in zip(read.deals, revenues(scenario, read.deals), strict=True):
        flows = tuple(replace(flow, profile=None) for flow in deal.flows) if fixed_traffic else deal.flows
        deals.append(replace(deal, flows=flows, revenue=usual if amount is None else amount))
    if any(deal.revenue is None for deal in deals):
        notify("Some deals have no revenue. Give it in a Revenue column, or for all of them with --revenue.")
    return replace(read, deals=tuple(deals))


def _print_pipeline(result: Pipeline) -> None:
    rows = (
        (
            deal.name,
            None if deal.revenue is None else money(deal.revenue),
            "Yes" if deal.accepted else "No",
            ALONE[deal.alone],
            deal.reason or "",
        )
        for deal in result.deals
    )
    print_table(("Deal", "Revenue", "Sign", "Alone", "Why not"), rows)
    say(*pipeline_answer(result))


def _print_capacity(need: DealCapacity, unit: str) -> None:
    print()
    if need.upgrades:
        print_table(("Link", "Add"), ((each.link, wording.bandwidth(each.added, unit)) for each in need.upgrades))
    say(*capacity_answer(need, unit))


def _print_projection(ahead: Projection, unit: str, this_month: date | None) -> None:
    months = (
        (month_name(each.month, this_month), wording.number(each.expected_revenue), carry_chance(each))
        for each in ahead.months
    )
    orders = (
        (
            order_deadline(each, this_month),
            month_name(each.needed_in, this_month),
            each.link,
            wording.bandwidth(each.added, unit),
        )
        for each in ahead.orders
    )
    print()
    print_table(("When", "Expected revenue", "Can carry all"), months)
    if ahead.orders:
        print()
        print_table(("Order by", "Needed in", "Link", "Add"), orders)
    say(*projection_answer(ahead, unit, this_month))
