"""Estimates, verdicts and SEEDs in words."""

from collections.abc import Sequence
from dataclasses import replace

from fave_core.estimation.estimate import Estimate, FlowEstimate
from fave_core.estimation.stopping import ACHIEVED, UNDECIDED, UNREACHED, allowed_unavailability
from fave_core.model.rows import Flow
from fave_core.planning.causes import SeedImpact
from fave_core.text import wording

CLOSE = "too close to call"


def worst_first(flows: Sequence[FlowEstimate]) -> list[FlowEstimate]:
    """By downtime as a multiple of what the target allows."""
    return sorted(flows, key=lambda flow: -overrun(flow))


def overrun(flow: FlowEstimate) -> float:
    return flow.unavailability / max(allowed_unavailability(flow.availability_target), 1e-30)


def verdict(estimate: Estimate) -> str:
    missed = estimate.count(UNREACHED)
    undecided = estimate.count(UNDECIDED)
    flows = len(estimate.flows)
    of_all = f"of {wording.count(flows, 'flow')}"
    if missed:
        headline = f"{missed:,} {of_all} {'misses its' if missed == 1 else 'miss their'} availability target"
        return headline + (
            f", and {undecided:,} more {wording.is_or_are(undecided)} too close to call." if undecided else "."
        )
    if undecided:
        close = f"{undecided:,} {wording.is_or_are(undecided)} {CLOSE}"
        return f"{estimate.count(ACHIEVED):,} {of_all} meet their target, and {close}."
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


def flow_title(flow: Flow) -> str:
    """Its name, with its ends unless the name gives them. A deduced flow says that it is."""
    is_named_so = flow.source in flow.name and flow.target in flow.name
    remarks = [f"{flow.source} → {flow.target}"] * (not is_named_so) + ["deduced"] * flow.deduced
    return f"{flow.name} ({', '.join(remarks)})" if remarks else flow.name


def titled_standing(flow: Flow, estimate: FlowEstimate) -> str:
    return flow_standing(replace(estimate, name=flow_title(flow)))


def verdict_so_far(estimate: Estimate) -> str:
    """While a run goes on, an undecided flow is not yet too close to call."""
    missed = estimate.count(UNREACHED)
    undecided = estimate.count(UNDECIDED)
    if not undecided:
        return verdict(estimate)
    amount, verb = (missed, "miss") if missed else (estimate.count(ACHIEVED), "meet")
    subject = f"{amount:,} of {wording.count(len(estimate.flows), 'flow')}"
    predicate = f"{verb}{'es' if missed else 's'} its" if amount == 1 else f"{verb} their"
    return f"{subject} {predicate} availability target, with {undecided:,} not yet decided."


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
    return [text for text, applies in ((unfinished, not estimate.converged), (biased, estimate.lower_bound)) if applies]


def seed_impact(impact: SeedImpact) -> str:
    risks = impact.seed.risks
    when = (
        f"when {wording.listing(risks, 8)} {wording.is_or_are(len(risks))} down" if risks else "even with nothing down"
    )
    if degraded := impact.links_degraded:
        when = f"under {wording.listing(risks, 8)}, with {wording.listing(degraded)} degraded but up"
    if impact.seed.slot_share < 1:
        when += f", in {wording.percent(impact.seed.slot_share)} of the slots"
    if impact.seed.cause == "congested":
        return (
            f"Congested on {wording.listing(impact.bottlenecks)} {when}"
            if impact.bottlenecks
            else f"Short of capacity {when}"
        )
    return f"{wording.CAUSES[impact.seed.cause]} {when}"
