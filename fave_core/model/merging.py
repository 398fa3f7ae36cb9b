"""Merging nodes into one, so that a site is planned as a whole. Unlike a site, this changes the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fave_core.errors import require, suggestion
from fave_core.model.edits import edit_rows
from fave_core.model.paths import with_renamed_steps
from fave_core.model.rows import Flow, Link, Node, Proposal
from fave_core.model.scenario import Scenario
from fave_core.model.windows import with_windows_of


@dataclass(frozen=True)
class Merge:
    """The scenario after a merge, and the links and flows that are dropped because both their ends became one."""

    scenario: Scenario
    dropped_links: tuple[Link, ...]
    dropped_flows: tuple[Flow, ...]


def merge_nodes(scenario: Scenario, groups: Mapping[str, Sequence[str]]) -> Merge:
    """Replace each group of nodes by one node with the group's name, which takes over their links and flows.

    It fails as often as the least reliable of them, carries transit if any did, and lies where the first did.
    Paths go through it, and skip the links that are dropped. A window that took one of them down takes it down.
    """
    nodes = {node.name: node for node in scenario.nodes}
    new_names = _new_names(nodes, groups)
    merged = {name: _merged(name, [nodes[member] for member in members]) for name, members in groups.items()}

    def is_inside(row: Link | Flow) -> bool:
        return row.source in new_names and new_names[row.source] == new_names.get(row.target)

    def reattached(rows: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(
            replace(row, **ends) if (ends := _new_ends(row, new_names)) else row for row in rows if not is_inside(row)
        )

    def updated(proposal: Proposal) -> Proposal:
        links: dict[str, Any] = {
            field: reattached(getattr(proposal, field)) for field in ("new_links", "upgrades", "upgraded_from")
        }
        kept = {link.name for link in links["new_links"]}
        return replace(proposal, **links, same_ducts=tuple(pair for pair in proposal.same_ducts if pair[0] in kept))

    dropped_links = tuple(filter(is_inside, scenario.links))
    dropped_names = {link.name for link in dropped_links}
    # The paths hold together again only once the ends have moved, so the flows are put back last.
    trimmed = edit_rows(replace(scenario, flows=(), windows=()), "links", deleted=dropped_names)
    after = replace(
        trimmed,
        nodes=tuple(dict.fromkeys(merged[new_names[name]] if name in new_names else nodes[name] for name in nodes)),
        links=reattached(trimmed.links),
        flows=with_renamed_steps(reattached(scenario.flows), new_names, {}, dropped_names),
        proposals=tuple(map(updated, trimmed.proposals)),
    )
    after = with_windows_of(scenario, after, {("node", old): new for old, new in new_names.items()})
    return Merge(after, dropped_links, tuple(filter(is_inside, scenario.flows)))


def _new_names(nodes: Mapping[str, Node], groups: Mapping[str, Sequence[str]]) -> dict[str, str]:
    new_names: dict[str, str] = {}
    for name, members in groups.items():
        require(bool(name.strip()), "The merged node needs a name. Type one.")
        require(len(set(members)) > 1, f"{name!r} would be made of fewer than two nodes. Choose two or more.")
        for member in members:
            require(member in nodes, f"There is no node {member!r}.{suggestion(member, nodes)}")
            require(new_names.setdefault(member, name) == name, f"{member!r} is in two merges. Leave it in one.")
    for name in groups:
        require(name in new_names or name not in nodes, f"Another node is called {name!r}. Choose another name.")
    return new_names


def _new_ends(row: Link | Flow, new_names: Mapping[str, str]) -> dict[str, str]:
    return {end: new_names[getattr(row, end)] for end in ("source", "target") if getattr(row, end) in new_names}


def _merged(name: str, members: Sequence[Node]) -> Node:
    placed = next((node for node in members if node.latitude is not None), members[0])
    weakest = max(members, key=lambda node: (node.failure_probability, node.mttr_hours or 0))
    return replace(
        placed,
        name=name,
        failure_probability=weakest.failure_probability,
        mttr_hours=weakest.mttr_hours,
        transit=any(node.transit for node in members),
    )
