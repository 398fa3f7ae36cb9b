"""CP0 to CP4 and the user's own proposals, compared."""

import math
import threading
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import cycle, islice
from typing import TYPE_CHECKING, Any

from fave_core.errors import InputError, whole_number
from fave_core.estimation.comparison import estimate_variants
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, DEFAULT_PRECISION, UNDECIDED
from fave_core.model.document import rows_to_dicts
from fave_core.model.proposals import only_changes_metrics
from fave_core.model.rows import Link, Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import LinkBuilder, Terms, apply_proposal
from fave_core.planning.proposals.candidates import Plan
from fave_core.planning.proposals.optimiser import Search
from fave_core.planning.proposals.weights import Weighed, flow_weights, weigh_targets
from fave_core.planning.rankings.ranking import RANKINGS, Ranking, every_ranking
from fave_core.results import Result, strict
from fave_core.runtime.progress import OnProgress
from fave_core.runtime.workers import DEFAULT_RNG_SEED, Run, start_run
from fave_core.states.streams import Stream

if TYPE_CHECKING:
    import pandas as pd

# As in the paper's section VII.
DEFAULT_LINKS = 4
# The search's best plans that are estimated again, to the default precision.
FINALISTS = 2
# CP0 to CP3 are shown at this precision while CP4 is searched, and are then estimated again beside it.
PREVIEW_PRECISION = 0.1
BASIS = {"CP0": "as it is", "CP1": "utilization", "CP2": "max-flow", "CP3": "SEED", "CP4": "optimised"}


