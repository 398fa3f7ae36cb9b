"""The report's section on the changes of metric."""

import shlex

from dashboard.charts.tuning import CHANGED_SIGN, loads_map
from dashboard.report import markup
from dashboard.report.markup import MAP_HEIGHT
from dashboard.report.plans import MAX_LINKS_NAMED, Plan
from dashboard.tables.tuning import metric_change_columns
from dashboard.tuning import MetricPlan
from fave_core import Scenario
from fave_core.text import wording
from fave_core.text.sentences.tuning import latency_growth, tuning_answer

# About half a page of names.
MAX_FLOWS_NAMED = 200


def tuning_section(plan: MetricPlan, scenario: Scenario) -> list[str]:
    """`scenario` is the report's, which may be a later one than the plan's."""
    tuning = plan.tuning
    parts = [markup.heading("Changing metrics"), markup.answer(*tuning_answer(tuning, plan.scenario))]
    if not tuning.changes:
        return parts
    order = "Make the changes in this order. To roll them back, restore the old metrics in the reverse order."
    parts += [
        markup.paragraph(_standing(plan, scenario), order),
        markup.table(tuning.changes, metric_change_columns(plan.scenario, explained=True)),
    ]
    for title, flows in (("Gain their target", tuning.gained), ("Lose their target", tuning.lost)):
        parts += [markup.paragraph(f"{title}: {wording.listing(flows, MAX_FLOWS_NAMED)}.")] if flows else []
    relief = tuning.changes[0].relief
    maps = (loads_map(plan, relief, after=after, height=MAP_HEIGHT) for after in (False, True))
    parts.append(markup.paragraph(f"The loads in the failure of the first step. {CHANGED_SIGN} marks each change."))
    return parts + [markup.map_figure(each) for each in maps]


def _standing(plan: MetricPlan, scenario: Scenario) -> str:
    if plan.scenario.availability_fingerprint == scenario.availability_fingerprint:
        return ""
    if plan.tuned.availability_fingerprint == scenario.availability_fingerprint:
        return "These changes have been adopted: the rest of the report is about the network with them."
    return "The scenario has been edited since these changes were found."


def metric_plans(scenario: Scenario, plan: MetricPlan | None) -> list[Plan]:
    """The changes, if they were found for this very network and have been checked."""
    if plan is None or plan.scenario.availability_fingerprint != scenario.availability_fingerprint:
        return []
    tuning = plan.tuning
    if not (tuning.changes and tuning.estimate):
        return []
    links = wording.listing([change.link for change in tuning.changes], MAX_LINKS_NAMED)
    action = f"change {wording.count(len(tuning.changes), 'metric')}"
    return [
        Plan("Changing metrics", action, f"On {links}. {latency_growth(tuning.latency)}", 0.0, 0.0, tuning.estimate)
    ]


def tune_command_line(plan: MetricPlan, shared_options: list[str]) -> str:
    """The command that finds these changes in the scenario that they were found for."""
    terms = plan.terms
    command = ["fave", "tune", "SCENARIO", "--changes", str(terms.changes), "--weigh", terms.weigh]
    command += ["--allow-losses"] * terms.allow_losses + [word for link in terms.keep for word in ("--keep", link)]
    command += [] if terms.max_stretch is None else ["--max-stretch", f"{terms.max_stretch * 100:.14g}%"]
    return shlex.join([*command, "-o", "TUNED", *shared_options])
