"""The graph editor: the weather map, with gestures. Python owns the scenario, and the script sends small edits."""

from collections import Counter
from pathlib import Path
from typing import Any

from dashboard.charts.network_map import map_script, map_styles
from dashboard.charts.weather_maps import load_layer, weather_map
from dashboard.ui.analyses import usual_loads
from dashboard.ui.components import Component, mount
from dashboard.ui.session import current_workspace
from dashboard.views.network.deleting import asking_about_paths
from dashboard.views.network.drawing import also_deleted, edit_for
from fave_core import Scenario
from fave_core.text import sentences

_HTML, _CSS, _SCRIPT = (
    (Path(__file__).with_name("editor") / f"editor.{kind}").read_text(encoding="utf-8")
    for kind in ("html", "css", "js")
)
EDITOR = Component("graph_editor", _HTML, map_styles() + _CSS, map_script() + _SCRIPT)


def graph_editor() -> None:
    """Put it in a `window_filling` container."""
    mount(EDITOR, "graph-editor", _scene(current_workspace().scenario), _apply, "stretch")


def _apply(gesture: dict[str, Any]) -> None:
    workspace = current_workspace()
    with asking_about_paths():
        workspace.apply(*edit_for(workspace.scenario, gesture))


def _scene(scenario: Scenario) -> dict[str, Any]:
    """The map's scene, with what the editor says of a selected node or link."""
    scene = weather_map(scenario, load_layer(scenario, usual_loads(scenario))).scene
    links = Counter(end for link in scenario.links for end in (link.source, link.target))
    flows = Counter(flow.source for flow in scenario.flows) + Counter(flow.target for flow in scenario.flows)
    groups = Counter(link for group in scenario.risk_groups for link in set(group.links))
    for node in scene["nodes"]:
        node["alsoDeleted"] = also_deleted(links[node["name"]], flows[node["name"]], 0)
    for drawn, link in zip(scene["links"], scenario.links, strict=True):
        drawn.update(
            about=sentences.link_capacity(link, scenario.unit), alsoDeleted=also_deleted(0, 0, groups[link.name])
        )
    return scene
