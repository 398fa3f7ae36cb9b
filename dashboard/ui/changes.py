"""Which flows gain and which lose between two estimates."""

import streamlit as st

from dashboard import tables
from dashboard.ui.page import caption
from fave_core.estimation.comparison import GAINS, LOSES, flow_changes
from fave_core.estimation.estimate import Estimate
from fave_core.text import wording

MAX_ROWS = 500


def changes_table(before: Estimate, after: Estimate, height: int) -> None:
    changed = [
        each for each in flow_changes(before, after) if each.direction or each.before.verdict != each.after.verdict
    ]
    gains, losses = (sum(each.direction == direction for each in changed) for direction in (GAINS, LOSES))
    if not changed:
        caption("No flow's availability changes by more than its interval.")
        return
    changed.sort(
        key=lambda c: (c.before.verdict == c.after.verdict, -abs(c.before.unavailability - c.after.unavailability))
    )
    caption(
        f"Availability rises for {wording.count(gains, 'flow')} and falls for {losses:,}.",
        f"Changed verdicts come first; the first {MAX_ROWS} are shown."
        if len(changed) > MAX_ROWS
        else "Changed verdicts come first.",
    )
    st.dataframe(tables.changes(changed[:MAX_ROWS]), hide_index=True, height=min(height, 38 + 35 * len(changed)))
