"""The method and its launch button, the estimate's other settings, and the details of how it was made."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.charts.methods import METHOD_NAMES
from dashboard.standings import Standings, estimate_standings
from dashboard.ui.analyses import ESTIMATE, current_standings
from dashboard.ui.choices import select
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.page import caption, frame
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.ui.session import page_memory
from fave_core import Scenario
from fave_core.estimation.estimate import DEFAULT_METHOD
from fave_core.estimation.stopping import DEFAULT_PRECISION
from fave_core.text import sentences

CONVERGENCE_TAB = "Convergence"
PRECISIONS = (0.1, 0.05, DEFAULT_PRECISION, 0.005, 0.001)
DEFAULTS = {"precision": DEFAULT_PRECISION, "demand_scale": 1.0, "time_limit": None}
OWN_ESTIMATE = "own-estimate"
METHOD = Remembered("availability", "method", DEFAULT_METHOD)


def estimate_as_set(scenario: Scenario, launcher: DeltaGenerator) -> tuple[str, Outcome[Standings] | None]:
    """The job's slot and its result. With the default method and settings, that is the Overview's estimate."""
    with launcher:
        select("Method", METHOD_NAMES, METHOD, format_func=METHOD_NAMES.get, label_visibility="collapsed", width=150)
        launched = st.button("Estimate", type="primary", icon=":material/play_arrow:", on_click=_show_convergence)
    form = Form("estimate", **DEFAULTS)
    with frame().tools, form.popover("Settings and details"):
        with form.fields():
            form.choice("precision", "Precision", PRECISIONS, format_func="± {:.1%} of downtime".format)
            form.number("demand_scale", "Demand multiplier", min_value=0.0, max_value=1000.0, step=0.1, format="%g")
            form.number("time_limit", "Time limit (s)", min_value=1, max_value=86_400, step=10, placeholder="none")
            form.submit("Apply")
        details = st.container()

    start = launched or form.submitted
    memory = page_memory("estimate")
    if start:  # Choosing a method starts nothing by itself.
        memory["method"] = METHOD.value
    method = memory.get("method", DEFAULT_METHOD)
    if method == DEFAULT_METHOD and form.values == DEFAULTS:
        slot = ESTIMATE
        outcome = current_standings(scenario, start=start)
    else:
        slot = OWN_ESTIMATE
        settings = {"method": method, **form.values}
        work = background(estimate_standings, scenario, **settings)
        outcome = job_panel(slot, work, scenario, options=tuple(settings.items()), auto=True, start=start, live=True)
    with details:
        caption(sentences.provenance(outcome.value.estimate) if outcome else "")
    return slot, outcome


def _show_convergence() -> None:
    open_tab("availability").set(CONVERGENCE_TAB)
