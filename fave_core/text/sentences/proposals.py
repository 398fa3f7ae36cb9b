"""Proposals in words."""

from collections.abc import Sequence

from fave_core.model.risks import route_failure_probabilities
from fave_core.model.rows import Link
from fave_core.model.scenario import Scenario
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Comparison, Frontier, ProposalResult
from fave_core.text import wording
from fave_core.text.sentences.links import link_title


def targets_met(result: ProposalResult) -> str:
    undecided = f" ({result.targets_undecided:,} more too close to call)" if result.targets_undecided else ""
    return f"{result.targets_met:,} of {wording.count(len(result.estimate.flows), 'target')}{undecided}"


def best_proposal(comparison: Comparison) -> ProposalResult:
    return min(
        comparison.proposals, key=lambda each: (-each.targets_met, round(each.shortfall, 2), len(each.new_links))
    )


def additions(links: Sequence[Link], most: int) -> str:
    return f"It adds {wording.listing([link_title(link) for link in links], most)}." if links else ""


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
    """The stored proposals that were left out, and those that count on links that never fail."""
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
    return warnings


def proposal_answer(comparison: Comparison) -> tuple[str, str]:
    today, best = comparison.proposals[0], best_proposal(comparison)
    if today.feasible:
        return "Nothing needs building: the network already meets every target.", ""
    if best is today:
        return f"No proposal on these terms does better than today's {targets_met(today)}.", "Try more or larger links."
    headline = (
        f"{best.name} ({best.basis}) is the best: it meets {targets_met(best)}, against {today.targets_met:,} today."
    )
    if best.targets_met == today.targets_met:
        headline = f"No proposal meets more than today's {targets_met(today)}. {best.name} only narrows the shortfall."
    detail = additions(best.new_links, 4)
    if comparison.proved_best:
        detail += " No plan on these terms meets more targets."
    elif comparison.plans_tried:
        detail += f" CP4 is the best of {wording.count(comparison.plans_tried, 'plan')} tried; a better one may exist."
    return headline, detail.strip()


def spend(amount: float | None, priced: bool) -> str:
    if amount is None:
        return wording.UNKNOWN
    return wording.number(amount) if priced else wording.count(int(amount), "link")


def frontier_answer(frontier: Frontier) -> tuple[str, str]:
    found, last = frontier.cheapest, frontier.steps[-1]
    if found is None:
        headline = f"No plan was found that meets every target wanted. The best one tried meets {targets_met(last)}."
        return headline, "Larger or more reliable links, or new adjacencies, may get further."
    if not found.new_links:
        return "Nothing needs building: every target wanted is already met.", ""
    price = f" for {spend(found.spend, True)}" if frontier.priced else ""
    headline = f"The cheapest plan found builds {wording.count(len(found.new_links), 'link')}{price}."
    return headline, f"{additions(found.new_links, 6)} A cheaper one may exist."
