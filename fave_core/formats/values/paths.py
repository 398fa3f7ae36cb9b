"""A flow's path as text, such as `W-1 > W-2 > Bergen (loose)`: written, and read against one network.

A list of nodes may be a pinned circuit, hop by hop, or waypoints between which traffic reroutes. The two have very
different availabilities, so where either is possible the caller has to say which.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from fave_core.errors import InputError, require, suggestion
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import is_blank, is_placeholder
from fave_core.model.directions import link_directions
from fave_core.model.paths import BrokenPathError
from fave_core.model.rows import Link, Path, Step
from fave_core.model.scenario import Scenario
from fave_core.text import wording

DYNAMIC = "(dynamic)"  # the path with no step, which is the ordinary route
_SEPARATOR = r"[;\n]|(?<!\S)(?:-?>|→)(?!\S)"
_PREFIX = r"(?P<kind>link|node):"
_MARK = r"\((?P<mark>loose|strict)\)"
_QUOTED_STEP = re.compile(
    rf'\s*(?:{_PREFIX}\s*)?(?P<name>"(?:[^"\\]|\\.)*")[ \t]*(?:{_MARK}[ \t]*)?(?:{_SEPARATOR}|\Z)', re.IGNORECASE
)
_PLAIN_STEP = re.compile(rf"(?:{_PREFIX})?(?P<name>.*?)(?:{_MARK})?", re.IGNORECASE)
_STEP_END = re.compile(rf"{_SEPARATOR}|\Z")
_NEEDS_QUOTES = re.compile(rf'{_SEPARATOR}|^"|^{_PREFIX}|{_MARK}$|^{re.escape(DYNAMIC)}$', re.IGNORECASE)


Find = Callable[[str], str | None]
StepKind = Literal["link", "node"]
# Names may hold these, so they part steps only where the whole is no name.
_AMBIGUOUS_SEPARATORS = tuple(map(re.compile, (r"-?>|[→,|]", r" [-–/] ", r"[-–]")))

PathNodes = Literal["links", "waypoints"]
PATH_NODES: dict[PathNodes, str] = {
    "links": "The links between them: the path is pinned",
    "waypoints": "Waypoints: traffic reroutes on the way to each",
}


class WrittenStep(NamedTuple):
    """`kind` is 'link' or 'node' and `mark` 'loose' or 'strict', where the text says so."""

    name: str
    kind: str = ""
    mark: str = ""


def path_text(path: Path, scenario: Scenario) -> str:
    """The path as a table holds it. A waypoint is marked, so that it cannot pass for a pinned hop.

    >>> path_text((Step(link="W-1"), Step(link="a;b"), Step(node="Oslo")), Scenario())
    'W-1 > "a;b" > Oslo (loose)'
    """
    return PathWriter(scenario).text(path)


def path_heading(position: int) -> str:
    """Of the column for a flow's path at this position, from 0."""
    return ("Path", "Backup path")[position] if position < 2 else f"Backup path {position}"


class PathWriter:
    """Writes many paths of one scenario."""

    def __init__(self, scenario: Scenario) -> None:
        self._shared_names = {node.name for node in scenario.nodes}.intersection(link.name for link in scenario.links)

    def text(self, path: Path) -> str:
        return " > ".join(map(self._step_text, path)) or DYNAMIC

    def _step_text(self, step: Step) -> str:
        name = step.link or step.node or ""
        prefix = ("link:" if step.link else "node:") if name in self._shared_names else ""
        is_plain = name == clean_name(name) and name.isprintable() and not _NEEDS_QUOTES.search(name)
        if not is_plain or is_blank(name) or is_placeholder(name):
            name = json.dumps(name, ensure_ascii=False)
        return prefix + name + ("" if step.link else " (loose)")


