"""The state of one editable table, apart from its Streamlit widget.

The grid is given a frozen base and reports everything typed since. A sheet keeps that text, puts each valid line into
the scenario, and keeps each invalid one pending, with its problems, until it is corrected.
"""

import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from typing import Any

from dashboard.views.network.columns import Cells, cells_of, columns_of, default_text, is_blank, row_from
from dashboard.views.network.drawing import NOUNS, Edit, deletion_remark
from dashboard.views.network.path_cells import PathCells
from fave_core import Scenario, ScenarioError
from fave_core.errors import Problem
from fave_core.model import edits
from fave_core.text import wording


@dataclass(eq=False)
class Line:
    """`row` is this line's row in the scenario, and `saved_cells` the text that it was read from."""

    cells: Cells
    row: Any = None
    saved_cells: Cells = field(default_factory=dict)
    number: int | None = None
    problems: list[Problem] = field(default_factory=list)

    @property
    def pending(self) -> bool:
        if self.row is None:  # Until something is typed, a new line shows only the defaults.
            return any(not is_blank(text) and text != self.saved_cells.get(name) for name, text in self.cells.items())
        return self.cells != self.saved_cells


class Sheet:
    def __init__(self, scenario: Scenario, table: str, shown: Sequence[int], pending: Sequence[Line] = ()) -> None:
        """`shown` are the positions of the rows to show. `pending` lines of an earlier sheet keep what was typed."""
        self.table, self.key = table, f"sheet-{table}-{uuid.uuid4().hex[:8]}"
        self.source = getattr(scenario, table)
        self.columns, paths = columns_of(scenario, table), PathCells(scenario)
        self.applied_changes: Mapping[str, Any] | None = None
        position_of = {row.name: position for position, row in enumerate(self.source)} if pending else {}
        carried = {position_of[line.row.name]: line for line in pending if line.row and line.row.name in position_of}
        self._lines = [self._line(position, carried.get(position), paths) for position in sorted({*shown, *carried})]
        self._lines += [Line(line.cells, None, self._new_cells()) for line in pending if line.row is None]
        self.base = [(line.number, line.cells) for line in self._lines]
        self._base_lines = list(self._lines)
        self._added: list[Line] = []
        if pending:
            self._apply_valid_lines(scenario, [])

    def _new_cells(self) -> Cells:
        return {column: default_text(self.table, column) for column in self.columns}

    def _line(self, position: int, earlier: Line | None, paths: PathCells) -> Line:
        cells = cells_of(self.source[position], self.columns, paths)
        typed = (
            {name: text for name, text in earlier.cells.items() if text != earlier.saved_cells.get(name)}
            if earlier
            else {}
        )
        return Line(cells | typed, self.source[position], cells, position + 1)

    @property
    def pending(self) -> list[Line]:
        return [line for line in self._lines if line.pending]

    @property
    def invalid_positions(self) -> list[int]:
        """Where in the base the lines with problems are."""
        return [position for position, line in enumerate(self._base_lines) if line.problems]

    def apply_changes(self, scenario: Scenario, changes: Mapping[str, Any]) -> Edit:
        """Apply the grid's `edited_rows`, `added_rows` and `deleted_rows`, which all count from the base."""
        before, removed = self._lines, set(changes["deleted_rows"])
        for position, typed in changes["edited_rows"].items():
            self._base_lines[int(position)].cells = self.base[int(position)][1] | typed
        self._added = _aligned(self._added, changes["added_rows"], self._new_cells())
        self._lines = [line for at, line in enumerate(self._base_lines) if at not in removed] + self._added
        staying = set(self._lines)
        deleted = [line.row.name for line in before if line not in staying and line.row]

        edited, accepted = self._apply_valid_lines(scenario, deleted)
        label = self._label(accepted, deleted)
        remark = deletion_remark(scenario, self.table, deleted) or _fallback_remark(accepted)
        for line, row in accepted.items():
            line.row, line.saved_cells = row, line.cells
        self.source, self.applied_changes = getattr(edited, self.table), changes
        return Edit(edited, label, remark)

    def _apply_valid_lines(self, scenario: Scenario, deleted: list[str]) -> tuple[Scenario, dict[Line, Any]]:
        """The scenario with every valid pending line applied. The other lines are given their problems."""
        taken = {row.name for row in getattr(scenario, self.table)}
        rows, paths = {}, PathCells(scenario)
        for line in self._lines:
            line.problems = []
            if line.pending:
                try:
                    rows[line] = row_from(
                        self.table, line.cells, line.row, line.saved_cells, scenario.unit, taken, paths
                    )
                    taken.add(rows[line].name)
                except ScenarioError as error:
                    line.problems = list(error.problems)
        while rows or deleted:
            changed = {line.row.name: row for line, row in rows.items() if line.row}
            added = [row for line, row in rows.items() if not line.row]
            try:
                return edits.edit_rows(scenario, self.table, changed=changed, added=added, deleted=deleted), rows
            except ScenarioError as error:
                if not rows:
                    raise
                self._assign_problems(rows, error.problems)
        return scenario, rows

    def _assign_problems(self, rows: dict[Line, Any], problems: Sequence[Problem]) -> None:
        """Take the lines that the problems name out of `rows`. If they name none, as with a limit, take out all."""
        by_name: dict[str | None, list[Problem]] = {}
        for problem in problems:
            if problem.table == self.table:
                by_name.setdefault(problem.name, []).append(problem)
        named = [line for line, row in rows.items() if row.name in by_name]
        for line in named or list(rows):
            line.problems = by_name.get(rows.pop(line).name, list(problems[:1]))

    def _label(self, accepted: dict[Line, Any], deleted: list[str]) -> str:
        verb = "Delete" if not accepted else "Edit" if deleted or any(line.row for line in accepted) else "Add"
        names = [row.name for row in accepted.values()] + deleted
        noun = NOUNS[self.table]
        return f"{verb} {noun} {names[0]}" if len(names) == 1 else f"{verb} {wording.count(len(names), noun)}"


def _fallback_remark(accepted: Mapping[Line, Any]) -> str:
    """Fallback starts ticked, which is wrong for a pinned circuit."""
    firsts = (row for line, row in accepted.items() if getattr(row, "paths", ()) and not (line.row and line.row.paths))
    if names := [row.name for row in firsts if row.fallback]:
        return f"{wording.listing(names)} will reroute when no path is usable. For a pinned circuit, untick Fallback."
    return ""


def _aligned(lines: list[Line], typed: Sequence[Cells], defaults: Cells) -> list[Line]:
    """The grid's added rows have no identity, and deleting one shifts the rest. That must not read as renaming."""
    old, new = [repr(sorted(line.cells.items())) for line in lines], [repr(sorted(cells.items())) for cells in typed]
    aligned = []
    for _, old_start, old_end, new_start, new_end in SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        known = iter(lines[old_start:old_end])
        for cells in typed[new_start:new_end]:
            line = next(known, None) or Line({}, None, defaults)
            line.cells = dict(cells)
            aligned.append(line)
    return aligned
