"""Joins the nodes and links where routers have a say: in a dump, or through a scenario that came from one."""

from collections.abc import Sequence
from dataclasses import replace

from fave_core.formats.assembly.directions import with_directions
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.network import Network, Nodes
from fave_core.formats.assembly.stages import build_scenario
from fave_core.formats.reimport.changes import apply_removals, report_changes
from fave_core.formats.reimport.circuit_list import CircuitList
from fave_core.formats.reimport.recognition import name_links, name_risk_groups, name_routers
from fave_core.formats.tables.drafting import Draft
from fave_core.model.scenario import Scenario


def involves_routers(inputs: Inputs) -> bool:
    return any(table.grid.from_routers for table in inputs.tables) or bool(_known_routers(inputs))


def build_live_scenario(inputs: Inputs) -> Scenario | None:
    """As `build_scenario`. A table of links describes the routers' links."""
    report = inputs.report
    routers, node_lists = _dump_and_lists("nodes", inputs)
    live_links, circuit_lists = _dump_and_lists("links", inputs)

    listed = [draft for drafts in node_lists for draft in drafts]
    new_names = name_routers(routers, live_links, listed, inputs.start, report) if routers else {}
    nodes = Nodes([routers, *node_lists], inputs)
    for host_name, name in new_names.items():  # Other tables may use a host name that the scenario has changed.
        nodes.names.add_alias(host_name, name)

    live_links = nodes.with_known_ends(live_links, "link")
    name_links(live_links, inputs.start, inputs.existing["flows"].values(), report)
    links = [*live_links, *_apply_circuit_lists(circuit_lists, live_links, nodes, inputs)]
    network = Network(nodes, links, name_risk_groups(live_links, inputs.start, report))

    # A dump updates nearly every row, so only the differences are listed.
    scenario = build_scenario(network, inputs, notice_updates=not (routers or live_links))
    if scenario is None or not live_links:
        return scenario
    if not inputs.start.nodes:
        return _with_assumptions_recorded(scenario, report.assumptions())
    remove = inputs.options.remove_vanished
    scenario, vanished = apply_removals(scenario, _names(routers), _names(live_links), remove, report)
    report_changes(inputs.start, scenario, vanished, report)
    return scenario


def _known_routers(inputs: Inputs) -> set[str]:
    return {node.name for node in inputs.start.nodes if node.router_id or node.system_id}


def _names(drafts: Sequence[Draft]) -> set[str]:
    return {draft.values["name"] for draft in drafts}


def _dump_and_lists(kind: str, inputs: Inputs) -> tuple[list[Draft], list[list[Draft]]]:
    """The dump's rows of this kind, and those of each other table."""
    tables = inputs.tables_of(kind)
    dump = [draft for table in tables if table.grid.from_routers for draft in inputs.drafts(table)]
    return dump, [inputs.drafts(table) for table in tables if not table.grid.from_routers]


def _apply_circuit_lists(
    lists: Sequence[Sequence[Draft]], live_links: Sequence[Draft], nodes: Nodes, inputs: Inputs
) -> list[Draft]:
    """Beside a dump, the rows add their values to its links. Without one, they are returned as links to import."""
    existing = inputs.existing["links"]
    circuit_list = CircuitList(nodes.names, nodes.values_of("site"), inputs.report)
    links = []
    for drafts in lists:
        circuits = with_directions(circuit_list.with_known_ends(drafts), inputs)
        if live_links:
            circuit_list.describe_dump(circuits, live_links, existing)
        else:
            updates = circuit_list.update_scenario(circuits, existing.values(), _known_routers(inputs))
            links += nodes.with_known_ends(updates, "link")
    return links


def _with_assumptions_recorded(scenario: Scenario, assumed: Sequence[str]) -> Scenario:
    """A network from routers looks measured throughout, so the scenario itself records what was not."""
    record = " ".join(["Assumed when it was imported:", *assumed]) if assumed else ""
    return replace(scenario, description=scenario.description or record)
