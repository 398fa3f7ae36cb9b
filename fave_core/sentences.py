"""Each analysis's answer in words, for the command line, the dashboard and the report. All are plain text."""

from collections.abc import Sequence

from fave_core import wording
from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED, allowed_unavailability
from fave_core.model.directions import link_directions
from fave_core.model.risks import route_failure_probabilities
from fave_core.model.rows import Link
from fave_core.model.scenario import Scenario
from fave_core.planning.causes import SeedImpact
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Comparison, Frontier, ProposalResult
from fave_core.planning.rankings.ranking import Ranking
from fave_core.planning.sales.headroom import Headroom
from fave_core.planning.sales.sale import Admission

CLOSE = "too close to call"
RANKING_NAMES = {"utilization": "Utilization", "max-flow": "Max-flow", "seed": "SEED"}


def worst_first(flows: Sequence[FlowEstimate]) -> list[FlowEstimate]:
    """By downtime as a multiple of what the target allows."""
    return sorted(flows, key=lambda flow: -overrun(flow))


def overrun(flow: FlowEstimate) -> float:
    return flow.unavailability / max(allowed_unavailability(flow.availability_target), 1e-30)


def verdict(estimate: Estimate) -> str:
    missed, undecided, flows = estimate.count(UNREACHED), estimate.count(UNDECIDED), len(estimate.flows)
    of_all = f"of {wording.count(flows, 'flow')}"
    if missed:
        headline = f"{missed:,} {of_all} {'misses its' if missed == 1 else 'miss their'} availability target"
        return headline + (f", and {undecided:,} more {_is(undecided)} too close to call." if undecided else ".")
    if undecided:
        return f"{estimate.count(ACHIEVED):,} {of_all} meet their target, and {undecided:,} {_is(undecided)} {CLOSE}."
    if flows <= 1:
        return "The flow meets its availability target." if flows else "There are no flows to estimate."
    return f"All {flows:,} flows meet their availability target."


def availability(flow: FlowEstimate) -> str:
    """A flow that was never seen to fail is not known never to fail, so it gets the end of its interval."""
    if flow.unavailability == 0 < flow.high:
        return "over " + wording.availability(flow.high, flow.availability_target).removeprefix("over ")
    return wording.availability(flow.unavailability, flow.availability_target)


def downtime(flow: FlowEstimate) -> str:
    if flow.unavailability == 0 < flow.high:
        return "under " + wording.downtime(flow.high).removeprefix("under ")
    return wording.downtime(flow.unavailability)


def flow_standing(flow: FlowEstimate) -> str:
    promised = flow.availability_target
    return (
        f"{flow.name} is available {availability(flow)} of the time against a target "
        f"of {wording.target(promised)}: down {downtime(flow)} a year."
    )


def provenance(estimate: Estimate) -> str:
    states = wording.count(estimate.evaluations, "failure state")
    if estimate.exact:
        return f"Exact, from all {states}, in {wording.duration(estimate.seconds)}."
    return (
        f"Estimated by {estimate.method} from {states} in {wording.duration(estimate.seconds)}, with generator seed "
        f"{estimate.rng_seed}. Intervals are at 95%."
    )


def caveats(estimate: Estimate) -> list[str]:
    unfinished = "Not converged: it stopped before the precision asked for. The intervals are valid, but wider."
    biased = "With a partial SEED set and no defensive share, these unavailabilities are lower bounds."
    return [unfinished] * (not estimate.converged) + [biased] * estimate.lower_bound


def seed_impact(impact: SeedImpact) -> str:
    risks = impact.seed.risks
    when = f"when {wording.listing(risks, 8)} {_is(len(risks))} down" if risks else "even with nothing down"
    if impact.seed.cause == "congested":
        return (
            f"Congested on {wording.listing(impact.bottlenecks)} {when}"
            if impact.bottlenecks
            else f"Short of capacity {when}"
        )
    return f"{wording.CAUSES[impact.seed.cause]} {when}"


def ranking_note(ranking: Ranking) -> str:
    if ranking.by != "seed":
        return ""
    note = "No target is missed, so the SEED scores count all flows." if ranking.over_all_flows else ""
    if ranking.undecided_flows and not ranking.over_all_flows:
        note = f"SEED scores leave out what is {CLOSE}: {wording.count(ranking.undecided_flows, 'flow')}."
    return note


def ranking_answer(rankings: dict[str, Ranking]) -> tuple[str, str]:
    """What the SEED ranking finds, and where and why the others differ."""
    top = {by: ranking.links[0] for by, ranking in rankings.items()}
    weakest, busiest, widest = top["seed"], top["utilization"], top["max-flow"]
    if weakest.high == 0:
        return "No single link stands out: no flow fails when one is down.", ranking_note(rankings["seed"])
    counted = "flows" if rankings["seed"].over_all_flows else "of the flows that miss their target"
    failing = wording.number(weakest.score, 2)
    headline = f"{weakest.name} is the weakest link: while it is down, on average {failing} {counted} fail."
    load = next(link.score for link in rankings["utilization"].links if link.name == weakest.name)
    if busiest.score <= load * (1 + 1e-9):
        detail = f"Utilization agrees: at {wording.percent(load)}, no link is busier."
    else:
        detail = (
            f"Utilization points to {busiest.name} ({wording.percent(busiest.score)} full, against "
            f"{wording.percent(load)} for this one), because it looks at a day with no failure."
        )
    cut = next(link.score for link in rankings["max-flow"].links if link.name == weakest.name)
    if widest.score == 0:
        detail += " Max-flow finds no link that alone limits any flow."
    elif cut == widest.score:
        detail += " Max-flow agrees: no link lies in more minimum cuts."
    else:
        detail += f" Max-flow points to {widest.name}, because it ignores demands and routing."
    return headline, f"{detail} {ranking_note(rankings['seed'])}".strip()


