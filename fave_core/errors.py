"""The errors that users are meant to read."""

import difflib
import numbers
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, cast

MAX_PROBLEMS_LISTED = 200


class InputError(ValueError):
    """Bad input. The message names the place and the remedy.

    Examples
    --------
    >>> import fave_core as fave
    >>> try:
    ...     fave.load_scenario("abilen")
    ... except fave.InputError as error:
    ...     print(str(error)[:50])
    There is no file 'abilen'. Did you mean 'abilene'?
    """

    def __reduce__(self) -> tuple[Any, ...]:
        # The default would call a subclass's constructor with the finished message.
        return type(self).__new__, (type(self), *self.args), vars(self)


class Cancelled(Exception):
    """An analysis was cancelled before it had a result. `estimate` never raises this: it returns the result so far.

    Examples
    --------
    >>> import fave_core as fave
    >>> import threading
    >>> cancel = threading.Event()
    >>> cancel.set()
    >>> try:
    ...     fave.rank(fave.load_scenario("abilene"), cancel=cancel)
    ... except fave.Cancelled:
    ...     print("stopped")
    stopped
    """


@dataclass(frozen=True)
class Problem:
    """One fault in a scenario. `row` counts from 1 within `table`."""

    message: str
    table: str | None = None
    row: int | None = None
    name: str | None = None
    field: str | None = None

    def __str__(self) -> str:
        place = (
            (self.table or "") + (f" row {self.row}" if self.row else "") + (f" ({self.name!r})" if self.name else "")
        )
        place = ", ".join(filter(None, [place, self.field]))
        return f"{place}: {self.message}" if place else self.message


class ScenarioError(InputError):
    """A scenario is not valid. One message lists every problem.

    Parameters
    ----------
    problems : iterable
        Kept in the attribute of this name. Each has a `message` and, where they apply, its `table`, `row` (from 1),
        the row's `name`, and the `field`.
    origin : str, default "The scenario"
        What the message calls the scenario.

    Examples
    --------
    >>> import fave_core as fave
    >>> try:
    ...     fave.Scenario(nodes=[fave.Node(name="Oslo"), fave.Node(name="Oslo")])
    ... except fave.ScenarioError as error:
    ...     print(error.problems[0])
    nodes row 2 ('Oslo'), name: the name repeats row 1. Give each its own name.
    """

    def __init__(self, problems: Iterable[Problem], origin: str = "The scenario") -> None:
        self.problems = tuple(problems)
        count = len(self.problems)
        lines = [f"{origin} has {count} problem{'' if count == 1 else 's'}:"]
        lines += [f"  - {problem}" for problem in self.problems[:MAX_PROBLEMS_LISTED]]
        if count > MAX_PROBLEMS_LISTED:
            lines.append(f"  ... and {count - MAX_PROBLEMS_LISTED} more.")
        super().__init__("\n".join(lines))


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Return ' Did you mean ...?' for the nearest choice, or nothing where none is near."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(word.casefold().strip()[:200], by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""


def require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)


def whole_number(value: Any, what: str) -> int:
    """Take 1000, 1e3 and NumPy's numbers alike."""
    if isinstance(value, numbers.Integral) or (isinstance(value, numbers.Real) and float(value).is_integer()):
        return int(cast(float, value))
    raise InputError(f"{what} is {value!r}. Give a whole number.")


@contextmanager
def errors_about(place: str) -> Iterator[None]:
    """Put the name of a field or option in front of any `InputError` raised within."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
