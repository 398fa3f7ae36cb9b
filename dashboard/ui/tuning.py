"""The terms for changing metrics, and the changes that the capacity plan and the report take up."""

from dashboard.tuning import MetricPlan, TuningTerms
from dashboard.ui.forms import Form
from dashboard.ui.layout import row
from dashboard.ui.session import page_memory
from dashboard.ui.terms import WEIGH_HELP
from fave_core import Proposal, Scenario
from fave_core.planning.proposals.weights import WEIGHINGS
from fave_core.planning.tuning.tune import DEFAULT_CHANGES, MAX_CHANGES, has_latencies

CHANGES_HELP = "A link's two directions are one change, and so is a bundle."
LOSSES_HELP = "Let some flows lose their target, so that more can meet theirs. The losers are named."
STRETCH_HELP = "How much any flow's latency may grow, with nothing down."


def _form(scenario: Scenario) -> Form:
    form = Form("tuning", changes=DEFAULT_CHANGES, allow_losses=False, keep=[], weigh="flows", max_stretch=None)
    links = {link.name for link in scenario.links}
    form.values["keep"] = [name for name in form.values["keep"] if name in links]  # An edit may have deleted some.
    return form


def tuning_form(scenario: Scenario) -> bool:
    """Returns whether it was just submitted."""
    form = _form(scenario)
    with form.fields(), row():
        form.number("changes", "Most changes", min_value=1, max_value=MAX_CHANGES, help=CHANGES_HELP, width=135)
        form.choice("weigh", "Best by", WEIGHINGS, format_func=str.capitalize, help=WEIGH_HELP, width=120)
        if has_latencies(scenario):
            limit = {"min_value": 0.0, "step": 5.0, "format": "%g", "placeholder": "no limit"}
            form.number("max_stretch", "Most stretch (%)", **limit, help=STRETCH_HELP, width=150)
        form.several("keep", "Links to keep", [link.name for link in scenario.links], placeholder="none", width=230)
        form.check("allow_losses", "Allow losses", help=LOSSES_HELP)
        form.submit("Tune")
    return form.submitted


def current_tuning_terms(scenario: Scenario) -> TuningTerms:
    values = _form(scenario).values
    stretch = values["max_stretch"] / 100 if values["max_stretch"] is not None and has_latencies(scenario) else None
    return TuningTerms(values["changes"], values["allow_losses"], tuple(values["keep"]), values["weigh"], stretch)


def offer_to_capacity_plan(plan: MetricPlan) -> None:
    page_memory("tuning")["found"] = plan


def changes_on_offer(scenario: Scenario) -> Proposal | None:
    """Those last found, if they were found for this very network."""
    plan = page_memory("tuning").get("found")
    is_current = plan and plan.scenario.availability_fingerprint == scenario.availability_fingerprint
    return plan.tuning.proposal if plan and is_current and plan.tuning.changes else None


def reported_changes() -> MetricPlan | None:
    return page_memory("report").get("metric plan")


def set_reported_changes(plan: MetricPlan | None) -> None:
    page_memory("report")["metric plan"] = plan