@dataclass(frozen=True, repr=False)
class ProposalResult:
    """One proposal, and how the network would do with it.

    Attributes
    ----------
    proposal : Proposal
        What would be built.
    basis : str
        How its links were chosen.
    estimate : Estimate
        Each flow's availability once it is built.
    unserved : float
        Each flow's demand times its unavailability, summed.
    spend : float or None
        Money or, without prices, the number of new links. None where something in it has no price.
    demand_met, revenue_met : float
        The share of all demand, and of all revenue, whose flows meet their target. The second is None with no revenue.

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.plan(fave.load_scenario("abilene"), capacity=2500, optimise=False).proposals[3]
    <ProposalResult 'CP3': 4 new links, 125 targets met>
    """

    proposal: Proposal
    basis: str
    estimate: Estimate = field(repr=False)
    unserved: float
    spend: float | None
    demand_met: float = 0.0
    revenue_met: float | None = None
    _weighed: dict[str, Weighed] = field(default_factory=dict, compare=False)

    def __repr__(self) -> str:
        return f"<ProposalResult {self.name!r}: {len(self.new_links)} new links, {self.targets_met:,} targets met>"

    @property
    def name(self) -> str:
        """The proposal's name."""
        return self.proposal.name

    @property
    def new_links(self) -> tuple[Link, ...]:
        """The links that it adds."""
        return self.proposal.new_links

    @property
    def targets_met(self) -> int:
        """The number of flows whose target is achieved."""
        return self.estimate.count(ACHIEVED)

    @property
    def targets_undecided(self) -> int:
        """The number of flows whose verdict is too close to call."""
        return self.estimate.count(UNDECIDED)

    @property
    def feasible(self) -> bool | None:
        """True if every target is achieved, False if any is unreached, and otherwise None."""
        return self.estimate.feasible

    @property
    def shortfall(self) -> float:
        """The sum, over the flows that miss their target, of log(downtime / downtime allowed)."""
        return self._weighed["flows"].shortfall

    def to_dict(self) -> dict[str, Any]:
        """Return this proposal's part of the command's JSON."""
        keys = (
            "name",
            "basis",
            "targets_met",
            "targets_undecided",
            "feasible",
            "unserved",
            "spend",
            "demand_met",
            "revenue_met",
        )
        links = rows_to_dicts("links", self.new_links, defaults=True)
        built = {"new_links": links, "same_ducts": strict(self.proposal.same_ducts)}
        return {key: strict(getattr(self, key)) for key in keys} | built


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """The result of `plan`.

    Attributes
    ----------
    proposals : tuple of ProposalResult
        CP0 to CP4, then the scenario's own.
    rankings : dict of Ranking
        The rankings behind CP1, CP2 and CP3.
    priced : bool
        Whether `spend` is money. Otherwise it is a number of links.
    left_out : dict
        The reason for each stored proposal that no longer fits the network.
    plans_tried : int
        By the search for CP4.
    proved_best : bool
        Whether it is proved that no plan on these terms does better than CP4.
    weigh : str
        What was made the most of: "flows", "demand" or "revenue".

    Examples
    --------
    >>> import fave_core as fave
    >>> fave.plan(fave.load_scenario("abilene"), capacity=2500, optimise=False)
    <Comparison: targets met by CP0 101, CP1 104, CP2 123, CP3 125>
    """

    proposals: tuple[ProposalResult, ...]
    rankings: dict[str, Ranking] = field(repr=False)
    priced: bool
    left_out: dict[str, str]
    plans_tried: int = 0
    proved_best: bool = False
    weigh: str = "flows"

    def _summary(self) -> str:
        return "targets met by " + ", ".join(f"{each.name} {each.targets_met:,}" for each in self.proposals)

    def to_frame(self) -> "pd.DataFrame":
        """Return a data frame with a row for each proposal."""
        import pandas as pd  # Slow to import.

        return pd.DataFrame([proposal.to_dict() for proposal in self.proposals])

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--json`."""
        summary = {key: getattr(self, key) for key in ("priced", "left_out", "plans_tried", "proved_best", "weigh")}
        return summary | {"proposals": [proposal.to_dict() for proposal in self.proposals]}


def plan(
    scenario: Scenario,
    links: int | None = None,
    *,
    capacity: float | None = None,
    failure_probability: float | None = None,
    budget: float | None = None,
    fixed_cost: float = 0.0,
    cost_per_km: float = 0.0,
    new_adjacencies: bool = False,
    same_ducts: bool = False,
    weigh: str = "flows",
    optimise: bool = True,
    rng_seed: int | None = DEFAULT_RNG_SEED,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: OnProgress | None = None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Compare ways to add links: CP0 to CP4, and the proposals stored in the scenario.

    CP0 is the network as it is. CP1, CP2 and CP3 put a new link beside each of the top links by utilization, max-flow
    and SEED. CP4 is the best plan that a search finds.

    Parameters
    ----------
    scenario : Scenario
        The network and its flows.
    links : int, optional
        The most new links in a proposal; 4 unless there is a budget.
    capacity : float, optional
        Of each new link, in the scenario's unit; by default its neighbour's.
    failure_probability : float, optional
        Of each new link; by default the chance that its neighbour is down, by itself or with its risk groups.
    budget : float, optional
        The most money that a proposal may cost.
    fixed_cost, cost_per_km : float, default 0
        The price of a new link whose neighbour has no `cost`.
    new_adjacencies : bool, default False
        Let CP4 join any two nodes.
    same_ducts : bool, default False
        Each new link joins its neighbour's risk groups, and by default has the neighbour's own failure probability.
    weigh : {"flows", "demand", "revenue"}, default "flows"
        What CP4 makes the most of: the number of targets met, or the demand or the revenue of the flows that meet
        them. A flow with no revenue weighs nothing.
    optimise : bool, default True
        Search for CP4.
    rng_seed : int or None, default 1
        Seeds the random numbers. The same seed gives the same result for any number of workers. None picks a fresh one.
    workers : int, optional
        Threads to use; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to route states on.
    progress : callable, optional
        Called with a `Progress` from time to time.
    cancel : threading.Event, optional
        Set it from another thread to stop the work.

    Returns
    -------
    Comparison

    Raises
    ------
    InputError
        If an argument is not valid.
    Cancelled
        If it is cancelled.

    Examples
    --------
    >>> import fave_core as fave
    >>> result = fave.plan(fave.load_scenario("abilene"), capacity=2500, failure_probability=0.01, optimise=False)
    >>> [proposal.targets_met for proposal in result.proposals]
    [101, 104, 123, 125]
    """
    links = None if links is None else whole_number(links, "The number of new links")
    links = DEFAULT_LINKS if links is None and budget is None else links
    terms = Terms(links, capacity, failure_probability, budget, fixed_cost, cost_per_km, new_adjacencies, same_ducts)
    builder = LinkBuilder(scenario, terms)
    weights = flow_weights(scenario, weigh)
    with start_run(rng_seed=rng_seed, workers=workers, scheduler=scheduler, progress=progress, cancel=cancel) as run:
        share = 0.2 if optimise else 0.5
        rankings = every_ranking(run.part("Ranking the links", 0, share), scenario, links or 0)
        plans = {"CP0": (), **{f"CP{k}": _top_links(builder, rankings[by]) for k, by in enumerate(RANKINGS, 1)}}
        fixed = [
            builder.proposal(name, (builder.beside(scenario.links[k]) for k in numbers))
            for name, numbers in plans.items()
        ]
        own, left_out = _stored_proposals(scenario)
        comparison = Comparison((), rankings, builder.priced, left_out, weigh=weigh)
        comparing = run.part("Comparing the proposals", share, 2 * share)
        if not optimise:
            return replace(comparison, proposals=evaluate_proposals(comparing, builder, fixed, own))
        if progress:  # Only to be shown during the search. They are all estimated again beside its winner.
            so_far = replace(
                comparison, proposals=evaluate_proposals(comparing, builder, fixed, own, PREVIEW_PRECISION)
            )
            run.monitor.report("Searching for a better plan", 0.4, so_far)
        search = Search(run.part("Searching for a better plan", 0.4, 0.85), builder, weights)
        meets_every_target = rankings["seed"].over_all_flows and not rankings["seed"].undecided_flows
        ranked = [()] if meets_every_target else search.best_plans(tuple(sorted(plan)) for plan in plans.values())
        finalists = [search.candidates.proposal(plan) for plan in ranked[:FINALISTS]]
        # Fresh random numbers: the search has favoured the plans that were lucky in its own.
        confirming = run.independent(Stream.PROPOSAL_CHECK).part("Confirming the best plan", 0.85, 1)
        return _with_winner(
            comparison, evaluate_proposals(confirming, builder, fixed + finalists, own), len(finalists), search
        )


def merit(result: ProposalResult, weigh: str) -> tuple[float, float]:
    """Return what sorts the better proposal first: the weight of its targets met, and then its shortfall."""
    weighed = result._weighed[weigh]
    return -weighed.met, round(weighed.shortfall, 2)


def _with_winner(first: Comparison, results: tuple[ProposalResult, ...], finalists: int, search: Search) -> Comparison:
    fixed = results[:4]
    searched = results[4 : 4 + finalists]
    own = results[4 + finalists :]
    best = min(searched + fixed, key=lambda each: (*merit(each, first.weigh), each.spend))
    best = replace(best, proposal=replace(best.proposal, name="CP4"), basis=BASIS["CP4"])
    tried_all = search.exhaustive and all(
        score.exact and score.met <= -merit(best, first.weigh)[0] for score in search.scores.values()
    )
    return replace(
        first,
        proposals=(*fixed, best, *own),
        plans_tried=len(search.scores),
        proved_best=tried_all or bool(best.feasible),
    )


def _top_links(builder: LinkBuilder, ranking: Ranking) -> Plan:
    """Down the ranking, past any link that the money left does not buy; round again if links are still wanted."""
    number = {link.name: k for k, link in enumerate(builder.scenario.links)}
    by_count_alone = builder.terms.budget is None
    chosen: dict[int, Link] = {}
    order = list(
        islice(cycle(number[row.name] for row in ranking.links), builder.terms.links if by_count_alone else len(number))
    )
    for position, index in enumerate(order):
        link = builder.beside(builder.scenario.links[index]).link
        if by_count_alone or builder.affords((*chosen.values(), link)):
            chosen[position] = link
    return tuple(order[position] for position in chosen)


def _stored_proposals(scenario: Scenario) -> tuple[list[Proposal], dict[str, str]]:
    usable = []
    left_out = {}
    for proposal in scenario.proposals:
        try:
            apply_proposal(scenario, proposal)
            usable.append(proposal)
        except InputError as error:
            left_out[proposal.name] = str(error)
    return usable, left_out


def evaluate_proposals(
    run: Run,
    builder: LinkBuilder,
    generated: Sequence[Proposal],
    own: Sequence[Proposal] = (),
    precision: float = DEFAULT_PRECISION,
) -> tuple[ProposalResult, ...]:
    scenario = builder.scenario
    proposals = [*generated, *own]
    estimates = estimate_variants(run, scenario, [apply_proposal(scenario, each) for each in proposals], precision)
    bases = [BASIS.get(proposal.name, BASIS["CP4"]) for proposal in generated] + ["your own"] * len(own)
    results = []
    for proposal, basis, found in zip(proposals, bases, estimates, strict=True):
        unserved = math.fsum(f.demand * e.unavailability for f, e in zip(scenario.flows, found.flows, strict=True))
        has_no_upgrades = not proposal.upgrades or only_changes_metrics(proposal)
        priceable = has_no_upgrades and all(builder.price(link) is not None for link in proposal.new_links)
        spend = builder.spend(proposal.new_links) if priceable else None
        weighed = weigh_targets(scenario, found)
        demand_met, revenue_met = (weighed[by].share for by in ("demand", "revenue"))
        results.append(ProposalResult(proposal, basis, found, unserved, spend, demand_met or 0.0, revenue_met, weighed))
    return tuple(results)
