"""Following a flow's path, step by step, from its source to its target."""

from collections.abc import Mapping
from typing import NamedTuple

from fave_core.model.rows import Flow, Link, Path, Step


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
    at, found = flow.source, []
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
