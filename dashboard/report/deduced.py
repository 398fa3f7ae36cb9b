"""The head of a report on deduced traffic."""

from dashboard.deduced import known_rows, links_at_risk, traffic_answer
from dashboard.report import markup
from dashboard.standings import Standings
from dashboard.tables.failures import worst_load_columns
from dashboard.tables.flows import brief_columns
from fave_core.planning.failure_survey import survey_failures
from fave_core.runtime.workers import RunOptions
from fave_core.text.sentences.deduction import fit_warning
from fave_core.text.sentences.times import usual_load_note

MAX_ROWS_LISTED = 10


def deduced_parts(standings: Standings, options: RunOptions) -> tuple[list[str], list[str]]:
    """The answers that go before the verdicts, and their tables for the appendix. None where no flow is deduced."""
    scenario = standings.scenario
    if not (scenario.links and any(flow.deduced for flow in scenario.flows)):
        return [], []
    survey = survey_failures(scenario, progress=options.get("progress"), cancel=options.get("cancel"))
    warning = fit_warning(scenario)
    answers = [
        markup.answer(*traffic_answer(standings, survey if survey.loads else None)),
        markup.answer("", warning, "unsure") if warning else "",
    ]
    return answers, [
        markup.heading("What the counters show"),
        markup.paragraph(usual_load_note(scenario)),
        markup.table(links_at_risk(survey), worst_load_columns(scenario), MAX_ROWS_LISTED),
        markup.table(known_rows(standings), brief_columns(), MAX_ROWS_LISTED),
    ]
