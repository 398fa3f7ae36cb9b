"""From rows of planned work to the scenario's windows. Each job keeps only its latest notice."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from fave_core.errors import errors_about, suggestion
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.naming import RENAMED, NameIndex
from fave_core.formats.tables.planned_work import THINGS, WorkRow, WorkTable, is_cancelled, work_rows
from fave_core.formats.values.names import Namer, clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.times import parse_time
from fave_core.formats.values.words import yes_or_no
from fave_core.model.risks import elements
from fave_core.model.rows import Window
from fave_core.model.scenario import Scenario
from fave_core.model.slots import parse_moment, time_zone
from fave_core.model.windows import plain_names

_DOWN = re.compile("(full|hard|total|service)?(outage|down|downtime|interruption)|serviceaffecting|sa")
_UP = re.compile("no(ne|impact|outage)?|nonserviceaffecting|nsa|hitless")
_LESS_PROTECTED = re.compile("reducedredundancy|lossofredundancy|atrisk")


def with_planned_work(scenario: Scenario, tables: Sequence[WorkTable], inputs: Inputs) -> Scenario:
    if not tables:
        return scenario
    report = inputs.report
    things = _Things(scenario, inputs)
    windows = list(scenario.windows)
    # By job, the latest notice so far: a cancellation leaves no window to show that it came.
    latest = {window.job: window for window in windows if window.job}
    from_tables: set[str] = set()
    for table in tables:
        is_export = (table.grid.file.rpartition("/")[0] or table.grid.file) in inputs.exports
        rows = list(work_rows(table, scenario.time_zone, inputs.options, report, is_export=is_export))
        for notice in _notices(rows):
            with report.catching(), errors_about(notice[0].place):
                head = _window(notice[0], is_export)
                if head.job in latest and _is_older(head, latest[head.job]):
                    report.notice("Notices were skipped, since there is a later one of the same job", quoted(head.name))
                    continue
                earlier = [each for each in windows if _is_same_job(head, each) and each.name not in from_tables]
                at = windows.index(earlier[0]) if earlier else len(windows)
                windows = [each for each in windows if each not in earlier]
                namer = Namer(each.name for each in windows)
                fresh = [
                    replace(each, name=namer.unique(each.name if is_export or not earlier else earlier[0].name))
                    for each in _windows(notice, earlier, things, is_export)
                ]
                windows[at:at] = fresh
                if head.job:
                    latest[head.job] = head
                else:
                    from_tables |= {each.name for each in fresh}
                _report(inputs, head, earlier, fresh, is_cancelled(notice[0].cells))
    return replace(scenario, windows=tuple(windows))


def _report(inputs: Inputs, head: Window, earlier: list[Window], fresh: list[Window], cancelled: bool) -> None:
    if earlier or fresh:
        verb = "replaced" if earlier and fresh else "added" if fresh else "removed"
        inputs.report.notice(f"Maintenance windows were {verb}", *(quoted(each.name) for each in fresh or earlier))
    elif cancelled:
        inputs.report.notice("Work that is cancelled was left out", quoted(head.name))


def _notices(rows: Sequence[WorkRow]) -> list[list[WorkRow]]:
    """The rows that speak of one job at one time of writing. A row with neither job nor name stands alone."""
    times = defaultdict(set)
    for row in rows:
        if "job" not in row.cells and not is_cancelled(row.cells):
            times[row.cells.get("name")].add((row.start, row.hours))
    notices = defaultdict(list)
    for given in rows:
        row = given
        # Each of a name's several times gets a name of its own, by which the next import finds it again.
        if (name := row.cells.get("name")) and row.start and len(times[name]) > 1:
            row = row._replace(cells=row.cells | {"name": _with_time(name, row.start)})
        identity = row.cells.get("job") or row.cells.get("name") or row.place
        notices[identity, row.cells.get("sequence"), row.cells.get("issued")].append(row)
    return list(notices.values())


def _window(row: WorkRow, is_export: bool) -> Window:
    """With nothing down yet. An export's own texts come back as they were."""
    cells = row.cells
    start = row.start or datetime(2000, 1, 1)
    thing = next((cells[field] for field in THINGS if field in cells), "Work")
    sequence = cells.get("sequence", "").strip()
    issued = cells.get("issued")
    return Window(
        name=cells["name"]
        if is_export and "name" in cells
        else clean_name(cells.get("name", "")) or _with_time(thing, start),
        start=cells["start"] if is_export and _is_iso(cells.get("start", "")) else start.isoformat(),
        hours=row.hours or 1.0,
        down=(),
        job=cells.get("job"),
        sequence=int(sequence) if sequence.isdecimal() else None,
        issued=issued if issued is None or _is_iso(issued) else parse_time(issued).isoformat(),
    )


