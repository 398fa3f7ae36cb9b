"""One tab's working scenario: edits, undo and redo, and saving as it changes."""

import threading
import uuid
from collections import defaultdict, deque
from dataclasses import dataclass, replace
from typing import NamedTuple

from dashboard.state.library import Conflict, Library, Stored, is_saved
from fave_core import InputError, Scenario
from fave_core.errors import require
from fave_core.text import wording

# Each step holds a scenario, though steps share the rows that did not change.
MAX_UNDO_STEPS = 50
ADOPT = "Adopt "
UNTITLED = "Untitled network"


@dataclass(frozen=True)
class UndoEntry:
    label: str
    scenario: Scenario


class UnfinishedRow(NamedTuple):
    """Text that was typed into a table and is not valid yet. `name` is None for a new row."""

    name: str | None
    cells: dict[str, str]


@dataclass(frozen=True)
class Original:
    """What the working scenario is compared against. `key` is None for 'as it was when opened'."""

    label: str
    scenario: Scenario
    key: str | None


class Workspace:
    """Every change is written at once. Where the file is not this tab's to overwrite, it goes to a new copy.

    Attributes:
        scenario: The working scenario.
        epoch: Changes when another scenario is opened, and not with an edit. Put it in the key of any widget whose
            value belongs to one scenario, such as a chosen flow.
        save_problem: Why the working scenario is not on disk, or None when it is.
        notices: Plain sentences that the user has yet to be shown.
        unfinished: For each table, what was typed and is not in the scenario, by the id of its row in the grid.
    """

    def __init__(self, library: Library, key: str) -> None:
        self.library = library
        self.notices: list[str] = []
        self.unfinished: dict[str, dict[str, UnfinishedRow]] = {}
        self._lock = threading.RLock()
        self._start(library.read(key))

    def _start(self, stored: Stored) -> None:
        if lost := self.unfinished_count:
            self.notices.append(f"{wording.count(lost, 'unfinished row was', 'unfinished rows were')} left behind.")
        self.unfinished = defaultdict(dict)
        self._stored = stored
        self._opened = self.scenario = stored.scenario
        self._undo: deque[UndoEntry] = deque(maxlen=MAX_UNDO_STEPS)
        self._redo: list[UndoEntry] = []
        self.epoch = uuid.uuid4().hex[:8]
        self.save_problem: str | None = None

    @property
    def key(self) -> str:
        """Its key in the library, which changes when an edit goes to a copy."""
        return self._stored.key

    @property
    def undo_label(self) -> str | None:
        return self._undo[-1].label if self._undo else None

    @property
    def redo_label(self) -> str | None:
        return self._redo[-1].label if self._redo else None

    @property
    def unfinished_count(self) -> int:
        """An edit of a row that has since been deleted does not count."""
        count = 0
        for table, rows in list(self.unfinished.items()):
            names = {None, *(row.name for row in getattr(self.scenario, table))} if rows else set()
            count += sum(row.name in names for row in list(rows.values()))
        return count

    @property
    def changed_elsewhere(self) -> bool:
        return is_saved(self.key) and not self.library.is_current(self._stored)

    def original(self) -> Original:
        """The scenario that this one was copied from, or failing that, this one as it was when opened."""
        entry = self.library.find(self.library.origin_of(self.key))
        if entry and not entry.damaged:
            return Original(entry.label, self.library.load(entry.key), entry.key)
        return Original(f"{self._opened.name or UNTITLED} (as opened)", self._opened, None)

    def before_adoption(self) -> Original | None:
        """The scenario as it was before the first plan that undo can still take back."""
        with self._lock:
            steps = [step for step in self._undo if step.label.startswith(ADOPT)]
        if not steps:
            return None
        plans = wording.listing([step.label.removeprefix(ADOPT) for step in steps])
        return Original(f"the network before {plans}", steps[0].scenario, None)

    def apply(self, scenario: Scenario, label: str, remark: str = "") -> None:
        """Make `scenario` the working one, as one step of undo.

        `label` names the step, as in 'Delete node Denver', and `remark` is shown in passing. Both are plain text.
        """
        with self._lock:
            scenario = self._under_current_name(scenario)
            if scenario != self.scenario:
                self._undo.append(UndoEntry(label, self.scenario))
                self._redo.clear()
                self._change_to(scenario)
                self.notices += filter(None, [remark])

    def undo(self) -> None:
        self._step(self._undo, self._redo)

    def redo(self) -> None:
        self._step(self._redo, self._undo)

    def _step(
        self, source: deque[UndoEntry] | list[UndoEntry], destination: deque[UndoEntry] | list[UndoEntry]
    ) -> None:
        with self._lock:
            if source:
                step = source.pop()
                destination.append(UndoEntry(step.label, self.scenario))
                self._change_to(self._under_current_name(step.scenario))

    def rename(self, name: str) -> None:
        """The name tells scenarios apart in the library, so undo leaves it alone."""
        name = name.strip()
        require(bool(name), "A scenario needs a name. Type one.")
        with self._lock:
            if name != self.scenario.name:
                require(self.library.unused_name(name) == name, f"Another scenario is called {name!r}. Choose another.")
                self._change_to(replace(self.scenario, name=name))

    def open(self, key: str, *, discard_unsaved: bool = False) -> None:
        with self._lock:
            if not discard_unsaved:
                self._require_saved()
            self._start(self.library.read(key))

    def create(self, scenario: Scenario) -> None:
        """Save a new or imported scenario beside the others, and open it."""
        with self._lock:
            self._require_saved()
            name = self.library.unused_name(scenario.name.strip() or UNTITLED)
            self._start(self.library.create(replace(scenario, name=name)))

    def copy(self) -> None:
        """Continue in a copy. The current scenario becomes its original."""
        with self._lock:
            self._start(self.library.create(self._as_copy(), origin=self.key))

    def delete(self, key: str) -> None:
        with self._lock:
            self.library.delete(key)
            if key == self.key:
                self._start(self.library.read(self.library.start_key))

    def save(self) -> None:
        """Write the working scenario. A failure keeps it in memory and sets `save_problem`."""
        with self._lock:
            try:
                self._write()
                self.save_problem = None
            except InputError as error:
                self.save_problem = str(error)

    def _write(self) -> None:
        if not is_saved(self.key):
            self._save_as_copy(self.key, "The original stays as it is.")
            return
        try:
            self._stored = self.library.update(self._stored, self.scenario)
        except Conflict:
            origin = self.library.origin_of(self.key) or self.key
            self._save_as_copy(
                origin, "This scenario was changed or deleted in another tab, and nothing was overwritten."
            )

    def _save_as_copy(self, origin: str, reason: str) -> None:
        renamed = self.scenario.name != self._stored.scenario.name
        self._stored = self.library.create(self.scenario if renamed else self._as_copy(), origin)
        self.scenario = self._stored.scenario
        self.notices.append(f"{reason} Your changes are saved as “{self.scenario.name}”.")

    def _as_copy(self) -> Scenario:
        stem = self.scenario.name.removeprefix("Copy of ") or UNTITLED
        return replace(self.scenario, name=self.library.unused_name(f"Copy of {stem}"))

    def _change_to(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.save()

    def _under_current_name(self, scenario: Scenario) -> Scenario:
        return scenario if scenario.name == self.scenario.name else replace(scenario, name=self.scenario.name)

    def _require_saved(self) -> None:
        if self.save_problem:
            self.save()
        require(not self.save_problem, "The latest changes are not saved. Download or discard them first.")
