"""The Paths task: a flow's primary and backup paths, picked on the map or typed."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from dashboard import escape
from dashboard.charts import style
from dashboard.charts.map_looks import FROM, MUTED, ROUTE, TO, Look, NodeMark, styled
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.ui.choices import remembered_choice, segments
from dashboard.ui.figures import show_figure
from dashboard.ui.layout import map_and_panel, window_filling
from dashboard.ui.page import caption, notice, subheading
from dashboard.ui.remembered import Remembered
from dashboard.ui.session import apply_edit, attempt, current_workspace, page_memory
from dashboard.ui.stored_value import editing
from fave_core import Flow, InputError, Scenario, Step
from fave_core.errors import require
from fave_core.formats.values.paths import PathNodes, PathReader, path_heading, path_text
from fave_core.model import edits
from fave_core.model.directions import link_directions
from fave_core.model.paths import legs
from fave_core.model.rows import Path
from fave_core.planning.sales.diversity import shared_risks
from fave_core.text import wording
from fave_core.text.sentences.sales import shared_risk_warning

NODE_MEANINGS = {"links": "Nodes are pinned hops", "waypoints": "Nodes are waypoints"}
FALLBACKS = {True: "It takes the ordinary route", False: "It is down"}
FLOW = Remembered("network-paths", "flow", "")
PATH_NODES = Remembered[PathNodes]("network-paths", "nodes", "links")
PICKED = Look(ROUTE.color, "New path", priority=4, notable=True, weight=1.2)
PRIMARY = Look(style.GREEN, "Primary path", priority=3, notable=True)
BACKUP = Look(style.PURPLE, "Backup path", priority=2, dashed=True, notable=True)


def paths_panel(scenario: Scenario) -> None:
    if not scenario.flows:
        notice("There are no flows to give a path. Add some under Edit, or import them.")
        return
    left, right = map_and_panel()
    with right, st.container(gap="xsmall"):
        flows = {flow.name: flow for flow in scenario.flows}
        editor = _PathEditor(scenario, flows[remembered_choice(FLOW, "Flow", list(flows))])
        editor.show_saved()
        picked = editor.show_new()
    with left, window_filling("paths"):
        show_figure(editor.picker.map(picked), "paths-map", on_click=editor.click, hint="Click to add it to the path")


class _PathEditor:
    """The text box holds the new path. A click on the map only adds to that text."""

    def __init__(self, scenario: Scenario, flow: Flow) -> None:
        self._scenario = scenario
        self._flow = flow
        self.picker = Picker(scenario, flow)
        self._text = Remembered("network-paths", f"text of {flow.name}", "")
        self._memory = page_memory("network-paths")

    def show_saved(self) -> None:
        flow = self._flow
        if not flow.paths:
            caption(f"From {flow.source} to {flow.target}. It has no path of its own, so it reroutes freely.")
        for at, path in enumerate(flow.paths):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall"):
                text = escape.markdown(path_text(path, self._scenario))
                st.markdown(f"**{path_heading(at)}:** {text}", width="stretch", help=self._help(path))
                others = (*flow.paths[:at], *flow.paths[at + 1 :])
                arguments = (f"Remove a path of {flow.name}", others, flow.fallback)
                st.button("Remove", key=f"remove-path-{at}", type="tertiary", on_click=self._save, args=arguments)
        if len(flow.paths) > 1 and (shared := shared_risks(replace(self._scenario, flows=(flow,)))):
            notice(shared_risk_warning(shared), "warning")
        if flow.paths:
            saving = editing(f"saved-fallback-{flow.name}", flow.fallback, self._save_fallback)
            self._fallback_choice(index=list(FALLBACKS).index(flow.fallback), **saving)

    def show_new(self) -> Path:
        """Returns the path so far."""
        flow = self._flow
        path = Path()
        subheading("New path", f"Click links or nodes in order, from {flow.source} to {flow.target}")
        segments("A node in the path", NODE_MEANINGS, PATH_NODES, format_func=NODE_MEANINGS.__getitem__)
        text = st.text_input(
            "Steps",
            self._text.initial,
            key=self._text.key,
            placeholder="Or type them, parted by > or semicolons",
            label_visibility="collapsed",
        )
        is_ready = False
        try:
            if text.strip():
                path = self._path()
                is_ready = True
                caption(self.picker.description(path))
        except InputError as error:
            notice(f"This path does not hold together, at {error}", "warning")
        self._show_parallel_links(path)
        fallback = flow.fallback if flow.paths else self._fallback_choice(f"new-fallback-{flow.name}", index=None)
        with st.container(horizontal=True, gap="xsmall"):
            for role in ("primary", "backup"):
                st.button(
                    f"Save as {role}",
                    type="primary" if (role == "backup") == bool(flow.paths) else "secondary",
                    disabled=not is_ready or fallback is None or (role == "backup" and not flow.paths),
                    on_click=attempt,
                    args=(self._save_new, role, fallback),
                )
            st.button("Step back", disabled=not path, on_click=self._write, args=(path[:-1],))
        return path

    def click(self, names: list[str]) -> None:
        path = self._path() if self._text.value.strip() else ()
        steps = self.picker.next_steps(path, names, PATH_NODES.value)
        self._memory["choice"] = (self._flow.name, path, steps)
        if len(steps) == 1:
            self._write((*path, *steps))

    def _show_parallel_links(self, path: Path) -> None:
        steps: Sequence[Step]
        flow, asked_at, steps = self._memory.get("choice", (None, None, ()))
        if (flow, asked_at) == (self._flow.name, path) and len(steps) > 1:
            caption("Several links lead there. Which one does the path take?")
            with st.container(horizontal=True, gap="xsmall"):
                for at, step in enumerate(steps):
                    label = escape.markdown(step.link or "")
                    st.button(label, key=f"parallel-{at}", on_click=self._write, args=((*path, step),))

    def _fallback_choice(self, key: str, **options: Any) -> bool | None:
        label = "When none of its paths is usable"
        return st.radio(label, list(FALLBACKS), format_func=FALLBACKS.__getitem__, horizontal=True, key=key, **options)

    def _help(self, path: Path) -> str:
        return escape.markdown(self.picker.description(path))

    def _path(self) -> Path:
        return self.picker.read(self._text.value, PATH_NODES.value)

    def _write(self, path: Path) -> None:
        self._memory.pop("choice", None)
        self._text.set(path_text(path, self._scenario) if path else "")

    def _save_new(self, role: str, fallback: bool) -> None:
        flow = self._flow
        path = self._path()
        workspace = current_workspace()
        paths = (path, *flow.paths[1:]) if role == "primary" else (*flow.paths, path)
        require(path not in flow.paths, f"{flow.name} has that path already. Pick another.")
        workspace.apply(with_paths(workspace.scenario, flow.name, paths, fallback), f"Set a {role} path of {flow.name}")
        self._write(())

    def _save_fallback(self, fallback: bool) -> None:
        self._save(f"Set the fallback of {self._flow.name}", self._flow.paths, fallback)

    def _save(self, label: str, paths: Sequence[Path], fallback: bool) -> None:
        apply_edit(label, lambda now: with_paths(now, self._flow.name, paths, fallback))


class Picker:
    """One flow's path as it is being picked: what a click adds, and how the path is described and drawn."""

    def __init__(self, scenario: Scenario, flow: Flow) -> None:
        self._scenario = scenario
        self._flow = flow
        self._reader = PathReader((node.name for node in scenario.nodes), scenario.links)

    def read(self, text: str, path_nodes: PathNodes) -> Path:
        return self._reader.read(text, self._flow.source, self._flow.target, path_nodes)

    def end_of(self, path: Path) -> str:
        """Where the steps lead, before the implied one to the target."""
        if not path:
            return self._flow.source
        if path[-1].node:
            return path[-1].node
        return next(leg.target for leg in reversed(legs(self._flow, path, self._reader.links)) if leg.link)

    def next_steps(self, path: Path, clicked: Sequence[str], path_nodes: PathNodes) -> list[Step]:
        """What a click on 'node:NAME', or on a line of 'link:NAME's, may mean. Parallel links give several."""
        at = self.end_of(path)
        kind, _, name = clicked[0].partition(":")
        leaving = {
            link.name: way.target for link in self._scenario.links for way in link_directions(link) if way.source == at
        }
        if kind == "link":
            links = [link for link in leaving if f"link:{link}" in clicked]
            require(
                bool(links), f"The path is at {at}, and {name} does not lead on from there. Click a link that does."
            )
        elif name == at:
            return []
        elif path_nodes == "waypoints":
            return [Step(node=name)]
        else:
            links = [link for link, end in leaving.items() if end == name]
            require(
                bool(links), f"No link leads from {at} to {name}. Click the nodes between them, or make it a waypoint."
            )
        return [Step(link=link) for link in links]

    def description(self, path: Path) -> str:
        found = legs(self._flow, path, self._reader.links)
        loose = [f"from {leg.source} to {leg.target}" for leg in found if not leg.link]
        if not loose:
            return f"Pinned all the way, over {wording.count(len(found), 'link')}."
        pinned = f"Pinned over {wording.count(len(found) - len(loose), 'link')}. " * (len(loose) < len(found))
        return f"{pinned}Traffic takes the ordinary route, and reroutes, {wording.listing(loose)}."

    def map(self, picked: Path) -> NetworkMap:
        flow = self._flow
        shown = [*((path, BACKUP) for path in flow.paths[1:]), *((path, PRIMARY) for path in flow.paths[:1])]
        links = {}
        nodes = {}
        for path, look in (*shown, (picked, PICKED)):
            for number, step in enumerate(path, 1):
                if step.link:
                    links[step.link] = styled(look, str(number) if look is PICKED else "")
                elif step.node:
                    nodes[step.node] = NodeMark(look.color, str(number), "Waypoint", priority=look.priority)
        return network_map(self._scenario, links, nodes | {flow.source: FROM, flow.target: TO}, default=MUTED)


def with_paths(scenario: Scenario, flow: str, paths: Sequence[Path], fallback: bool) -> Scenario:
    """A flow with no path takes the ordinary route, so it is not left marked as one that does not."""
    return edits.set_fields(scenario, "flows", {flow: {"paths": tuple(paths), "fallback": fallback or not paths}})
