"""The What if page's tables: affected flows, link loads, and the worst single failure for each link."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from dashboard import escape
from dashboard.ui.job_panel import job_panel
from dashboard.ui.tables import percent_column, rate_column
from dashboard.views.what_if.impact import REROUTED, Impact, element_label
from fave_core import Scenario
from fave_core.routing.single_failures import worst_utilizations
from fave_core.text import wording

HEIGHT = 350
NO_LOADS = "Max-flow routing judges each flow alone, so links have no load. Choose another on the Network page."


def flows_table(impact: Impact) -> str | None:
    """Returns the flow that the user picked, if any."""
    flows, unit = impact.flows, impact.scenario.unit
    if flows.empty:
        st.caption("No flow suffers or moves." if impact.down else "Flows that suffer or move will be listed here.")
        return None
    effect = ("✕ " + flows.effect).where(flows.effect != REROUTED, f"✓ {REROUTED}")
    picked = st.dataframe(
        flows.assign(effect=effect).drop(columns="usually_served"),
        key=f"affected-{impact.scenario.fingerprint}-{impact.down}",
        column_config={
            "flow": "Flow",
            "effect": "Effect",
            "rate": rate_column("Gets", unit),
            "demand": rate_column("Needs", unit),
        },
        hide_index=True,
        height=HEIGHT if len(flows) > 8 else "auto",
        on_select="rerun" if impact.has_loads else "ignore",
        selection_mode="single-cell",
    )
    cells = picked.selection.cells if impact.has_loads else []  # type: ignore[union-attr]
    if not cells:
        st.caption("Click a flow to see its route on the map." if impact.has_loads else "")
        return None
    flow = str(flows.flow.iloc[cells[0][0]])
    hops = impact.now.route(flow)
    if all(hop.share > 1 - 1e-9 for hop in hops):
        route = " → ".join([hops[0].source, *(hop.target for hop in hops)]) if hops else "no route is left"
    else:
        route = f"split over {wording.listing([hop.link for hop in hops], 8)}"
    st.caption(escape.markdown(f"{flow}: {route}"))
    return flow


def loads_table(impact: Impact) -> None:
    if not impact.has_loads:
        st.caption(NO_LOADS)
        return
    rows = [
        (now.name, now.target, now.utilization if now.capacity else None, usual.utilization, now.offered, now.carried)
        for now, usual in zip(impact.now.links, impact.usual.links, strict=True)
        if now.up
    ]
    loads = pd.DataFrame(rows, columns=["link", "towards", "now", "usual", "offered", "carried"])
    loads = loads.astype({"now": float}).assign(usual=loads.usual.where(loads.now.notna()))
    st.dataframe(
        loads.sort_values(["now", "offered"], ascending=False),
        column_config={
            "link": "Link",
            "towards": "Towards",
            "now": percent_column("Now", "Offered load over capacity"),
            "usual": percent_column("Usual", "The same with nothing down"),
            "offered": rate_column("Offered", impact.scenario.unit),
            "carried": rate_column("Carried", impact.scenario.unit),
        },
        hide_index=True,
        height=HEIGHT if len(loads) > 8 else "auto",
        placeholder="–",
    )
    st.caption("Utilization of each link that is up, in each direction.")


def single_failures_table(scenario: Scenario, apply_failure: Callable[[list[str]], None], changes: int) -> None:
    """`changes` counts the other changes to what is down. Each clears the selection, so a row can be clicked again."""
    if scenario.routing == "max-flow":
        st.caption(NO_LOADS)
        return
    outcome = job_panel("single-failures", partial(worst_utilizations, scenario), scenario, auto=True)
    if outcome is None:
        return
    rows = outcome.value
    key = f"worst-{outcome.scenario.fingerprint}-{changes}"

    def apply_clicked() -> None:
        for position, _ in st.session_state[key].selection.cells:
            apply_failure([failure] if (failure := rows[position].failure) else [])

    st.dataframe(
        pd.DataFrame(
            [(row.link, row.worst, row.normal, element_label(row.failure) if row.failure else None) for row in rows],
            columns=["link", "worst", "usual", "failure"],
        ),
        key=key,
        column_config={
            "link": "Link",
            "worst": percent_column("Worst", "The highest utilization with any one link, node or risk group down"),
            "usual": percent_column("Usual", "Utilization with nothing down"),
            "failure": "When this is down",
        },
        hide_index=True,
        height=HEIGHT if len(rows) > 8 else "auto",
        placeholder="Nothing",
        on_select=apply_clicked,
        selection_mode="single-cell",
    )
    over = sum(row.worst > 1 + 1e-9 for row in rows)
    finding = f"{over:,} of {wording.count(len(rows), 'link')}" if over else "No link"
    st.caption(f"{finding} can be over capacity with at most one failure. Click a row to apply its failure.")
