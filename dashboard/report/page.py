"""What the report says."""

import shlex
from typing import NamedTuple, Unpack

from dashboard import escape
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.result_maps import differences_map, missed_flow_marks, proposal_map, ranking_map
from dashboard.charts.style import ANSWER_TONES
from dashboard.charts.weather_maps import load_layer, weather_map
from dashboard.comparison import BeforeAndAfter, what_differs
from dashboard.report import markup
from dashboard.report.capacity import capacity_section, size_command_line
from dashboard.report.deduced import deduced_parts
from dashboard.report.markup import CHART_HEIGHT, MAP_HEIGHT
from dashboard.sizing import CapacityPlan
from dashboard.standings import Standings
from dashboard.state.workspace import UNTITLED
from dashboard.tables.failures import cause_columns, cause_rows
from dashboard.tables.flows import change_columns, flow_with_ends, full_columns
from dashboard.tables.plans import difference_columns, proposal_columns, ranked_links, ranking_columns
from fave_core import Scenario, __version__, estimate, plan, simulate
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.planning.causes import explain_flow
from fave_core.planning.disconnection import lost_to_disconnection
from fave_core.planning.downtime_causes import DowntimeCauses, downtime_causes
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Comparison
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences, wording
from fave_core.text.sentences.causes import disconnection_note, leading_causes, premises, what_fails
from fave_core.text.sentences.differences import differences_summary
from fave_core.text.sentences.estimates import flow_title

# What fits on a page or two.
MAX_WORST_FLOWS = 15
MAX_FLOWS_EXPLAINED = 5
MAX_SEEDS_LISTED = 3
MAX_ROWS_LISTED = 10
ROUTING = {
    "shortest-path": "Traffic takes one least-metric path, and shares capacity max-min fairly.",
    "ecmp": "Traffic splits equally over least-metric next hops (ECMP), and shares capacity max-min fairly.",
    "max-flow": "Each flow is judged alone, by its maximum flow.",
}
PARALLEL = {"bundle": "Parallel links form one bundle.", "separate": "Parallel links are separate next hops."}


class Baseline(NamedTuple):
    """An earlier scenario, such as the network before a plan was adopted."""

    label: str
    scenario: Scenario

    @property
    def identity(self) -> tuple[str, str]:
        return self.label, self.scenario.availability_fingerprint


def report_html(
    scenario: Scenario,
    terms: Terms,
    scales: tuple[float, float] = (1, 1),
    baseline: Baseline | None = None,
    *,
    weigh: str = "flows",
    sized: CapacityPlan | None = None,
    **options: Unpack[RunOptions],
) -> str:
    """`scales` are the demand and failure scales that the scenario has already had, for the record."""
    monitor = Monitor(options.get("progress"), options.get("cancel"))

    def step(stage: str, start: float, end: float) -> RunOptions:
        monitor.check()
        return {**options, "progress": monitor.part(stage, start, end).on_progress}

    result = estimate(scenario, **step("Estimating availability", 0, 0.1))
    options["rng_seed"] = result.rng_seed
    standings = Standings(scenario, result)
    has_routes = bool(scenario.links and scenario.flows)
    parts = [
        *deduced_parts(standings, step("Trying each failure", 0.1, 0.1)),
        markup.answer(sentences.verdict(result), " ".join(sentences.caveats(result)), ANSWER_TONES[result.feasible]),
        markup.paragraph(*premises(scenario)),
    ]
    if has_routes:
        marks = missed_flow_marks(scenario, standings.missed)
        layer = load_layer(scenario, simulate(scenario))
        parts.append(markup.map_figure(weather_map(scenario, layer, marks, height=MAP_HEIGHT)))
    if baseline and not (
        baseline.scenario.flows and baseline.scenario.availability_fingerprint != scenario.availability_fingerprint
    ):
        baseline = None
    if baseline:
        before = estimate(baseline.scenario, **step("Estimating the earlier scenario", 0.1, 0.2))
        parts += _gain(baseline, scenario, BeforeAndAfter(scenario.flows, before, result))
    if has_routes:
        finding_causes = step("Finding what causes the downtime", 0.2, 0.25)
        causes = downtime_causes(scenario, standings.missed or None, **finding_causes)
        parts += _causes(standings, causes, finding_causes)
    if scenario.flows:
        parts += _worst_flows(standings, step("Explaining the worst flows", 0.25, 0.3))
    if sized:
        parts += capacity_section(sized, scenario)
    if has_routes:
        comparison = plan(scenario, **vars(terms), weigh=weigh, **step("Comparing proposals", 0.3, 1))
        parts += _rankings(scenario, comparison, causes if standings.missed else DowntimeCauses()) + _proposals(
            scenario, terms, comparison
        )
    shared = _flags({"demand_scale": scales[0], "failure_scale": scales[1], "rng_seed": result.rng_seed})
    own = [*(["--against", "EARLIER"] if baseline else []), *_flags({**vars(terms), "weigh": weigh})]
    commands = [shlex.join(["fave", "report", "SCENARIO", "-o", "report.html", *own, *shared])]
    commands += [size_command_line(sized, shared)] if sized else []
    parts += [_assumptions(scenario, scales), _reproduction(scenario, result, commands)]
    return markup.document(scenario.name or UNTITLED, parts)


