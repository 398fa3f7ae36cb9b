"""The cheapest way to meet every target: the plan on the map, what each step buys, and the links to build."""

from dashboard.charts.planning import frontier_chart
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import Outcome
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import subheading
from dashboard.ui.plans import frontier_plan, plan_found
from dashboard.ui.tables import row_table
from fave_core import Scenario
from fave_core.estimation.stopping import UNREACHED
from fave_core.planning.proposals.building import Terms
from fave_core.planning.proposals.cheapest import Frontier
from fave_core.text import wording
from fave_core.text.sentences.proposals import links_built

BUILT_COLUMNS: list[Column[tuple[str, int]]] = [
    Column("Where to build", lambda row: row[0], wraps=True),
    Column("New links", lambda row: f"{row[1]:,}", lambda row: row[1]),
]
MAX_ROWS_UNSCROLLED = 4


def cheapest_details(scenario: Scenario, terms: Terms, outcome: Outcome[Frontier] | None) -> None:
    picture, panel = map_and_panel()
    with picture, window_filling("cheapest-map"):
        frontier_plan("cheapest", scenario, terms, outcome)
    with panel, window_filling("cheapest-steps"):
        if outcome is None:
            subheading("What each step buys")
            return
        found = plan_found(outcome.value)
        missed = [flow.name for flow in found.estimate.flows if flow.verdict == UNREACHED]
        subheading("What each step buys", f"Still missed: {wording.listing(missed, 2)}." if missed else "")
        show_figure(frontier_chart(outcome.value), "cheapest-frontier")
        if rows := links_built(found.proposal).most_common():
            is_short = len(rows) <= MAX_ROWS_UNSCROLLED
            row_table(
                "cheapest-links", rows, BUILT_COLUMNS, lambda row: row[0], height="content" if is_short else "stretch"
            )