def targets_met(result: ProposalResult) -> str:
    undecided = f" ({result.targets_undecided:,} more too close to call)" if result.targets_undecided else ""
    return f"{result.targets_met:,} of {wording.count(len(result.estimate.flows), 'target')}{undecided}"


def best_proposal(comparison: Comparison) -> ProposalResult:
    return min(
        comparison.proposals, key=lambda each: (-each.targets_met, round(each.shortfall, 2), len(each.new_links))
    )


def link_title(link: Link) -> str:
    """Its name, with its ends unless the name gives them."""
    return (
        link.name
        if link.source in link.name and link.target in link.name
        else f"{link.name} ({link.source}–{link.target})"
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


def link_capacity(link: Link, unit: str) -> str:
    """'10 Gbit/s', or where the directions differ, '10 Gbit/s, 1 Gbit/s back'."""
    there, *back = (wording.bandwidth(way.capacity, unit) for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there


def link_metric(link: Link) -> str:
    there, *back = (f"{way.metric:g}" for way in link_directions(link))
    return f"{there}, {back[0]} back" if back and back[0] != there else there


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


def headroom_figure(found: Headroom, unit: str, digits: int = 3) -> str:
    return "probably " * (found.probable != found.demand) + wording.bandwidth(found.probable, unit, digits)


def headroom(found: Headroom, unit: str) -> str:
    pair = f"from {found.source} to {found.target}"
    if found.demand is None:
        return f"There is no limit to what can be sold {pair}."
    if found.probable != found.demand:
        amount = "any amount" if found.probable is None else f"up to {wording.bandwidth(found.probable, unit, 6)}"
        sure = f"Above {wording.bandwidth(found.demand, unit, 6)}, flows" if found.demand else "Flows"
        return f"Probably {amount} can be sold {pair}. {sure} that sit on their target leave it {CLOSE}."
    if not found.demand:
        return (
            f"Nothing can be {'promised with confidence' if found.undecided_above else 'sold'} {pair} at this target."
        )
    beyond = " Just above that it is too close to call." if found.undecided_above else ""
    return f"Up to {wording.bandwidth(found.demand, unit, 6)} can be sold {pair}.{beyond}"


def obstacle(admission: Admission) -> str:
    found, sold = admission.obstacle, [flow.name for flow in admission.sold]
    if found is None:
        return ""
    flow = "the flow" if sold == [found.flow] else found.flow
    if found.name is None:
        return f"Even with nothing down, {flow} is {wording.CAUSES[found.cause].lower()}."
    name = next((link_title(link) for link in admission.scenario.links if link.name == found.name), found.name)
    if found.full:
        return f"The link in the way is {name}: it is too full for {flow}."
    effect = {"disconnected": "cut off", "congested": "short of capacity", "latency": "too slow"}[found.cause]
    return f"The weak point is {name}: its failures do most to leave {flow} {effect}."


def admission_answer(admission: Admission) -> tuple[str, str]:
    judgement, scenario = admission.judgement, admission.scenario
    worst = worst_first(judgement.sold)[0]
    flow = next(flow for flow in scenario.flows if flow.name == worst.name)
    subject = f"{wording.bandwidth(flow.demand, scenario.unit, 6)} from {flow.source} to {flow.target}"
    subject = subject if len(judgement.sold) == 1 else f"The weakest flow sold, {subject},"
    # The end of the interval, since this is the figure that goes into a contract.
    promise = wording.availability(worst.high, worst.availability_target)
    details = [f"{subject} can be promised {promise}, against a target of {wording.target(worst.availability_target)}."]
    for flows, fate in ((judgement.harmed, "would"), (judgement.at_risk, "might")):
        if flows:
            names, whose = wording.listing([flow.name for flow in flows], 3), "its" if len(flows) == 1 else "their"
            details.append(f"{wording.count(len(flows), 'existing flow')} {fate} lose {whose} target: {names}.")
    if not judgement.probable:
        headline = "Too close to call." if admission.admissible is None else "No, this cannot be sold."
        return headline, " ".join(filter(None, [*details, obstacle(admission), worsening(admission)]))
    if alone := [flow.name for flow in judgement.left_alone]:
        one = len(alone) == 1
        details.append(
            f"The only doubt is {wording.listing(alone, 3)}, which {'sits on its' if one else 'sit on their'} target. "
            f"The sale did {'it' if one else 'them'} no harm in any failure tried."
        )
        return "Too close to call, but probably yes.", " ".join(filter(None, [*details, worsening(admission)]))
    details.append("No flow that meets its target loses it.")
    catch = ", but it hurts flows that already miss their target" * bool(admission.worsened)
    return f"Yes, this can be sold{catch}.", " ".join(filter(None, [*details, worsening(admission)]))


def worsening(admission: Admission) -> str:
    if not admission.worsened:
        return ""
    first, others = admission.worsened[0], len(admission.worsened) - 1
    return (
        f"{first.after.name} misses its target already, and would fall from {availability(first.before)} to "
        f"{availability(first.after)}." + f" {wording.count(others, 'more such flow')} would suffer." * bool(others)
    )


def _is(count: int) -> str:
    return "is" if count == 1 else "are"
