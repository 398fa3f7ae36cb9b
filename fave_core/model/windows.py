"""Maintenance windows: when each is open, and how what it names keeps up with edits."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, NamedTuple

from fave_core.errors import InputError, Problem
from fave_core.model.risks import Element, Kind, element_finder, elements
from fave_core.model.rows import Window
from fave_core.model.slots import parse_moment, time_zone

if TYPE_CHECKING:
    from fave_core.model.scenario import Scenario

KINDS: dict[str, Kind] = {"links": "link", "nodes": "node", "risk_groups": "group"}
# Parts the provider from its reference, in a window's `job`.
PROVIDER_MARK = ": "
# By kind and old name: the new name, or None for what is gone.
NewNames = Mapping[tuple[str, str], str | None]


class Period(NamedTuple):
    """In UTC. The end is no part of it, so work that starts as another ends does not overlap it."""

    start: datetime
    end: datetime

    def overlap(self, other: "Period") -> "Period | None":
        shared = Period(max(self.start, other.start), min(self.end, other.end))
        return shared if shared.start < shared.end else None


class WindowsInUseError(InputError):
    """Deleting the `names` from `table` would change these `windows`."""

    def __init__(self, table: str, names: Sequence[str], windows: Sequence[str]) -> None:
        self.table = table
        self.names = tuple(names)
        self.windows = tuple(windows)
        super().__init__(f"The maintenance window {windows[0]!r} names what would be deleted. Change the window first.")


def period(window: Window, zone: str) -> Period:
    """Its hours are elapsed time, whatever the clocks do meanwhile."""
    start = parse_moment(window.start, time_zone(zone))
    return Period(start, start + max(timedelta(hours=window.hours), timedelta.resolution))


def window_problems(scenario: "Scenario") -> Iterator[Problem]:
    """For a scenario that is otherwise valid."""
    find = element_finder(elements(scenario))
    for row, window in enumerate(scenario.windows, 1):
        for name in window.down:
            try:
                find(name)
            except InputError as error:
                yield Problem(f"{error} Correct or remove it.", "windows", row, window.name, "down")


def named_elements(scenario: "Scenario") -> list[list[Element]]:
    """What each window takes down."""
    every = elements(scenario) if scenario.windows else []
    find = element_finder(every)
    return [[every[find(name)] for name in window.down] for window in scenario.windows]


def names_in_windows(scenario: "Scenario", table: str) -> set[str]:
    return {each.name for named in named_elements(scenario) for each in named if each.kind == KINDS[table]}


def windows_naming(scenario: "Scenario", things: Collection[tuple[str, str]]) -> list[str]:
    """`things` are pairs of a kind and a name."""
    pairs = zip(scenario.windows, named_elements(scenario), strict=True)
    return [window.name for window, named in pairs if any(each[:2] in things for each in named)]


def plain_names(every: Sequence[Element]) -> list[str]:
    """What a window calls each element: its name, with its kind only where anything else has that name."""
    uses = Counter(each.name for each in every) + Counter(each.qualified_name for each in every)
    return [each.name if uses[each.name] == 1 else each.qualified_name for each in every]


def followed(before: "Scenario", after: "Scenario", new_names: NewNames | None = None) -> tuple[Window, ...]:
    """The windows of `before`, naming the same things as `after` calls them."""
    every = elements(after)
    spelling: dict[tuple[str, str | None], str] = {
        each[:2]: name for each, name in zip(every, plain_names(every), strict=True)
    }

    def follow(window: Window, named: list[Element]) -> Window:
        now = ((each.kind, (new_names or {}).get(each[:2], each.name)) for each in named)
        return replace(window, down=tuple(dict.fromkeys(spelling[thing] for thing in now if thing in spelling)))

    return tuple(map(follow, before.windows, named_elements(before)))


def with_windows_of(before: "Scenario", after: "Scenario", new_names: NewNames | None = None) -> "Scenario":
    return replace(after, windows=followed(before, after, new_names)) if before.windows else after
