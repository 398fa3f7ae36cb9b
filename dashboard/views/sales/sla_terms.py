"""The terms of an SLA, which the whole book and a quote share."""

from dashboard.sla_outlook import SlaTerms
from dashboard.ui.forms import Form
from dashboard.ui.layout import row
from fave_core import Scenario
from fave_core.formats.values.quantities import parse_duration
from fave_core.planning.sla.breach_risk import DEFAULT_CREDIT, lacking_repair_times
from fave_core.text import wording

COUNTS = {"unserved": "Any shortfall", "disconnected": "Only a total outage"}


def sla_terms(scenario: Scenario) -> SlaTerms | None:
    """Draws the form. None until there is a repair time for every risk."""
    form, lacking = Form("sla", mttr="", count="unserved", percent=100 * DEFAULT_CREDIT), lacking_repair_times(scenario)
    with form.fields(), row():
        if lacking:
            help = f"For the {wording.count(len(lacking), 'risk')} with no repair time in the scenario."
            form.text("mttr", "Repair time", placeholder="such as 4 h", width=110, help=help)
        form.choice("count", "Downtime is", list(COUNTS), format_func=COUNTS.get, width=190)
        form.number("percent", "Credit (%)", min_value=0.0, max_value=100.0, step=5.0, format="%g", width=90)
        form.submit("Simulate")
    hours = form.parsed("mttr", "Repair time", lambda text: parse_duration(text, "h")) if lacking else None
    if lacking and hours is None:
        return None
    return SlaTerms(hours, form.values["count"], round(form.values["percent"] / 100, 12))


def repair_time_request(scenario: Scenario) -> str:
    lacking = [risk.name for risk in lacking_repair_times(scenario)]
    return f"The scenario has no repair time for {wording.listing(lacking, 3)}. Type one, and press Simulate."
