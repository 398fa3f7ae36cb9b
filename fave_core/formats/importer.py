"""From users' files to a scenario.

Data flows one way: bytes -> grids of text (`readers`) -> drafts of rows (`tables`) -> a scenario (`assembly`).
The options and results are in `preview`; the parsers of typed text are in `quantities`.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from fave_core.errors import InputError, require
from fave_core.formats.options import check_options
from fave_core.formats.preview import Imported, ImportOptions, IncompleteImport, Kind, Preview
from fave_core.formats.report import Report
from fave_core.formats.scenario_file import EXAMPLES_FOLDER, example_names, read_file
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario

Source = tuple[str, bytes] | Any


def preview_import(sources: Iterable[Source], options: ImportOptions | None = None) -> Preview:
    """Read files together, and say what was understood, what is lacking and, once nothing is, the scenario.

    A source is a pair of a file's name and its bytes, a `catalogue.CatalogueEntry`, or a NetworkX graph. Bad input
    raises nothing: it is listed under `problems`, beside the tables that could be read.

    >>> files = [("links.csv", b"From,To,Speed\\nA,B,10G\\n")]
    >>> [question.option for question in preview_import(files).questions]
    ['failure_probability']
    >>> preview_import(files, ImportOptions(failure_probability="0.1%")).scenario.links[0].capacity
    10000.0
    """
    return _preview(sources, options or ImportOptions())


def import_scenario(
    *sources: Any,
    capacity: float | str | None = None,
    failure_probability: float | str | None = None,
    traffic: Any = None,
    flow_count: int | None = None,
    **options: Any,
) -> Imported:
    """Build a scenario from files of any known format, bundled examples, catalogue entries or a NetworkX graph.

    The keywords are the fields of `ImportOptions`. What the sources lack and no keyword supplies raises `InputError`.

    >>> import networkx as nx
    >>> import_scenario(nx.cycle_graph(4), capacity="10G", failure_probability=1e-3).scenario
    <Scenario '': 4 nodes, 4 links, 0 flows>
    """
    chosen = ImportOptions(
        capacity=capacity, failure_probability=failure_probability, traffic=traffic, flow_count=flow_count, **options
    )
    named = [_named_content(source) if isinstance(source, str | os.PathLike) else source for source in sources]
    return _finished(_preview(named, chosen))


def read_flows(name: str, content: bytes, scenario: Scenario) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """The flows in a table of prospects, in the scenario's unit, and the notices. Raises `InputError`.

    A row with the name and ends of an existing flow keeps that name, and takes from it what it leaves blank.
    """
    imported = _finished(_preview([(name, content)], ImportOptions(base=scenario, replace_flows=True), flows_only=True))
    return imported.scenario.flows, imported.notices


def table_fields(kind: Kind | None) -> dict[str, str]:
    """The fields that a column of such a table can be mapped to, each with a label for people."""
    from fave_core.formats.tables.columns import FIELDS

    return {name: field.label for name, field in FIELDS.get(kind, {}).items()}


def _preview(sources: Iterable[Source], options: ImportOptions, *, flows_only: bool = False) -> Preview:
    # Every command imports this module, and few of them need the readers.
    from fave_core.formats.assembly.rows import assemble
    from fave_core.formats.readers.sources import open_sources
    from fave_core.formats.tables.columns import REQUIRED
    from fave_core.formats.tables.sheet_checks import check_sheet
    from fave_core.formats.tables.table import understand_tables
    from fave_core.formats.tables.unused import report_unused_columns

    report, scenario = Report(), None
    with report.catching():
        options = check_options(options)
    if report.stopped:
        options = ImportOptions(base=options.base)  # The tables can still be shown.
    grids, saved = open_sources(sources, options, report)
    tables = understand_tables(grids, options, report, has_network=bool(saved or options.base), flows_only=flows_only)
    for table in tables:
        if table.kind in REQUIRED or "source" in table.columns:
            report_unused_columns(table, report)
        if table.grid.line_word == "row" and table.kind != "ignore":
            check_sheet(table, report)
    if not report.stopped:
        with report.catching():
            require(any(table.kind != "ignore" and table.rows for table in tables) or bool(saved), _NOTHING)
            scenario = assemble(tables, saved, options, report, flows_only=flows_only)
    previews = tuple(table.preview() for table in tables)
    return Preview(previews, report.notices(), *report.obstacles(), scenario, report.warnings())


_NOTHING = "There is no network or traffic in the files. Give rows under headings such as source, target, capacity."


def _finished(preview: Preview) -> Imported:
    if preview.scenario is None:
        raise IncompleteImport(preview)
    return Imported(preview.scenario, preview.notices, preview.warnings)


def _named_content(source: str | os.PathLike[str]) -> tuple[str, bytes]:
    path = Path(source)
    if str(source) in example_names() and not path.is_file():
        path = EXAMPLES_FOLDER / f"{source}.json"
    try:
        return path.name, read_file(path)
    except ValueError as error:  # such as a NUL in the name
        raise InputError(str(error)) from None
