"""The estimate's settings, and the details of how it was made."""

from dashboard.charts.methods import METHOD_NAMES
from dashboard.standings import Standings, estimate_standings
from dashboard.ui.analyses import ESTIMATE, TIME_LIMIT_SECONDS, current_standings
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.page import caption
from fave_core import Scenario
from fave_core.estimation.estimate import DEFAULT_METHOD
from fave_core.estimation.stopping import DEFAULT_PRECISION
from fave_core.text import sentences

PRECISIONS = (0.1, 0.05, DEFAULT_PRECISION, 0.005, 0.001)
DEFAULTS = {
    "method": DEFAULT_METHOD,
    "precision": DEFAULT_PRECISION,
    "demand_scale": 1.0,
    "time_limit": TIME_LIMIT_SECONDS,
}
OWN_ESTIMATE = "own-estimate"


def estimate_as_set(scenario: Scenario) -> tuple[str, Outcome[Standings] | None]:
    """The job's slot and its result. With the default settings, that is the Overview's estimate."""
    form = Form("estimate", **DEFAULTS)
    with form.popover("Settings and details"):
        with form.fields():
            form.choice("method", "Method", list(METHOD_NAMES), format_func=METHOD_NAMES.get, help="See Methods.")
            form.choice("precision", "Precision", PRECISIONS, format_func="± {:.1%} of downtime".format)
            form.number("demand_scale", "Demand multiplier", min_value=0.0, max_value=1000.0, step=0.1, format="%g")
            form.number("time_limit", "Time limit (s)", min_value=1, max_value=86_400, step=10)
            form.submit("Estimate")
        if form.values == DEFAULTS:
            slot, outcome = ESTIMATE, current_standings(scenario, start=form.submitted)
        else:
            slot, work = OWN_ESTIMATE, background(estimate_standings, scenario, **form.values)
            options = tuple(form.values.items())
            outcome = job_panel(slot, work, scenario, options=options, auto=True, start=form.submitted, live=True)
        caption(sentences.provenance(outcome.value.estimate) if outcome else "")
    return slot, outcome
