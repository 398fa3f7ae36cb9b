"""Running the question of a form, and drawing its result as it comes."""

from typing import Any

from dashboard.ui.forms import Form
from dashboard.ui.job_panel import job_panel
from fave_core import Scenario


def live_result(slot: str, form: Form, scenario: Scenario, work: Any, draw: Any) -> Any:
    """The result for the form as last submitted, drawn as it comes."""
    options = tuple(form.values.items())
    outcome = job_panel(
        slot, work, scenario, options=options, auto=True, start=form.submitted, draw_partial=draw, keep_outdated=False
    )
    if not outcome:
        return None
    draw(outcome.value)
    return outcome.value
