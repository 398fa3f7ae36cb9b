"""From users' files to a scenario. `_preview` runs the stages that the package's head describes."""

import inspect
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fave_core.errors import InputError, require
from fave_core.formats.disk import read_file
from fave_core.formats.options import OPTIONS, ImportOptions, check_options
from fave_core.formats.preview import Imported, IncompleteImport, Preview
from fave_core.formats.report import Report
from fave_core.formats.scenario_file import EXAMPLES_FOLDER, example_names
from fave_core.formats.values.columns import FIELDS, Kind
from fave_core.formats.values.deal_terms import deal_columns
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario

if TYPE_CHECKING:
    from fave_core.formats.tables.planned_work import WorkTable
    from fave_core.formats.tables.table import Table

Source = tuple[str, bytes] | Any


def preview_import(sources: Iterable[Source], options: ImportOptions | None = None) -> Preview:
    r"""Read files together, and say what was understood, what is lacking and, once nothing is, the scenario.

    A source is a pair of a file's name and its bytes, a `catalogue.CatalogueEntry`, or a NetworkX graph. Bad input
    raises nothing: it is listed under `problems`, beside the tables that could be read.

    >>> files = [("links.csv", b"From,To,Speed\nA,B,10G\n")]
    >>> [question.option for question in preview_import(files).questions]
    ['failure_probability']
    >>> preview_import(files, ImportOptions(failure_probability="0.1%")).scenario.links[0].capacity
    10000.0
    """
    return _preview(sources, options or ImportOptions())


def import_scenario(*sources: Any, **options: Any) -> Imported:
    """Build a scenario from spreadsheets, routers' link-state databases, topology files or a NetworkX graph.

    Whatever could change a verdict is read, asked about in the error, or named in a warning.

    Parameters
    ----------
    *sources : path, (name, bytes) or networkx.Graph
        Read together, as one network. A bundled example's name or a catalogue entry will do too.
    **options
        The fields of `ImportOptions`.

    Returns
    -------
    Imported
        Its `scenario`, the `notices` of how it was read, and the `warnings` among them.

    Raises
    ------
    InputError
        If a source is faulty, or lacks something that no keyword supplies.

    Examples
    --------
    >>> import networkx as nx
    >>> import_scenario(nx.cycle_graph(4), capacity="10G", failure_probability=1e-3).scenario
    <Scenario '': 4 nodes, 4 links, 0 flows>
    """
    if unknown := sorted(options.keys() - OPTIONS.keys()):
        raise TypeError(f"import_scenario() got an unexpected keyword argument {unknown[0]!r}")
    chosen = ImportOptions(**{name: value for name, value in options.items() if value is not None})
    named = [_named_content(source) if isinstance(source, str | os.PathLike) else source for source in sources]
    preview = _preview(named, chosen)
    is_unsettled = not chosen.skip_unknown and any(it.name not in chosen.rename for it in preview.unknown_names)
    advice = "To say what an unknown name means, use --rename WRONG=RIGHT. --skip-unknown leaves those rows out."
    return _finished(preview, advice if is_unsettled else "")


def _spell_out_options(function: Any) -> None:
    """Show each option as a keyword of its own, with its help, to `help` and to notebooks."""
    signature = inspect.signature(function)
    parameters = [signature.parameters["sources"]]
    described = ""
    for option in fields(ImportOptions):
        default = getattr(ImportOptions(), option.name)
        default = None if default == {} else default
        parameter = inspect.Parameter(
            option.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=option.type
        )
        parameters.append(parameter)
        kind = re.sub(r"(\w+\.)+(?=\w)| \| None", "", inspect.formatannotation(option.type))
        described += f"\\1{option.name} : {kind}\n\\1    {OPTIONS[option.name].help}\n"
    function.__signature__ = signature.replace(parameters=parameters)
    function.__doc__ = re.sub(r"( *)\*\*options\n.*\n", described, function.__doc__ or "")


_spell_out_options(import_scenario)


