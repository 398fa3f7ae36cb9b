"""The report's first page, which stands alone."""

from collections.abc import Sequence

from dashboard.charts.style import ANSWER_TONES
from dashboard.report import markup
from dashboard.report.plans import Recommendation
from dashboard.standings import Standings
from dashboard.tables.columns import Column
from dashboard.tables.failures import Cause, cause_rows
from fave_core import Estimate, Scenario
from fave_core.model.scenario import traffic_varies
from fave_core.model.shapes import require_grid
from fave_core.planning.disconnection import Disconnection
from fave_core.planning.downtime_causes import DowntimeCauses
from fave_core.text import sentences, wording
from fave_core.text.sentences.causes import disconnection_note, downtime_share, premises, what_fails
from fave_core.text.sentences.estimates import titled_standing
from fave_core.text.sentences.times import missed_with_fixed_traffic, slot_time

MAX_CAUSES = 3


def where_we_are(standings: Standings, result: Estimate, fixed: Estimate | None, notes: Sequence[str]) -> list[str]:
    """`fixed` is the estimate with fixed traffic, where traffic varies."""
    worst = [f"Worst against its target: {titled_standing(*row)}" for row in standings.rows[:1]]
    detail = " ".join([*worst, *sentences.caveats(result)])
    varies = [_how_traffic_varies(standings.scenario), missed_with_fixed_traffic(fixed)] if fixed else []
    return [
        markup.answer(sentences.verdict(result), detail, ANSWER_TONES[result.feasible]),
        markup.paragraph(*varies, *notes),
    ]


def _how_traffic_varies(scenario: Scenario) -> str:
    grid = require_grid(scenario)
    slots = f"{wording.count(grid.count, 'slot')} of {wording.duration(60 * grid.minutes)}"
    return f"Traffic varies: every figure is over {slots}, from {slot_time(scenario, 0)}."


def largest_causes(standings: Standings, causes: DowntimeCauses, lost: Disconnection | None) -> list[str]:
    rows = cause_rows(standings.scenario, causes)[:MAX_CAUSES]
    whose = "the missed flows'" if standings.missed else "all"
    columns: list[Column[Cause]] = [
        Column("Cause", lambda row: row.title),
        Column(f"Share of {whose} downtime", lambda row: downtime_share(row.share, row.margin)),
    ]
    note = disconnection_note(lost) + " That takes a new route." * bool(lost.unattainable) if lost else ""
    overlap = "Downtime that takes two failures counts for both." if len(rows) > 1 else ""
    return [
        markup.heading("The largest causes"),
        markup.table(rows, columns),
        markup.paragraph(overlap if rows else "No one cause stands out.", note),
    ]


def what_was_assumed(scenario: Scenario, recommendation: Recommendation | None, scaling: str) -> list[str]:
    best = recommendation and recommendation.best
    is_fixed = scenario.flows and not traffic_varies(scenario)
    lines = [
        what_fails(scenario),
        *premises(scenario),
        "Every flow sends its whole demand, all the time." if is_fixed else "",
        scaling,
        best.premise if best else "",
        "Planned work, and the time that routes take to settle, are not counted.",
    ]
    return [markup.heading("What was assumed"), markup.bullets(filter(None, lines))]
