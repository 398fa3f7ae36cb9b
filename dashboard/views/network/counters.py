"""The step of an import that deduces the traffic from counters. Nothing changes until the fit is accepted."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import partial
from operator import attrgetter
from typing import Any, cast

import streamlit as st

from dashboard import escape
from dashboard.charts.counter_fit import fit_bars, fit_map
from dashboard.tables.columns import Column
from dashboard.ui.figures import show_figure
from dashboard.ui.job_panel import job_panel, waiting_answer
from dashboard.ui.navigation import NETWORK_TASK, go_to
from dashboard.ui.page import answer, caption, notice
from dashboard.ui.remembered import lasting, page_tabs
from dashboard.ui.session import current_workspace, page_memory
from dashboard.ui.stored_value import editing
from dashboard.ui.tables import row_table
from dashboard.views.network.uploads import COUNTERS, ask_for_files, forget_uploads
from fave_core import Deduction, Scenario, deduce
from fave_core.deduction.counters import Topology, far_end
from fave_core.deduction.ports import CORRECTED, EDGE, UNUSED
from fave_core.deduction.results import CounterFit, PortUse
from fave_core.deduction.steps import NothingMatched
from fave_core.errors import errors_about
from fave_core.formats.counters.files import KINDS
from fave_core.formats.values.quantities import parse_availability
from fave_core.formats.values.times import DATE_ORDERS
from fave_core.text import wording
from fave_core.text.sentences.deduction import deduction_answer, fit_warning, how_far_to_trust, port_use

JOB = "deduction"
UNITS = ("bit/s", "kbit/s", "Mbit/s", "Gbit/s", "B/s", "%")
MAP_TAB = "Map"
CHART_TAB = "Worst counters"
COUNTERS_TAB = "All counters"
PORTS_TAB = "Ports"
PANEL_HEIGHT = 430
AUTOMATIC = "As FAVE finds it"
# What a deduction changes. The rest is taken from the scenario as it is by then, with any new name or drawing.
DEDUCED_FIELDS = ("flows", "profiles", "start", "slot_minutes", "synthetic_traffic", "deduction")


def counters_panel(scenario: Scenario) -> None:
    questions, evidence = st.columns(2, gap="medium")
    with questions:
        uploads = ask_for_files(COUNTERS, "Or paste show interfaces, or rows from a spreadsheet")
        if not uploads.files:
            with evidence:
                _introduction(scenario)
            return
        outcome_place = st.container()
        chosen = _ask_options(scenario, f"counters-{uploads.key}")
    start = scenario
    if chosen.pop("drop_synthetic"):
        start = replace(scenario, flows=tuple(flow for flow in scenario.flows if flow.deduced))
    matches = page_memory(f"port-matches-{uploads.key}").setdefault("matches", {})
    files = [(file.name, file.content) for file in uploads.files]
    work = partial(_deduce, start, files, matches=dict(matches), **chosen)
    options = ([file.id for file in uploads.files], chosen, dict(matches), start is scenario, scenario.deduction)
    outcome = job_panel(JOB, work, scenario, options=cast(Hashable, options), auto=True, keep_outdated=False)
    with outcome_place:
        if outcome is None:
            waiting_answer(JOB, "Fitting the traffic to the counters")
        elif isinstance(outcome.value, NothingMatched):
            notice(str(outcome.value), "error")
        else:
            _outcome(outcome.value)
    with evidence:
        if outcome and isinstance(outcome.value, Deduction):
            _evidence(outcome.value, matches)
        elif outcome and outcome.value.ports:
            _ports(scenario, outcome.value.ports, matches)


def _deduce(scenario: Scenario, files: Sequence[tuple[str, bytes]], **options: Any) -> Deduction | NothingMatched:
    try:
        return deduce(scenario, *files, **options)
    except NothingMatched as error:  # Its ports can still be matched by hand.
        return error


def _introduction(scenario: Scenario) -> None:
    with st.container(border=True):
        st.markdown("**No traffic matrix? Drop your interface counters**")
        st.markdown(f"FAVE deduces the traffic from {escape.markdown(KINDS)}.")
        st.markdown(
            "- Export every port of every router, with its description or address.\n"
            "- One reading at the busy hour will do. A week of them shows how the traffic varies.\n"
            "- Flows that you have entered stay. Earlier deduced ones are replaced."
        )
        caption(how_far_to_trust(scenario))
    if warning := fit_warning(scenario):
        notice(warning, "warning")


def _ask_options(scenario: Scenario, key: str) -> dict[str, Any]:
    known = sum(not flow.deduced for flow in scenario.flows)
    chosen: dict[str, Any] = {"drop_synthetic": False}
    if known and scenario.synthetic_traffic:
        label = f"Delete the {wording.count(known, 'flow')} that came with the synthetic traffic"
        chosen["drop_synthetic"] = st.checkbox(label, True, **lasting(key, "synthetic"))
    if known and not chosen["drop_synthetic"]:
        label = f"The counters include the {wording.count(known, 'known flow')}"
        chosen["included"] = st.checkbox(
            label, help="Otherwise these come on top of the counters.", **lasting(key, "included")
        )
    with st.container(horizontal=True):
        target = st.text_input("Availability target", placeholder="As before, or 99.9%", **lasting(key, "target"))
        chosen["unit"] = st.selectbox(
            "Rates with no unit", UNITS, None, placeholder=scenario.unit, **lasting(key, "unit")
        )
    with st.expander("More options"):
        chosen["percentile"] = st.number_input(
            "Percentile that is a flow's demand", 0.0, 100.0, 99.0, **lasting(key, "share")
        )
        chosen["date_order"] = st.selectbox(
            "Date order",
            DATE_ORDERS,
            None,
            DATE_ORDERS.__getitem__,
            placeholder="As the dates show",
            **lasting(key, "dates"),
        )
        prior = st.file_uploader("An old or partial traffic matrix, to stay near", key=f"{key}-prior")
        chosen["prior"] = (prior.name, prior.getvalue()) if prior else None
    with errors_about("Availability target"):
        return chosen | {"availability_target": parse_availability(target) if target.strip() else None}


def _outcome(result: Deduction) -> None:
    answer(*deduction_answer(result), "unsure" if result.warnings else "good")
    if result.warnings:
        notice("\n".join(["Check these first:", *(f"• {text}" for text in result.warnings)]), "warning")
    # Not a callback, which would miss an answer that was typed just before the click.
    if st.button("Use this traffic", type="primary", icon=":material/check:"):
        workspace = current_workspace()
        changes = {name: getattr(result.scenario, name) for name in DEDUCED_FIELDS}
        workspace.apply(replace(workspace.scenario, **changes), "Deduce the traffic")
        forget_uploads(COUNTERS)
        NETWORK_TASK.set("Edit")
        go_to("overview")
        st.rerun()


def _evidence(result: Deduction, matches: dict[tuple[str, str], str | None]) -> None:
    title, tab = page_tabs("counters", [MAP_TAB, CHART_TAB, COUNTERS_TAB, *[PORTS_TAB] * bool(result.ports)])
    with tab:
        if title == MAP_TAB:
            show_figure(fit_map(result, PANEL_HEIGHT), "counters-map")
        elif title == CHART_TAB:
            show_figure(fit_bars(result), "counters-chart")
        elif title == COUNTERS_TAB:
            columns = _counter_columns(result.scenario.unit)
            row_table("counters", result.counters, columns, lambda counter: counter.name, height=PANEL_HEIGHT)
        else:
            _ports(result.scenario, result.ports, matches)
    st.caption("\n".join(f"- {escape.markdown(text)}" for text in result.notices))


def _counter_columns(unit: str) -> list[Column[CounterFit]]:
    def rate(title: str, help_text: str = "") -> Column[CounterFit]:
        figure = attrgetter(title.lower())
        return Column(title, lambda row: wording.bandwidth(figure(row), unit), figure, help=help_text)

    name = Column[CounterFit]("Counter", lambda row: row.name, note=lambda row: "left out" * (not row.used), wraps=True)
    return [name, rate("Measured"), rate("Fitted"), rate("Misfit", "The mean difference, slot by slot.")]


def _ports(scenario: Scenario, ports: Sequence[PortUse], matches: dict[tuple[str, str], str | None]) -> None:
    def identity(port: PortUse) -> str:
        return f"{port.device} {port.port}"

    memory = page_memory("counters-ports")
    selected = next((port for port in ports if identity(port) == memory.get("selected")), None)
    if selected and selected.node:
        _correct(scenario, selected, selected.node, matches)
    else:
        caption(
            "That device is no node here. Rename one of them." if selected else "Click a port to correct its match."
        )
    columns: list[Column[PortUse]] = [
        Column("Port", identity, note=lambda port: port.description, wraps=True),
        Column("Taken for", port_use, wraps=True),
        Column("Why", lambda port: port.reason, wraps=True),
    ]
    row_table(
        "ports",
        ports,
        columns,
        identity,
        on_click=lambda name: memory.update(selected=name),
        selected=memory.get("selected"),
        height=PANEL_HEIGHT - 70,
    )


def _correct(scenario: Scenario, port: PortUse, node: str, matches: dict[tuple[str, str], str | None]) -> None:
    labels: dict[str | None, str] = {None: AUTOMATIC, EDGE: "The edge", UNUSED: "Not used"}
    neighbours = {link.name: far_end(link, node) for link in Topology(scenario).links_at[node]}
    labels |= {link: f"{link}, to {neighbour}" for link, neighbour in neighbours.items()}
    labels |= {name: f"All links to {name}" for name, links in Counter(neighbours.values()).items() if links > 1}
    current = None
    if port.reason == CORRECTED:
        current = neighbours[port.links[0]] if len(port.links) > 1 else next(iter(port.links), port.role)
    choices = {label: choice for choice, label in labels.items()}

    def store(label: str) -> None:
        matches[port.device, port.port] = choices[label]

    st.selectbox(
        escape.markdown(f"What {port.device} {port.port} faces"),
        choices,
        list(labels).index(current),
        **editing(f"port-{port.device}-{port.port}", labels[current], store),
    )
