"""What the Sales page's questions share: the sale that they start from, the target, and whom to protect."""

from collections.abc import Callable
from typing import Any, TypeVar

import streamlit as st

from dashboard.ui.analyses import usual_loads
from dashboard.ui.forms import Form
from dashboard.ui.job_panel import Outcome, job_panel
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import page_memory
from dashboard.views.sales.suggestion import Suggestion, suggest_sale
from fave_core import Scenario
from fave_core.formats.values.quantities import parse_availability
from fave_core.planning.sales.sale import DEFAULT_TARGET
from fave_core.text import wording

T = TypeVar("T")
PROTECT_MISSED = Remembered("sales", "protect missed", True)
PROTECTION_HELP = (
    "On: a sale is also refused if a flow that already misses its target would be down a tenth longer. "
    "Off: only the flows that meet their target have a say."
)


def protection_switch(*, disabled: bool) -> None:
    st.toggle(
        "Protect flows that already miss",
        PROTECT_MISSED.initial,
        key=PROTECT_MISSED.key,
        help=PROTECTION_HELP,
        disabled=disabled,
    )


def suggestion(scenario: Scenario) -> Suggestion:
    """It stays through edits, for as long as its ends do."""
    memory, nodes = page_memory("sales"), {node.name for node in scenario.nodes}
    if "suggestion" not in memory or not nodes.issuperset(memory["suggestion"][:2]):
        memory["suggestion"] = suggest_sale(scenario, usual_loads(scenario))
    return memory["suggestion"]


def pair_form(name: str, scenario: Scenario, **defaults: Any) -> Form:
    """A form with From, To and a target. They start as those of the last sale asked about."""
    suggested, nodes = suggestion(scenario), {node.name for node in scenario.nodes}
    first = {"source": suggested.source, "target": suggested.target, "promise": wording.target(DEFAULT_TARGET)}
    asked = Form("new-flow", **first).values
    form = Form(name, **{field: asked[field] for field in first}, **defaults)
    if not nodes.issuperset([form.values["source"], form.values["target"]]):  # An edit has removed one.
        form.values |= {"source": suggested.source, "target": suggested.target}
    return form


def target_field(form: Form) -> None:
    form.text("promise", "Availability target", placeholder="such as 99.99%", width=130)


def parsed_target(form: Form) -> float:
    target = form.parsed("promise", "Availability target", parse_availability)
    return DEFAULT_TARGET if target is None else target


def live_answer(
    slot: str, work: Callable[..., T], scenario: Scenario, question: Any, **launch: Any
) -> Outcome[T] | None:
    """The result so far. An answer to another question, or for another network, is never shown in its place."""
    launch = {"auto": True} | launch
    return job_panel(slot, work, scenario, options=question, live=True, keep_outdated=False, **launch)
