"""How the working scenario stands against the one that it was copied from."""

import streamlit as st

from dashboard.standings import Standings
from dashboard.ui.job_panel import Outcome, background, job_panel
from dashboard.ui.navigation import open_comparison_with_original
from dashboard.ui.session import current_workspace
from fave_core import estimate
from fave_core.estimation.stopping import ACHIEVED


def targets_met_originally(standings: Outcome[Standings] | None) -> int | None:
    """Also shows a button that leads to the whole comparison. None if nothing has changed, or until it is known."""
    workspace = current_workspace()
    original = workspace.original().scenario
    if not original.flows or original.availability_fingerprint == workspace.scenario.availability_fingerprint:
        return None
    st.button("What changed?", icon=":material/compare_arrows:", on_click=open_comparison_with_original)
    if standings is None or standings.status:
        return None
    work = background(estimate, original)
    found = job_panel("original", work, original, auto=True, keep_outdated=False)
    return found.value.count(ACHIEVED) if found and not found.cancelled else None
