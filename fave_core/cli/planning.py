"""`fave rank` and `plan`."""

from collections.abc import Iterable
from typing import Annotated

import typer

from fave_core.cli import options as shared
from fave_core.cli.options import open_scenario
from fave_core.cli.output import notify, print_json, print_table, running, say
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.cheapest import cheapest_plan
from fave_core.planning.proposals.comparison import ProposalResult, plan
from fave_core.planning.rankings.nothing_down import causes_if_failing_with_nothing_down
from fave_core.planning.rankings.ranking import RANKINGS, rank
from fave_core.runtime.workers import DEFAULT_RNG_SEED
from fave_core.text import sentences, wording

FEASIBILITY = {True: "feasible", False: "infeasible", None: "undecided"}


def rank_command(
    name: shared.ScenarioName,
    by: Annotated[str, typer.Option(metavar="|".join(RANKINGS), help="What to rank the links by.")] = "seed",
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Rank the links by where more capacity would help most.

    Example: fave rank abilene --by seed
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    with running(rng_seed, workers, scheduler) as options:
        result = rank(scenario, by, **options)
        causes = causes_if_failing_with_nothing_down(scenario, **options) if by == "seed" else DowntimeCauses()
    if as_json:
        print_json(result.to_dict())
    else:
        rows = ((k, link.name, wording.number(link.score, 4)) for k, link in enumerate(result.links, 1))
        print_table(("Rank", "Link", "Score"), rows)
    for note in filter(None, [sentences.ranking_warning(causes), sentences.ranking_note(result)]):
        notify(note)


def plan_command(
    name: shared.ScenarioName,
    links: shared.NewLinks = None,
    capacity: shared.Capacity = None,
    failure_probability: shared.FailureProbability = None,
    budget: shared.Budget = None,
    fixed_cost: shared.FixedCost = 0,
    cost_per_km: shared.CostPerKm = 0,
    new_adjacencies: shared.NewAdjacencies = False,
    same_ducts: shared.SameDucts = False,
    weigh: shared.Weigh = "flows",
    optimise: Annotated[bool, typer.Option(help="Search for CP4.")] = True,
    cheapest: Annotated[bool, typer.Option("--cheapest", help="Find the cheapest way to meet every target.")] = False,
    demand_scale: shared.DemandScale = 1.0,
    failure_scale: shared.FailureScale = 1.0,
    fixed_traffic: shared.FixedTraffic = False,
    rng_seed: shared.RngSeed = DEFAULT_RNG_SEED,
    workers: shared.Workers = None,
    scheduler: shared.Scheduler = None,
    as_json: shared.AsJson = False,
) -> None:
    """Compare the proposals CP0 to CP4, and your own.

    Example: fave plan abilene --links 4 --capacity 2500 --failure-probability 0.01
    """
    scenario = open_scenario(name, demand_scale, failure_scale, fixed_traffic)
    each = shared.new_link(capacity, failure_probability, scenario.unit, failure_scale)
    terms = Terms(links, *each, budget, fixed_cost, cost_per_km, new_adjacencies, same_ducts)
    with running(rng_seed, workers, scheduler) as options:
        result = plan(scenario, **vars(terms), weigh=weigh, optimise=optimise, **options)
        frontier = cheapest_plan(scenario, terms, **options) if cheapest else None
    for warning in sentences.proposal_warnings(scenario, result):
        notify(warning)
    if as_json:
        return print_json(result.to_dict() | (frontier.to_dict() if frontier else {}))
    _print_proposals(result.proposals, result.priced, scenario.unit)
    say(*sentences.proposal_answer(result))
    say(sentences.new_links(terms, scenario.unit))
    if frontier:
        print()
        _print_proposals(frontier.steps, frontier.priced, scenario.unit)
        say(*sentences.frontier_answer(frontier))
    return None


def _print_proposals(proposals: Iterable[ProposalResult], priced: bool, unit: str) -> None:
    rows = (
        (
            each.name,
            each.basis,
            each.targets_met,
            each.targets_undecided,
            wording.percent(each.demand_met),
            FEASIBILITY[each.feasible],
            wording.bandwidth(each.unserved, unit),
            sentences.spend(each.spend, priced),
            ", ".join(link.name for link in each.new_links),
        )
        for each in proposals
    )
    print_table(
        ("Proposal", "Basis", "Met", "Undecided", "Demand met", "Verdict", "Unserved", "Spend", "New links"), rows
    )