def written_steps(text: str) -> list[WrittenStep]:
    """Split a path's text. A name in double quotes is taken exactly, with JSON's escapes."""
    if text.strip().lower() == DYNAMIC:
        return []
    steps = []
    start = 0
    while start < len(text):
        if found := _QUOTED_STEP.match(text, start):
            name = _unquoted(found["name"])
            start = found.end()
        else:
            end = _STEP_END.search(text, start)
            assert end is not None
            found = _PLAIN_STEP.fullmatch(clean_name(text[start : end.start()]))
            start = end.end()
            assert found is not None
            name = found["name"].strip()
        if name or found["kind"] or found["mark"]:
            steps.append(WrittenStep(name, (found["kind"] or "").lower(), (found["mark"] or "").lower()))
    if not steps:
        raise InputError(f"{quoted(text)} has no step. Name links or nodes, or write {DYNAMIC} for the ordinary route.")
    return steps


def _unquoted(text: str) -> str:
    try:
        return str(json.loads(text, strict=False))
    except ValueError:
        raise InputError(f"{quoted(text)} has a stray backslash. Between quotation marks, write it twice.") from None


class UnclearHopError(InputError):
    """A node that follows its neighbour, with nothing to say whether the link between them is meant."""

    def __init__(self, number: int, start: str, end: str, link: str) -> None:
        super().__init__(
            f"step {number}: {quoted(end)} is next to {quoted(start)}, and may be a pinned hop or a waypoint. To pin "
            f"it, name the link, such as {quoted(link)}. To let traffic reroute on the way, write (loose) after it."
        )


class UnknownStepError(InputError):
    def __init__(self, number: int, name: str, kinds: Sequence[StepKind], hint: str) -> None:
        self.name = name
        self.kinds = kinds
        remedy = "Correct the name, and part the steps with semicolons or ' > '."
        super().__init__(f"step {number}: there is no {' or '.join(kinds)} {quoted(name)}.{hint} {remedy}")


class PathReader:
    """`find_node` and `find_link` give the name that another spelling or an alias stands for."""

    def __init__(
        self, nodes: Iterable[str], links: Iterable[Link], find_node: Find | None = None, find_link: Find | None = None
    ) -> None:
        self.links = {link.name: link for link in links}
        self._names: dict[StepKind, set[str]] = {"link": set(self.links), "node": set(nodes)}
        self._finders: dict[StepKind, Find | None] = {"link": find_link, "node": find_node}
        self._links_between = defaultdict[tuple[str, str], list[str]](list)
        for link in self.links.values():
            for way in link_directions(link):
                self._links_between[way.source, way.target].append(link.name)

    def read(
        self,
        text: str,
        source: str,
        target: str,
        path_nodes: PathNodes | None = None,
        correct: Callable[[UnknownStepError], str | None] = lambda error: None,
    ) -> Path:
        """Raises `InputError`, which names the step. `correct` may give the name that an unknown step stands for."""
        written = [part for step in written_steps(text) for part in self._parts(step)]
        path = []
        at = source
        number = 0
        mark = "loose"
        for number, step in enumerate(written, 1):
            kind, name = self._meaning(number, step, correct)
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
        for separator in _AMBIGUOUS_SEPARATORS:
            *first, last = (WrittenStep(name.strip()) for name in separator.split(step.name))
            if all(map(self._matches, parts := [*first, last._replace(mark=step.mark)])):
                return parts
        return [step]

    def _kinds(self, step: WrittenStep) -> list[StepKind]:
        return [kind for kind in self._names if step.kind in ("", kind) and (kind == "node" or step.mark != "loose")]

    def _matches(self, step: WrittenStep) -> list[tuple[StepKind, str]]:
        kinds = self._kinds(step)
        if exact := [(kind, step.name) for kind in kinds if step.name in self._names[kind]]:
            return exact
        return [(kind, name) for kind in kinds if (find := self._finders[kind]) and (name := find(step.name))]

    def _meaning(
        self, number: int, step: WrittenStep, correct: Callable[[UnknownStepError], str | None]
    ) -> tuple[StepKind, str]:
        if not (matches := self._matches(step)):
            kinds = self._kinds(step) or ["node"]
            hint = suggestion(step.name, sorted(known for kind in kinds for known in self._names[kind]))
            error = UnknownStepError(number, step.name, kinds, hint)
            if not (right := correct(error)):
                raise error
            matches = [(kind, right) for kind in kinds if right in self._names[kind]]
        fault = f"{quoted(matches[0][1])} is both a link and a node"
        require(len(matches) < 2, f"step {number}: {fault}. Write link: or node: in front of it.")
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
