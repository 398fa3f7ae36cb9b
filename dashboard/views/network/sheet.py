"""One editable table, apart from its grid.

Each row that is valid goes into the scenario at once. Any other stays unfinished, as it was typed, until it is mended.
"""

import uuid
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dashboard.state.workspace import UnfinishedRow
from dashboard.views.network.cells import RowText
from dashboard.views.network.drawing import NOUNS, Edit, deletion_remark
from dashboard.views.network.grid import Cells
from fave_core import Scenario, ScenarioError
from fave_core.errors import Problem
from fave_core.model import edits
from fave_core.text import wording


class Line(NamedTuple):
    """A row as the grid shows it. A new one has no `number`, and only an unfinished one has a list of `problems`."""

    id: str
    number: int | None
    cells: Cells
    problems: list[Problem] | None = None


class _Reading(NamedTuple):
    """The scenario with the `accepted` rows in it, and the problems of the others. Both go by the line's id."""

    scenario: Scenario
    accepted: dict[str, Any]
    problems: dict[str, list[Problem]]


class Sheet:
    """The grid knows a row by an id, which outlasts a change of its name."""

    def __init__(self, table: str, unfinished: dict[str, UnfinishedRow]) -> None:
        self.table = table
        self.unfinished = unfinished
        # Rows that were typed in stay in view, even if they no longer match the search or are on another page.
        self.touched_names: list[str] = []
        self._ids: dict[str, str] = defaultdict(lambda: f"row-{uuid.uuid4().hex[:12]}")

    def lines(self, scenario: Scenario, positions: Iterable[int]) -> list[Line]:
        """The rows at these positions, with those that are touched or unfinished."""
        rows = getattr(scenario, self.table)
        text = RowText(scenario, self.table)
        unfinished = dict(self.unfinished)
        problems = self._read(scenario, unfinished, []).problems if unfinished else {}
        kept = {*self.touched_names, *(row.name for row in unfinished.values())}
        lines = []
        for position in sorted({*positions, *(at for at, row in enumerate(rows) if row.name in kept)}):
            line = Line(self._ids[rows[position].name], position + 1, text.cells(rows[position]))
            if line.id in unfinished:
                line = line._replace(cells=line.cells | unfinished[line.id].cells, problems=problems.get(line.id, []))
            lines.append(line)
        new = [Line(id, None, row.cells, problems.get(id, [])) for id, row in unfinished.items() if row.name is None]
        return lines + new

    def apply(self, scenario: Scenario, typed: Mapping[str, Cells], deleted_ids: Sequence[str] = ()) -> Edit:
        """Take in what was typed and deleted, and put every row that is now valid into the scenario."""
        rows = {row.name: row for row in getattr(scenario, self.table)}
        names = {id: name for name, id in dict(self._ids).items() if name in rows}
        text = RowText(scenario, self.table)
        for id, cells in typed.items():
            saved = text.cells(rows[names[id]]) if id in names else {}
            cells = (self.unfinished[id].cells if id in self.unfinished else {}) | cells
            if changed := {column: cell for column, cell in cells.items() if cell != saved.get(column, "")}:
                self.unfinished[id] = UnfinishedRow(names.get(id), changed)
            else:
                self.unfinished.pop(id, None)

        deleted = [names[id] for id in deleted_ids if id in names]
        staying = {id: row for id, row in self.unfinished.items() if id not in deleted_ids}
        edited, accepted, _ = self._read(scenario, staying, deleted)
        for id in (*accepted, *deleted_ids):
            self.unfinished.pop(id, None)
            self._ids.pop(names.get(id, ""), None)
        self._ids |= {row.name: id for id, row in accepted.items()}
        self.touched_names += [row.name for row in accepted.values()]

        changes = [(rows.get(names.get(id)), row) for id, row in accepted.items()]
        remark = deletion_remark(scenario, self.table, deleted) or _fallback_remark(changes)
        return Edit(edited, self._label(changes, deleted), remark)

    def _read(self, scenario: Scenario, unfinished: Mapping[str, UnfinishedRow], deleted: list[str]) -> _Reading:
        old_rows = {row.name: row for row in getattr(scenario, self.table)}
        taken_names = set(old_rows)
        text = RowText(scenario, self.table)
        rows = {}
        problems = {}
        for id, (name, cells) in unfinished.items():
            if name is None or name in old_rows:
                try:
                    rows[id] = text.row(cells, old_rows.get(name), taken_names)
                    taken_names.add(rows[id].name)
                except ScenarioError as error:
                    problems[id] = list(error.problems)
        while rows or deleted:
            changed = {name: row for id, row in rows.items() if (name := unfinished[id].name) is not None}
            added = [row for id, row in rows.items() if unfinished[id].name is None]
            try:
                edited = edits.edit_rows(scenario, self.table, changed=changed, added=added, deleted=deleted)
            except ScenarioError as error:
                if not rows:
                    raise
                problems |= self._problems_by_line(rows, error.problems)
                rows = {id: row for id, row in rows.items() if id not in problems}
            else:
                return _Reading(edited, rows, problems)
        return _Reading(scenario, {}, problems)

    def _problems_by_line(self, rows: Mapping[str, Any], problems: Sequence[Problem]) -> dict[str, list[Problem]]:
        """A problem that names no row, such as a limit, holds up them all."""
        by_name = defaultdict(list)
        for problem in problems:
            if problem.table == self.table:
                by_name[problem.name].append(problem)
        named = {id: by_name[row.name] for id, row in rows.items() if row.name in by_name}
        return named or {id: [problems[0]] for id in rows}

    def _label(self, changes: Sequence[tuple[Any, Any]], deleted: list[str]) -> str:
        verb = "Delete" if not changes else "Edit" if deleted or any(old for old, _ in changes) else "Add"
        names = [new.name for _, new in changes] + deleted
        noun = NOUNS[self.table]
        return f"{verb} {noun} {names[0]}" if len(names) == 1 else f"{verb} {wording.count(len(names), noun)}"


def _fallback_remark(changes: Iterable[tuple[Any, Any]]) -> str:
    """Fallback starts ticked, which is wrong for a pinned circuit."""
    newly_steered = (new for old, new in changes if getattr(new, "paths", ()) and not (old and old.paths))
    if names := [flow.name for flow in newly_steered if flow.fallback]:
        return f"{wording.listing(names)} will reroute when no path is usable. For a pinned circuit, untick Fallback."
    return ""
