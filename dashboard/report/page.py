"""The report: the analyses behind it, and its appendix. `summary.py` has its first page."""

import shlex
from typing import NamedTuple, Unpack

from dashboard import escape
from dashboard.charts.availability import availability_ccdf
from dashboard.charts.result_maps import differences_map, missed_flow_marks, proposal_map, ranking_map
from dashboard.charts.weather_maps import load_layer, weather_map
from dashboard.comparison import BeforeAndAfter, what_differs
from dashboard.report import markup, summary
from dashboard.report.capacity import capacity_section, size_command_line
from dashboard.report.deduced import deduced_parts
from dashboard.report.markup import CHART_HEIGHT, MAP_HEIGHT
from dashboard.report.plans import Recommendation, capacity_plans, new_link_plans
from dashboard.report.tuning import metric_plans, tune_command_line, tuning_section
from dashboard.sizing import CapacityPlan
from dashboard.standings import Standings
from dashboard.state.workspace import UNTITLED
from dashboard.tables.failures import cause_columns, cause_rows
from dashboard.tables.flows import change_columns, flow_with_ends, full_columns
from dashboard.tables.plans import difference_columns, proposal_columns, ranked_links, ranking_columns
from dashboard.tuning import MetricPlan
from fave_core import Scenario, __version__, estimate, plan, simulate
from fave_core.estimation.estimate import Estimate
from fave_core.estimation.stopping import ACHIEVED, UNREACHED
from fave_core.model.scenario import traffic_varies, with_fixed_traffic
from fave_core.planning.causes import explain_flow
from fave_core.planning.disconnection import lost_to_disconnection
from fave_core.planning.downtime_causes import DowntimeCauses, downtime_causes
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.comparison import Comparison
from fave_core.runtime.progress import Monitor
from fave_core.runtime.workers import RunOptions
from fave_core.text import sentences, wording
from fave_core.text.sentences.assumptions import assumptions_of_both
from fave_core.text.sentences.causes import leading_causes
from fave_core.text.sentences.differences import differences_summary
from fave_core.text.sentences.estimates import flow_title
from fave_core.text.sentences.times import usual_load_note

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
    tuned: MetricPlan | None = None,
    held_fixed: bool = False,
    **options: Unpack[RunOptions],
) -> str:
    """`scales` are the demand and failure scales that the scenario has already had, for the record, and
    `held_fixed` says that its profiles were taken away.
    """
    monitor = Monitor(options.get("progress"), options.get("cancel"))

    def step(stage: str, start: float, end: float) -> RunOptions:
        monitor.check()
        return {**options, "progress": monitor.part(stage, start, end).on_progress}

    result = estimate(scenario, **step("Estimating availability", 0, 0.1))
    options["rng_seed"] = result.rng_seed
    standings = Standings(scenario, result)
    has_routes = bool(scenario.links and scenario.flows)
    fixed = None
    if traffic_varies(scenario):
        fixed = estimate(with_fixed_traffic(scenario), **step("Estimating with fixed traffic", 0.1, 0.15))
    if baseline and not (
        baseline.scenario.flows and baseline.scenario.availability_fingerprint != scenario.availability_fingerprint
    ):
        baseline = None
    notes = []
    deduced, appendix = deduced_parts(standings, step("Trying each failure", 0.15, 0.15))
    appendix += _loads(standings) if has_routes else []
    if baseline:
        before = estimate(baseline.scenario, **step("Estimating the earlier scenario", 0.15, 0.2))
        notes.append(f"In {baseline.label}, {before.count(ACHIEVED):,} of {len(before.flows):,} targets were met.")
        appendix += _gain(baseline, scenario, BeforeAndAfter(scenario.flows, before, result))
    first_page = [markup.heading("Where we are"), *deduced, *summary.where_we_are(standings, result, fixed, notes)]
    if has_routes:
        finding_causes = step("Finding what causes the downtime", 0.2, 0.25)
        missed = standings.missed
        causes = downtime_causes(scenario, missed or None, **finding_causes)
        lost = lost_to_disconnection(scenario, missed, **finding_causes) if missed else None
        first_page += summary.largest_causes(standings, causes, lost)
        appendix += _causes(standings, causes)
    if scenario.flows:
        appendix += _worst_flows(standings, step("Explaining the worst flows", 0.25, 0.3))
    plan_sections = tuning_section(tuned, scenario) if tuned else []
    plan_sections += capacity_section(sized, scenario) if sized else []
    recommendation = None
    if has_routes:
        comparison = plan(scenario, **vars(terms), weigh=weigh, **step("Comparing proposals", 0.3, 1))
        plans = [*new_link_plans(scenario, terms, comparison), *capacity_plans(scenario, sized)]
        plans += metric_plans(scenario, tuned)
        recommendation = Recommendation(scenario, result, plans, weigh)
        first_page += [markup.heading("What we recommend"), *recommendation.summary()]
        appendix += _rankings(scenario, comparison, causes if standings.missed else DowntimeCauses())
        plan_sections = [*recommendation.side_by_side(), *_proposals(scenario, terms, comparison), *plan_sections]
    first_page += summary.what_was_assumed(scenario, recommendation, _scaling(scales))
    shared = ["--fixed-traffic"] * held_fixed + _flags(
        {"demand_scale": scales[0], "failure_scale": scales[1], "rng_seed": result.rng_seed}
    )
    own = [*(["--against", "EARLIER"] if baseline else []), *_flags({**vars(terms), "weigh": weigh})]
    commands = [shlex.join(["fave", "report", "SCENARIO", "-o", "report.html", *own, *shared])]
    commands += [tune_command_line(tuned, shared)] if tuned else []
    commands += [size_command_line(sized, shared)] if sized else []
    appendix += [*plan_sections, _model(scenario), _reproduction(scenario, result, commands)]
    return markup.document(scenario.name or UNTITLED, [markup.first_page(first_page), *appendix])