def _with_time(name: str, start: datetime) -> str:
    return f"{clean_name(name)} {start:%Y-%m-%d %H:%M}"


def _is_iso(text: str) -> bool:
    return bool(re.fullmatch(r"[12]\d{3}-\d\d-\d\d(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?", text))


def _is_older(notice: Window, other: Window) -> bool:
    if notice.sequence is not None and other.sequence is not None and notice.sequence != other.sequence:
        return notice.sequence < other.sequence
    issued, others = (parse_moment(it.issued, time_zone("UTC")) if it.issued else None for it in (notice, other))
    return issued is not None and others is not None and issued < others


def _is_same_job(notice: Window, window: Window) -> bool:
    if notice.job and window.job:
        return notice.job == window.job
    return notice.name == window.name


def _windows(notice: Sequence[WorkRow], earlier: list[Window], things: "_Things", is_export: bool) -> Iterator[Window]:
    """One for each of the job's times."""
    by_time = defaultdict(list)
    for row in notice:
        if not is_cancelled(row.cells):
            by_time[row.cells.get("name"), row.start, row.hours].append(row)
    for rows in by_time.values():
        window = _window(rows[0], is_export)
        down = [name for row in rows for name in things.down(row)]
        if not is_export and not any(row.cells.keys() & THINGS for row in rows):
            down = [name for each in earlier for name in each.down]
            outcome = "keeps the circuits of its earlier notice" if down else "was left out"
            things.report.warn(f"Work that names no circuit or router {outcome}", quoted(window.name))
        if down or is_export:
            yield replace(window, down=tuple(dict.fromkeys(down)))


class _Things:
    """Finds the links, nodes and risk groups that rows take down."""

    def __init__(self, scenario: Scenario, inputs: Inputs) -> None:
        self.report = inputs.report
        self._rename = inputs.options.rename
        every = elements(scenario)
        self._spelling = {each.qualified_name: name for each, name in zip(every, plain_names(every), strict=True)}
        self._indexes = {
            kind: NameIndex(kind, (each.name for each in every if each.kind == kind), self.report)
            for kind in ("link", "node", "group")
        }

    def down(self, row: WorkRow) -> list[str]:
        field, *others = [field for field in THINGS if field in row.cells] or [""]
        if not field:
            return []
        text = row.cells[field]
        if others:
            beside = f"{quoted(row.cells[others[0]])} beside {quoted(text)} in {row.place}"
            self.report.warn("Only the first thing that a row names was taken down. Give each a row", beside)
        if not self._goes_down(row, text):
            return []
        names = [text] if self._find(text, field) else list(filter(None, map(clean_name, re.split(r"[,;\n]", text))))
        found = [(name, self._find(name, field) or self._renamed(name, field, row.place)) for name in names]
        for name in (name for name, known in found if not known):
            hint = suggestion(name, self._spelling.values()).strip()
            case = f"{quoted(name)} in {row.place}" + (f" ({hint})" if hint else "")
            self.report.warn("Circuits and routers that the scenario lacks were left out of the work", case)
        return [known for _, known in found if known]

    def _goes_down(self, row: WorkRow, text: str) -> bool:
        stated = row.cells.get("impact", "")
        impact = re.sub("[^a-z]", "", stated.lower())
        if _UP.fullmatch(impact) or yes_or_no(stated) is False:
            self.report.notice("Circuits with no impact are not down", quoted(text))
            return False
        if _LESS_PROTECTED.fullmatch(impact):
            self.report.warn(
                "Circuits that only lose their provider's protection count as up, at their usual risk", quoted(text)
            )
            return False
        if row.has_impact and not (_DOWN.fullmatch(impact) or yes_or_no(stated)):
            case = f"{quoted(text)} ({quoted(stated) if stated else 'none is given'})"
            self.report.warn("Circuits whose impact is unclear were taken as down", case)
        return True

    def _find(self, name: str, field: str) -> str | None:
        """A column's heading says which kind is meant, where two things share a name."""
        if name in self._spelling:
            return self._spelling[name]
        kinds = sorted(self._indexes, key=lambda kind: kind != field)
        for exact in (True, False):
            for kind in kinds:
                if known := self._indexes[kind].find(name, exact=exact):
                    return self._spelling[f"{kind}:{known}"]
        return None

    def _renamed(self, name: str, field: str, place: str) -> str | None:
        self.report.renamed |= {name} & self._rename.keys()
        if known := self._find(self._rename.get(name) or "", field):
            self.report.notice(RENAMED, f"{quoted(name)} as {quoted(known)} in {place}")
        return known