def _gain(baseline: Baseline, scenario: Scenario, both: BeforeAndAfter) -> list[str]:
    found = what_differs(baseline.scenario, scenario)
    gaining, losing = both.flows_going(UNREACHED, ACHIEVED), both.flows_going(ACHIEVED, UNREACHED)
    return [
        markup.heading(f"Against {baseline.label}"),
        markup.answer(*both.answer((baseline.label, scenario.name or UNTITLED))),
        markup.paragraph(differences_summary(found)),
        markup.table(found, difference_columns(baseline.scenario, scenario), MAX_ROWS_LISTED),
        markup.map_figure(differences_map(scenario, found, gaining, losing, height=MAP_HEIGHT)),
        markup.table(both.rows, change_columns(), MAX_ROWS_LISTED),
        markup.chart(availability_ccdf({"Before": both.before, "After": both.after}, CHART_HEIGHT)),
    ]


def _causes(standings: Standings, causes: DowntimeCauses, options: RunOptions) -> list[str]:
    scenario = standings.scenario
    missed = standings.missed
    rows = cause_rows(scenario, causes)
    lost = disconnection_note(lost_to_disconnection(scenario, missed, **options)) if missed else ""
    return [
        markup.heading("What causes the downtime"),
        markup.paragraph(leading_causes(causes, of_missed=bool(missed)), lost),
        markup.table(rows, cause_columns(rows)),
    ]


def _worst_flows(standings: Standings, options: RunOptions) -> list[str]:
    figures = [each for each in full_columns(standings.scenario.unit) if not each.wraps and each.title != "Demand"]
    parts = [
        markup.heading("The worst flows, and their causes"),
        markup.table(standings.rows, [flow_with_ends(), *figures], MAX_WORST_FLOWS),
    ]
    for flow, _ in standings.rows[:MAX_FLOWS_EXPLAINED]:
        found = explain_flow(standings.scenario, flow.name, **options)
        by_cause = found.unavailability_by_cause.items()
        times = [f"{wording.CAUSES[cause].lower()} for {wording.downtime(part)}" for cause, part in by_cause if part]
        summary = f"In a year it is {wording.listing(times)}." if times else "No failure was found that brings it down."
        seeds = markup.bullets(f"{sentences.seed_impact(impact)}." for impact in found.impacts[:MAX_SEEDS_LISTED])
        parts.append(
            f'<div class="together"><h3>{escape.html(flow_title(flow))}</h3>{escape.html(summary)}{seeds}</div>'
        )
    return parts


def _rankings(scenario: Scenario, comparison: Comparison, causes: DowntimeCauses) -> list[str]:
    found = comparison.rankings
    return [
        markup.heading("Link rankings"),
        markup.answer(*sentences.ranking_answer(found, causes)),
        markup.map_figure(ranking_map(scenario, found["seed"], height=MAP_HEIGHT)),
        markup.table(ranked_links(scenario, found["seed"]), ranking_columns(scenario, found), MAX_ROWS_LISTED),
    ]


def _proposals(scenario: Scenario, terms: Terms, comparison: Comparison) -> list[str]:
    return [
        markup.heading("Proposals"),
        markup.answer(*sentences.proposal_answer(comparison)),
        markup.paragraph(sentences.new_links(terms, scenario.unit)),
        markup.bullets(sentences.proposal_warnings(scenario, comparison)),
        markup.table(comparison.proposals, proposal_columns(scenario, comparison)),
        markup.map_figure(proposal_map(scenario, sentences.best_proposal(comparison).proposal, height=MAP_HEIGHT)),
        markup.chart(availability_ccdf({each.name: each.estimate for each in comparison.proposals}, CHART_HEIGHT)),
    ]


def _assumptions(scenario: Scenario, scales: tuple[float, float]) -> str:
    counts = [
        (scenario.nodes, "node"),
        (scenario.links, "link"),
        (scenario.flows, "flow"),
        (scenario.risk_groups, "risk group"),
    ]
    demand = wording.bandwidth(sum(flow.demand for flow in scenario.flows), scenario.unit)
    lines = [
        scenario.description,
        f"{wording.listing([wording.count(len(rows), noun) for rows, noun in counts])}, and {demand} of demand.",
        f"Demands are multiplied by {scales[0]:g}, and failure probabilities by {scales[1]:g}."
        if scales != (1, 1)
        else "",
        what_fails(scenario),
        *premises(scenario),
        f"{ROUTING[scenario.routing]} {PARALLEL[scenario.parallel_links]}",
        "Routes settle at once after a failure. Convergence time is not modelled.",
        "A target is met when the whole 95% interval is at or above it, and missed when all of it is below.",
    ]
    return f"<h2>Assumptions</h2>{markup.bullets(filter(None, lines))}"


def _flags(settings: dict[str, object]) -> list[str]:
    """Only those that differ from the command's defaults."""
    unchanged = {**vars(Terms()), "weigh": "flows", "demand_scale": 1, "failure_scale": 1}
    flags = []
    for name, value in settings.items():
        if value != unchanged.get(name):
            flags += [f"--{name.replace('_', '-')}"] + ([] if value is True else [str(value)])
    return flags


def _reproduction(scenario: Scenario, result: Estimate, commands: list[str]) -> str:
    facts = f"FAVE {__version__}. {sentences.provenance(result)}"
    facts += f" Scenario fingerprint: {scenario.fingerprint[:16]}."
    lines = "".join(f"<p><code>{escape.html(command)}</code></p>" for command in commands)
    return f'<div class="together"><h2>To reproduce this</h2><p>{escape.html(facts)}</p>{lines}</div>'
