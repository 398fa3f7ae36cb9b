"""From written steps to a path through one network.

A list of nodes may be a pinned circuit, hop by hop, or waypoints between which traffic reroutes. The two have very
different availabilities, so where either is possible the caller has to say which.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Literal

from fave_core.errors import InputError, errors_about, require, suggestion
from fave_core.formats.paths import WrittenStep, written_steps
from fave_core.formats.preview import PathNodes
from fave_core.formats.quantities import quoted
from fave_core.model.directions import link_directions
from fave_core.model.paths import BrokenPathError
from fave_core.model.rows import Link, Path, Step
from fave_core.text import wording

Find = Callable[[str], str | None]
Kind = Literal["link", "node"]
# Names may hold these, so they part steps only where the whole is no name.
_WEAK_SEPARATORS = tuple(map(re.compile, (r"-?>|[→,|]", r" [-–/] ", r"[-–]")))


class UnclearHopError(InputError):
    """A node that follows its neighbour, with nothing to say whether the link between them is meant."""

    def __init__(self, number: int, start: str, end: str, link: str) -> None:
        super().__init__(
            f"step {number}: {quoted(end)} is next to {quoted(start)}, and may be a pinned hop or a waypoint. To pin "
            f"it, name the link, such as {quoted(link)}. To let traffic reroute on the way, write (loose) after it."
        )


class PathReader:
    """`find_node` and `find_link` give the name that another spelling or an alias stands for."""

    def __init__(
        self, nodes: Iterable[str], links: Iterable[Link], find_node: Find | None = None, find_link: Find | None = None
    ) -> None:
        self.links = {link.name: link for link in links}
        self._names: dict[Kind, set[str]] = {"link": set(self.links), "node": set(nodes)}
        self._finders: dict[Kind, Find | None] = {"link": find_link, "node": find_node}
        self._links_between = defaultdict[tuple[str, str], list[str]](list)
        for link in self.links.values():
            for way in link_directions(link):
                self._links_between[way.source, way.target].append(link.name)

    def read(self, text: str, source: str, target: str, path_nodes: PathNodes | None = None) -> Path:
        """Raises `InputError`, which names the step."""
        written = [part for step in written_steps(text) for part in self._parts(step)]
        path, at, number, mark = list[Step](), source, 0, "loose"
        for number, step in enumerate(written, 1):
            with errors_about(f"step {number}"):
                kind, name = self._meaning(step)
            mark = "loose" if kind == "link" else step.mark
            if kind == "link":
                path.append(Step(link=name))
                at = self._far_end(number, self.links[name], at)
            elif name != at or mark == "loose":
                path.append(self._hop(number, at, name, mark, path_nodes))
                at = name
        # A list of hops may leave out its target, as it may its source.
        if at != target and (last := self._hop(number + 1, at, target, mark, path_nodes)).link:
            path.append(last)
        return tuple(path)

    def _parts(self, step: WrittenStep) -> Sequence[WrittenStep]:
        if step.kind or self._matches(step):
            return [step]
        for separator in _WEAK_SEPARATORS:
            *first, last = (WrittenStep(name.strip()) for name in separator.split(step.name))
            if all(map(self._matches, parts := [*first, last._replace(mark=step.mark)])):
                return parts
        return [step]

    def _kinds(self, step: WrittenStep) -> list[Kind]:
        return [kind for kind in self._names if step.kind in ("", kind) and (kind == "node" or step.mark != "loose")]

    def _matches(self, step: WrittenStep) -> list[tuple[Kind, str]]:
        kinds = self._kinds(step)
        if exact := [(kind, step.name) for kind in kinds if step.name in self._names[kind]]:
            return exact
        return [(kind, name) for kind in kinds if (find := self._finders[kind]) and (name := find(step.name))]

    def _meaning(self, step: WrittenStep) -> tuple[Kind, str]:
        matches, name = self._matches(step), quoted(step.name)
        require(len(matches) < 2, f"{name} is both a link and a node. Write link: or node: in front of it.")
        if not matches:
            kinds = self._kinds(step) or ["node"]
            hint = suggestion(step.name, sorted(known for kind in kinds for known in self._names[kind]))
            remedy = "Correct the name, and part the steps with semicolons or ' > '."
            raise InputError(f"there is no {' or '.join(kinds)} {name}.{hint} {remedy}")
        return matches[0]

    def _far_end(self, number: int, link: Link, at: str) -> str:
        for way in link_directions(link):
            if way.source == at:
                return way.target
        raise InputError(str(BrokenPathError(number, link, at)))

    def _hop(self, number: int, start: str, end: str, mark: str, path_nodes: PathNodes | None) -> Step:
        links = self._links_between.get((start, end), [])
        if mark == "loose" or (not mark and (path_nodes == "waypoints" or not (path_nodes or links))):
            return Step(node=end)
        if not mark and not path_nodes:
            raise UnclearHopError(number, start, end, links[0])
        ends = f"from {quoted(start)} to {quoted(end)}"
        require(
            bool(links),
            f"step {number}: no link leads {ends}. Add the nodes between them, or write {quoted(end + ' (loose)')} "
            "to let traffic reroute on the way.",
        )
        choices = wording.listing([quoted(link) for link in links])
        require(len(links) == 1, f"step {number}: {choices} each lead {ends}. Name the link that the path takes.")
        return Step(link=links[0])
