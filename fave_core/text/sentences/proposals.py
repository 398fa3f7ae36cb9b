"""Proposals in words."""

from collections import Counter
from dataclasses import replace

from fave_core.model.proposals import only_changes_metrics
from fave_core.model.risks import route_failure_probabilities
from fave_core.model.rows import Proposal
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.cheapest import Frontier
from fave_core.planning.proposals.comparison import Comparison, ProposalResult, merit
from fave_core.text import wording
from fave_core.text.sentences.links import link_title


def targets_met(result: ProposalResult) -> str:
    undecided = f" ({result.targets_undecided:,} more too close to call)" if result.targets_undecided else ""
    return f"{result.targets_met:,} of {wording.count(len(result.estimate.flows), 'target')}{undecided}"


def best_proposal(comparison: Comparison, weigh: str | None = None) -> ProposalResult:
    return min(comparison.proposals, key=lambda each: (*merit(each, weigh or comparison.weigh), len(each.new_links)))


def _share_met(result: ProposalResult, weigh: str) -> str:
    return wording.percent((result.revenue_met if weigh == "revenue" else result.demand_met) or 0.0)


def other_winner(comparison: Comparison) -> str:
    """Says so where counting targets and weighing them disagree about the best proposal."""
    best = best_proposal(comparison)
    weigh = "demand" if comparison.weigh == "flows" else "flows"
    other = best_proposal(comparison, weigh)
    if merit(other, weigh)[0] == merit(best, weigh)[0]:
        return ""
    if weigh == "flows":
        return f"By the number of targets, {other.name} is better: {other.targets_met:,} against {best.targets_met:,}."
    return (
        f"By demand, {other.name} is better: {_share_met(other, weigh)} of it meets its target, "
        f"against {_share_met(best, weigh)}."
    )


def links_built(proposal: Proposal) -> Counter[str]:
    """The " +1" that ends a new link's name would read as a quantity, so links beside the same one are counted."""
    neighbours = dict(proposal.neighbours)
    links = proposal.new_links + proposal.upgrades
    return Counter(link_title(replace(link, name=neighbours.get(link.name, link.name))) for link in links)


def built_listing(proposal: Proposal, most: int) -> str:
    """'2 × A-B, B-C and 3 more', which adds up to the number of links."""
    if only_changes_metrics(proposal):
        return f"new metrics on {wording.listing([link.name for link in proposal.upgrades], most)}"
    built = links_built(proposal)
    named = list(built.items())[:most]
    titles = [title if count == 1 else f"{count} × {title}" for title, count in named]
    rest = built.total() - sum(count for _, count in named)
    return wording.listing(titles + ([f"{rest:,} more"] if rest else []), most + 1)


def additions(proposal: Proposal, most: int) -> str:
    return f"It adds {built_listing(replace(proposal, upgrades=()), most)}." if proposal.new_links else ""


def new_links(terms: Terms, unit: str) -> str:
    """What was assumed of the new links, and above all of the risks that they share."""
    capacity = (
        f"a capacity of {wording.bandwidth(terms.capacity, unit)}" if terms.capacity else "its neighbour's capacity"
    )
    if terms.same_ducts:
        route = "lies in the same ducts (it joins its neighbour's risk groups)"
        chance = "and it also fails by itself as often as its neighbour does"
    else:
        route = "takes a route of its own, in no shared duct"
        chance = "and it fails as often as its neighbour does, ducts included"
    if terms.failure_probability is not None:
        chance = f"with a failure probability of {terms.failure_probability:g}"
    return f"Each new link has {capacity}. It {route}, {chance}."


def proposal_warnings(scenario: Scenario, comparison: Comparison) -> list[str]:
    """The stored proposals that were left out or count on links that never fail, and flows that weigh nothing."""
    warnings = [f"{name} is left out. {reason}" for name, reason in comparison.left_out.items()]
    if any(route_failure_probabilities(scenario).values()):
        for proposal in (each for each in scenario.proposals if each.name not in comparison.left_out):
            in_ducts = {new for new, _ in proposal.same_ducts}
            perfect = [new.name for new in proposal.new_links if not (new.failure_probability or new.name in in_ducts)]
            if perfect:
                warnings.append(
                    f"{proposal.name} assumes that {wording.listing(perfect, 3)} can never fail, which flatters it. "
                    "Give each new link a failure probability."
                )
    if comparison.weigh == "revenue" and (unpaid := [flow.name for flow in scenario.flows if flow.revenue is None]):
        warnings.append(f"Flows with no revenue weigh nothing ({len(unpaid):,}): {wording.listing(unpaid, 3)}.")
    return warnings


def proposal_answer(comparison: Comparison) -> tuple[str, str]:
    today = comparison.proposals[0]
    best = best_proposal(comparison)
    if today.feasible:
        return "Nothing needs building: the network already meets every target.", ""
    weigh = comparison.weigh
    if best is today:
        return f"No proposal on these terms does better than today's {targets_met(today)}.", "Try more or larger links."
    headline = (
        f"{best.name} ({best.basis}) is the best: it meets {targets_met(best)}, against {today.targets_met:,} today."
    )
    share = f"{_share_met(best, weigh)} of the {'revenue' if weigh == 'revenue' else 'demand'} meets its target"
    if weigh != "flows":
        headline = (
            f"{best.name} ({best.basis}) is the best by {weigh}: {share}, against {_share_met(today, weigh)} today."
        )
    if merit(best, weigh)[0] == merit(today, weigh)[0]:
        headline = f"No proposal meets more than today's {targets_met(today)}. {best.name} only narrows the shortfall."
    details = [f"With it, {share}." if weigh == "flows" else f"It meets {targets_met(best)}.", other_winner(comparison)]
    details.append(additions(best.proposal, 4))
    if comparison.proved_best:
        details.append(f"No plan on these terms meets more {'targets' if weigh == 'flows' else weigh}.")
    elif comparison.plans_tried:
        details.append(
            f"CP4 is the best of {wording.count(comparison.plans_tried, 'plan')} tried; a better one may exist."
        )
    return headline, " ".join(filter(None, details))


def spend(amount: float | None, priced: bool) -> str:
    if amount is None:
        return wording.UNKNOWN
    return wording.number(amount) if priced else wording.count(int(amount), "link")


def frontier_answer(frontier: Frontier) -> tuple[str, str]:
    found = frontier.cheapest
    last = frontier.steps[-1]
    if found is None:
        headline = f"No plan was found that meets every target wanted. The best one tried meets {targets_met(last)}."
        return headline, "Larger or more reliable links, or new adjacencies, may get further."
    if not found.new_links:
        return "Nothing needs building: every target wanted is already met.", ""
    price = f" for {spend(found.spend, True)}" if frontier.priced else ""
    headline = f"The cheapest plan found builds {wording.count(len(found.new_links), 'link')}{price}."
    return headline, f"{additions(found.proposal, 6)} A cheaper one may exist."
