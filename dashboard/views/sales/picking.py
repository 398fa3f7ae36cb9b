"""Choosing a sale's ends on the map: one click for From, and one for To."""

from dataclasses import replace

from dashboard.charts.map_looks import FROM, MUTED
from dashboard.charts.network_map import NetworkMap, network_map
from dashboard.ui.figures import show_figure
from dashboard.ui.forms import Form
from dashboard.ui.session import page_memory
from fave_core import Flow, Scenario


def clicked_node(names: list[str]) -> str | None:
    kind, _, name = names[0].partition(":")
    return name if kind == "node" else None


def show_picking_map(scenario: Scenario, figure: NetworkMap, key: str, form_name: str, flow: Flow) -> None:
    """`figure` shows `flow`, which the form asks about. The second click asks again, with the new ends."""
    memory = page_memory(f"picking-{form_name}")
    if memory.get("for") != flow or all(node.name != memory.get("source") for node in scenario.nodes):
        memory.clear()

    def pick(names: list[str]) -> None:
        if (node := clicked_node(names)) is None:
            return
        if (source := memory.pop("source", None)) is None:
            memory.update({"source": node, "for": flow})
        elif source != node:
            Form(form_name).fill(source=source, target=node)

    if source := memory.get("source"):
        figure = network_map(scenario, nodes={source: FROM}, default=MUTED)
        title, hint = "Now click the other end, or the same node to cancel", "Click a node to end the sale there"
    else:
        title, hint = "Click two nodes for other ends", "Click a node to start a sale there"
    show_figure(replace(figure, scene=figure.scene | {"title": title}), key, on_click=pick, hint=hint)
