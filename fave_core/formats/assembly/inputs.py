"""What every stage of the assembly reads, and none changes."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fave_core.errors import require
from fave_core.formats.assembly.settings import starting_scenario
from fave_core.formats.options import ImportOptions
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft, draft_rows
from fave_core.formats.tables.series import series_flows
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.traffic import matrix_flows
from fave_core.model.rows import ROW_TYPES
from fave_core.model.scenario import Scenario
from fave_core.text import wording

TRAFFIC_KINDS = ("flows", "matrix", "series")


@dataclass(frozen=True, kw_only=True)
class Inputs:
    start: Scenario  # the scenario that is added to, or an empty one, with the settings that the result will have
    existing: Mapping[str, Mapping[str, Any]]  # those of its rows that a draft can update, by table and name
    keeps_flows: bool
    flows_only: bool  # as for a table of prospects
    tables: Sequence[Table]
    exports: frozenset[str]  # the workbooks and archives that FAVE wrote, whose cells are taken as they are
    options: ImportOptions
    report: Report

    def tables_of(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]

    def drafts(self, table: Table, nodes: Container[str] = ()) -> list[Draft]:
        """`nodes` holds the known names in lower case, for a time series that names them in its headings."""
        unit = self.start.unit
        if table.kind == "matrix":
            return matrix_flows(table, unit, self.options, self.report)
        if table.kind == "series":
            return series_flows(table, self.start, nodes, self.options, self.report)
        return draft_rows(table, unit, self.options, self.report, verbatim=_container(table) in self.exports)


def gather_inputs(
    tables: Sequence[Table],
    saved: Sequence[Scenario],
    options: ImportOptions,
    report: Report,
    *,
    flows_only: bool,
    has_work: bool,
) -> Inputs:
    """`saved` are the scenario files among the sources, and `has_work` says that some list planned work."""
    tables = [table for table in tables if table.kind != "ignore"]
    has_content = any(table.rows for table in tables) or bool(saved)
    require(
        has_content or not has_work or bool(options.base), "Planned work needs a network. Import it with a scenario."
    )
    require(
        has_content or has_work,
        "There is no network or traffic in the files. Give rows under headings such as source, target, capacity.",
    )
    bases = [*filter(None, [options.base]), *saved]
    require(len(bases) < 2, "A scenario file cannot be added to another scenario. Import it on its own.")
    traffic = [table for table in tables if table.kind in TRAFFIC_KINDS]
    if flows_only:
        report.notice_any("Only flows were read, not", [it.name for it in tables if it.kind not in TRAFFIC_KINDS])
        require(any(table.rows for table in traffic), "There are no flows in it. Give source, target and demand.")
        tables = traffic

    start = starting_scenario(bases[0] if bases else None, tables, options, report)
    existing = {table: {row.name: row for row in getattr(start, table)} for table in ROW_TYPES}
    keeps_flows = not (options.replace_flows and traffic)
    if not keeps_flows and not flows_only and start.flows:
        report.notice(f"The scenario's {wording.count(len(start.flows), 'flow')} were replaced by those imported.")
        existing["flows"] = {}
    return Inputs(
        start=start,
        existing=existing,
        keeps_flows=keeps_flows,
        flows_only=flows_only,
        tables=tables,
        exports=frozenset(_container(table) for table in tables if table.kind == "settings"),
        options=options,
        report=report,
    )


def _container(table: Table) -> str:
    return table.grid.file.rpartition("/")[0] or table.grid.file
