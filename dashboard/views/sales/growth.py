"""How long the targets hold as demand grows."""

from typing import Any

from dashboard.charts.planning import growth_chart
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import background
from dashboard.ui.page import answer, row
from dashboard.views.sales.live_result import live_result
from fave_core import Scenario
from fave_core.planning.sales.growth import Growth, project_growth
from fave_core.text import wording


def growth(scenario: Scenario, top: Any) -> None:
    form = Form("growth", percent=20.0, years=5)
    with form.fields(), row():
        form.number("percent", "Growth (% a year)", min_value=-99.0, max_value=1000.0, step=5.0, format="%g", width=190)
        form.number("years", "Years", min_value=1, max_value=30, width=140)
        form.submit("Project")
    percent, years = form.values["percent"], form.values["years"]

    def draw(found: Growth) -> None:
        show_figure(growth_chart(found), "growth")

    if found := live_result("growth", form, scenario, background(project_growth, scenario, percent, years), draw):
        today, last, horizon = found.points[0], found.points[-1], wording.count(years, "year")
        detail = f"Targets met: {today.targets_met:,} today, and {last.targets_met:,} after {horizon}."
        detail += f" {last.targets_undecided:,} more are then too close to call." if last.targets_undecided else ""
        with top:
            if found.first_break is None:
                answer(f"At {percent:g}% a year, no target met today is lost within {horizon}.", detail, "good")
            else:
                months = wording.count(found.first_break, "month")
                headline = f"At {percent:g}% a year, the first target is lost within {months}."
                answer(headline, f"First to go: {wording.listing(found.broken, 3)}. {detail}", "bad")