def _loads(standings: Standings) -> list[str]:
    scenario = standings.scenario
    marks = missed_flow_marks(scenario, standings.missed)
    layer = load_layer(scenario, simulate(scenario))
    return [
        markup.heading("The network with nothing down"),
        markup.map_figure(weather_map(scenario, layer, marks, height=MAP_HEIGHT)),
    ]


def _gain(baseline: Baseline, scenario: Scenario, both: BeforeAndAfter) -> list[str]:
    found = what_differs(baseline.scenario, scenario)
    gaining = both.flows_going(UNREACHED, ACHIEVED)
    losing = both.flows_going(ACHIEVED, UNREACHED)
    return [
        markup.heading(f"Against {baseline.label}"),
        markup.answer(*both.answer((baseline.label, scenario.name or UNTITLED))),
        markup.paragraph(differences_summary(found), *assumptions_of_both(baseline.scenario, scenario)),
        markup.table(found, difference_columns(baseline.scenario, scenario), MAX_ROWS_LISTED),
        markup.map_figure(differences_map(scenario, found, gaining, losing, height=MAP_HEIGHT)),
        markup.table(both.rows, change_columns(), MAX_ROWS_LISTED),
        markup.chart(availability_ccdf({"Before": both.before, "After": both.after}, CHART_HEIGHT)),
    ]


def _causes(standings: Standings, causes: DowntimeCauses) -> list[str]:
    rows = cause_rows(standings.scenario, causes)
    return [
        markup.heading("What causes the downtime"),
        markup.paragraph(leading_causes(causes, of_missed=bool(standings.missed))),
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
        markup.paragraph(usual_load_note(scenario)),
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


def _scaling(scales: tuple[float, float]) -> str:
    multiplied = f"Demands are multiplied by {scales[0]:g}, and failure probabilities by {scales[1]:g}."
    return multiplied if scales != (1, 1) else ""


def _model(scenario: Scenario) -> str:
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
        f"{ROUTING[scenario.routing]} {PARALLEL[scenario.parallel_links]}",
        "Routes settle at once after a failure. Convergence time is not modelled.",
        "A target is met when the whole 95% interval is at or above it, and missed when all of it is below.",
    ]
    return f"<h2>The model</h2>{markup.bullets(filter(None, lines))}"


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