def read_flows(
    name: str, content: bytes, scenario: Scenario, **corrections: Any
) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """Read the flows in a table of prospects, in the scenario's unit, and the notices. Raises `InputError`.

    A row with the name and ends of an existing flow keeps that name, and takes from it what it leaves blank.
    `corrections` are further options, such as `rename`.
    """
    return finished_flows(name, preview_flows(name, content, scenario, **corrections))


def preview_flows(name: str, content: bytes, scenario: Scenario, *, deals: bool = False, **corrections: Any) -> Preview:
    """Read a table of prospects. With `deals`, the columns that make it a pipeline are read too."""
    options = ImportOptions(base=scenario, replace_flows=True, **corrections)
    return _preview([(name, content)], options, flows_only=True, deals=deals)


def finished_flows(name: str, preview: Preview) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """Give the flows and the notices of `preview_flows`. Raises `InputError`."""
    imported = _finished(preview)
    require(bool(imported.scenario.flows), f"No flow is left in {name}. Give rows between two known nodes.")
    return imported.scenario.flows, imported.notices


def table_fields(kind: Kind | None) -> dict[str, str]:
    """List the fields that a column of such a table can be mapped to, each with a label for people."""
    return {name: field.label for name, field in FIELDS.get(kind, {}).items()}


def _preview(
    sources: Iterable[Source], options: ImportOptions, *, flows_only: bool = False, deals: bool = False
) -> Preview:
    # Every command imports this module, and few of them need the stages.
    from fave_core.formats.readers.sources import open_sources
    from fave_core.formats.tables.checks import check_table
    from fave_core.formats.tables.planned_work import split_off_work
    from fave_core.formats.tables.table import interpret_tables

    report = Report()
    with report.catching():
        options = check_options(options)
    if report.stopped:
        options = ImportOptions(base=options.base)  # The tables can still be shown.

    grids, saved = open_sources(sources, options, report)
    if not (report.stopped or report.databases) and (options.instance, options.level, options.area) != (None,) * 3:
        report.notice("There is no link-state database among the files, so no instance, level or area was chosen.")

    grids, work = split_off_work(grids, report)
    tables = interpret_tables(grids, options, report, has_network=bool(saved or options.base), flows_only=flows_only)
    for table in tables:
        if deals and table.kind == "flows":
            table.columns |= deal_columns(table.headings, table.columns.values())
        check_table(table, report)

    scenario = None
    if not report.stopped:
        with report.catching():
            scenario = _assemble(tables, work, saved, options, report, flows_only)
    return report.preview([table.preview() for table in tables], scenario)


def _assemble(
    tables: Sequence["Table"],
    work: Sequence["WorkTable"],
    saved: Sequence[Scenario],
    options: ImportOptions,
    report: Report,
    flows_only: bool,
) -> Scenario | None:
    """Return the scenario, or None where the report has questions or problems."""
    from fave_core.formats.assembly.finishing import finish
    from fave_core.formats.assembly.inputs import gather_inputs
    from fave_core.formats.assembly.network import join_network
    from fave_core.formats.assembly.stages import build_scenario
    from fave_core.formats.assembly.windows import with_planned_work
    from fave_core.formats.reimport.live_network import build_live_scenario, involves_routers

    inputs = gather_inputs(tables, saved, options, report, flows_only=flows_only, has_work=bool(work))
    scenario: Scenario | None = inputs.start
    if inputs.tables:
        is_live = involves_routers(inputs)
        scenario = build_live_scenario(inputs) if is_live else build_scenario(join_network(inputs), inputs)
    if scenario is not None and not flows_only:
        scenario = with_planned_work(scenario, work, inputs)
    return None if scenario is None or report.stopped else finish(scenario, inputs)


def _finished(preview: Preview, advice: str = "") -> Imported:
    if preview.scenario is None:
        raise IncompleteImport(preview, advice)
    return Imported(preview.scenario, preview.notices, preview.warnings, preview.changes)


def _named_content(source: str | os.PathLike[str]) -> tuple[str, bytes]:
    path = Path(source)
    if str(source) in example_names() and not path.is_file():
        path = EXAMPLES_FOLDER / f"{source}.json"
    try:
        return path.name, read_file(path)
    except ValueError as error:  # such as a NUL in the name
        raise InputError(str(error)) from None
