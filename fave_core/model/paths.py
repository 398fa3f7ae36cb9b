"""Following a flow's path from its source to its target, and what edits do to paths.

No edit lets a pinned flow start to reroute unless the caller says so.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from typing import Literal, NamedTuple

from fave_core.errors import InputError, Problem
from fave_core.model.rows import Flow, Link, Path, Step

# What becomes of a flow that has lost all its paths.
Pathless = Literal["reroute", "delete"]
MAX_NAMES_LISTED = 3


class Leg(NamedTuple):
    """One step with its ends. With no `link` it goes by the network's routing."""

    source: str
    target: str
    link: str | None = None


class BrokenPathError(Exception):
    """A link that cannot be crossed from where the path has got to."""

    def __init__(self, step_number: int, link: Link, at: str) -> None:
        ends = f"joins {link.source!r} and {link.target!r}"
        if not link.duplex:
            ends = f"leads one way, from {link.source!r} to {link.target!r}"
        super().__init__(
            f"step {step_number}: link {link.name!r} {ends}, but the path is at {at!r}. "
            "Add the steps that lead there, or correct the link."
        )


def legs(flow: Flow, path: Path, links: Mapping[str, Link]) -> list[Leg]:
    """The path with its last, implied step to the target. A step to the node where it is already is left out."""
    at = flow.source
    found = []
    for number, step in enumerate((*path, Step(node=flow.target)), 1):
        if step.link is not None:
            link = links[step.link]
            if at != link.source and not (link.duplex and at == link.target):
                raise BrokenPathError(number, link, at)
            found.append(Leg(at, link.target if at == link.source else link.source, link.name))
        elif step.node is not None and step.node != at:
            found.append(Leg(at, step.node))
        at = found[-1].target if found else at
    return found


def candidate_paths(flow: Flow) -> tuple[Path, ...]:
    """In order of preference. The ordinary route is the path with no step."""
    return (*flow.paths, ()) if flow.fallback or not flow.paths else flow.paths


class PathsInUseError(InputError):
    """Deleting the `names` from `table` would break paths of `flows`, of which the `pathless` would have none left."""

    def __init__(self, table: str, names: Sequence[str], flows: Sequence[str], pathless: Sequence[str]) -> None:
        self.table = table
        self.names = tuple(names)
        self.flows = tuple(flows)
        self.pathless = tuple(pathless)
        fault = f"Deleting {_named(names)} would break a path of {_named(flows)}"
        super().__init__(f"{fault}. Change or remove those paths first.")


def _named(names: Sequence[str]) -> str:
    more = f" and {len(names) - MAX_NAMES_LISTED:,} more" if len(names) > MAX_NAMES_LISTED else ""
    return ", ".join(map(repr, names[:MAX_NAMES_LISTED])) + more


def names_in_paths(flows: Iterable[Flow]) -> tuple[set[str], set[str]]:
    """The nodes and the links that paths name."""
    steps = [step for flow in flows for path in flow.paths for step in path]
    return {step.node for step in steps if step.node}, {step.link for step in steps if step.link}


def with_renamed_steps(
    flows: Iterable[Flow], nodes: Mapping[str, str], links: Mapping[str, str], skipped_links: Set[str] = frozenset()
) -> tuple[Flow, ...]:
    """`skipped_links` are left out, because their two ends have become one node."""

    def renamed(step: Step) -> Step:
        if step.link is not None:
            return Step(link=links.get(step.link, step.link))
        return Step(node=nodes.get(step.node or "", step.node))

    def updated(path: Path) -> Path:
        return tuple(renamed(step) for step in path if step.link not in skipped_links)

    return tuple(replace(flow, paths=tuple(map(updated, flow.paths))) if flow.paths else flow for flow in flows)


def without_paths_through(
    flows: Sequence[Flow], nodes: Set[str], links: Set[str], pathless: Pathless | None
) -> list[Flow]:
    """Drop each path that names one of these. With no `pathless`, raise `PathsInUseError` instead."""
    remaining = {}
    for flow in (flow for flow in flows if flow.paths):
        kept = tuple(path for path in flow.paths if not any(step.node in nodes or step.link in links for step in path))
        if kept != flow.paths:
            remaining[flow.name] = kept
    if remaining and pathless is None:
        table, names = ("nodes", nodes) if nodes else ("links", links)
        raise PathsInUseError(
            table, sorted(names), list(remaining), [name for name, kept in remaining.items() if not kept]
        )
    return [
        replace(flow, paths=remaining[flow.name], fallback=flow.fallback or not remaining[flow.name])
        if flow.name in remaining
        else flow
        for flow in flows
        if pathless == "reroute" or remaining.get(flow.name) != ()
    ]


def moved_link_problems(changes: Iterable[tuple[Link, Link]], flows: Sequence[Flow]) -> list[Problem]:
    """A path whose last link is moved would still be valid, and reroute from the new end."""
    problems = []
    for old, new in changes:
        if {old.source, old.target} == {new.source, new.target}:
            continue
        if users := [flow.name for flow in flows if any(step.link == old.name for way in flow.paths for step in way)]:
            message = f"moving the link would break a path of {_named(users)}. Change or remove those paths first."
            problems.append(
                Problem(message, "links", None, new.name, "source" if old.source != new.source else "target")
            )
    return problems


def moved_flow_problems(changes: Iterable[tuple[Flow, Flow]]) -> list[Problem]:
    """A pinned path would go on to a new target by the ordinary route."""
    message = "its path still leads to {!r}. Change or remove the path too."
    return [
        Problem(message.format(old.target), "flows", None, new.name, "target")
        for old, new in changes
        if old.target != new.target and any(path and path[-1].link and path in old.paths for path in new.paths)
    ]


def reversed_flow(flow: Flow, name: str, links: Mapping[str, Link]) -> Flow:
    """The flow back, over the same links and waypoints. The revenue stays with the first, so that it counts once."""

    def way_back(number: int, path: Path) -> Path:
        steps = [Step(link=leg.link) if leg.link else Step(node=leg.source) for leg in legs(flow, path, links)][::-1]
        for step in steps:
            if step.link and not links[step.link].duplex:
                raise InputError(
                    f"Flow {flow.name!r} cannot be mirrored: its path {number} takes the one-way link {step.link!r}. "
                    "Give its return flow a row of its own."
                )
        return tuple(steps[:-1] if steps[-1].node else steps)

    paths = tuple(way_back(number, path) for number, path in enumerate(flow.paths, 1))
    return replace(flow, name=name, source=flow.target, target=flow.source, paths=paths, revenue=None)
