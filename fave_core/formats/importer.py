"""From users' files to a scenario.

Data flows one way: bytes -> grids of text (`readers`) -> drafts of rows (`tables`) -> a scenario (`assembly`).
The options and results are in `preview`; the parsers of typed text are in `quantities`.
"""

import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from fave_core.errors import InputError, require
from fave_core.formats.disk import read_file
from fave_core.formats.options import (
    DEFAULT_PEAK_UTILIZATION,
    DEFAULT_PERCENTILE,
    Directions,
    ImportOptions,
    TableChoice,
    check_options,
)
from fave_core.formats.preview import Imported, IncompleteImport, Preview
from fave_core.formats.report import Report
from fave_core.formats.scenario_file import EXAMPLES_FOLDER, example_names
from fave_core.formats.values.columns import Kind
from fave_core.formats.values.paths import PathNodes
from fave_core.model.rows import Flow
from fave_core.model.scenario import ParallelLinks, Routing, Scenario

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


def import_scenario(
    *sources: Any,
    capacity: float | str | None = None,
    failure_probability: float | str | None = None,
    availability_target: float | str | None = None,
    traffic: Literal["gravity"] | None = None,
    flow_count: int | None = None,
    peak_utilization: float = DEFAULT_PEAK_UTILIZATION,
    rng_seed: int = 1,
    percentile: float = DEFAULT_PERCENTILE,
    base: Scenario | None = None,
    replace_flows: bool = False,
    name: str | None = None,
    unit: str | None = None,
    tables: Mapping[str, TableChoice] | None = None,
    directions: Directions | None = None,
    mirror_flows: bool = False,
    live_only: bool = False,
    routing: Routing | None = None,
    parallel_links: ParallelLinks | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    instance: str | None = None,
    level: int | None = None,
    area: str | int | None = None,
    remove_vanished: bool | Collection[str] = False,
    cut_rate: float | str | None = None,
    repair_hours: float | str | None = None,
    reference_bandwidth: float | str | None = None,
    path_nodes: PathNodes | None = None,
    fallback: bool | None = None,
) -> Imported:
    """Build a scenario from spreadsheets, routers' link-state databases, topology files or a NetworkX graph.

    Whatever could change a verdict is read, asked about in the error, or named in a warning.

    Parameters
    ----------
    *sources : path, (name, bytes) or networkx.Graph
        Read together, as one network. A bundled example's name or a catalogue entry will do too.
    capacity : float or str, optional
        For links that have none: in the scenario's unit, or as typed, such as "10G" or "unlimited".
    failure_probability : float or str, optional
        For links and risk groups that have none.
    availability_target : float or str, default 0.999
        For flows that have none. "best effort" is 0.
    traffic : {"gravity"}, optional
        Generate flows where the sources have none.
    flow_count : int, optional
        How many flows to generate; by default one for every connected pair.
    peak_utilization : float, default 0.5
        The busiest link's load under generated traffic.
    rng_seed : int, default 1
        The generator seed of generated traffic.
    percentile : float, default 99
        The percentile, from 0 to 100, to which a time series is reduced.
    base : Scenario, optional
        A scenario to add to. A row with the name of one of its rows updates that row.
    replace_flows : bool, default False
        Drop the flows of `base`, or of a scenario file, for those imported.
    name : str, optional
        The scenario's name.
    unit : str, default "Mbit/s"
        The unit of rates that state none, and of a new scenario.
    tables : mapping of str to TableChoice, optional
        Corrections to a table's kind, columns and unit, by the name of its file or sheet.
    directions : {"duplex", "paired", "one-way"}, optional
        What a row of links is. With "paired", two rows that mirror each other are one duplex link.
    mirror_flows : bool, default False
        Give each flow that has no return flow an equal one.
    live_only : bool, default False
        Leave out ceased flows, and links whose status is not known to be live.
    routing : {"shortest-path", "ecmp", "max-flow"}, optional
        Overrides what the sources state.
    parallel_links : {"bundle", "separate"}, optional
        Overrides what the sources state.
    decimal : {".", ","}, optional
        The decimal mark, where a number such as 2,500 could be read either way.
    encoding : str, optional
        The code page of text that is not Unicode, such as "cp1250".
    instance : str, optional
        The IS-IS instance, OSPF process or VRF to read, where a dump holds several.
    level : {1, 2}, optional
        The IS-IS level to read; by default 2, where there is one.
    area : str or int, optional
        The OSPF area to read; by default 0, where there is one. "all" reads every area as one.
    remove_vanished : bool or collection of str, default False
        Remove all, or the named ones, of the links of `base` that a dump lacks. They may only be down.
    cut_rate : float or str, optional
        Fibre cuts a year for each 1,000 km. It gives links that have no failure probability one, by length or delay.
    repair_hours : float or str, optional
        The time to repair a cut. Needed with `cut_rate`, and kept as those links' `mttr_hours`.
    reference_bandwidth : float or str, optional
        Links that have no capacity get this rate over their metric.
    path_nodes : {"links", "waypoints"}, optional
        What nodes listed hop by hop in a path mean: the links between them, or waypoints on a route that heals.
    fallback : bool, optional
        Whether flows take the ordinary route when none of their paths is usable, where no Fallback column says.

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
    chosen = ImportOptions(
        capacity=capacity,
        failure_probability=failure_probability,
        availability_target=availability_target,
        traffic=traffic,
        flow_count=flow_count,
        peak_utilization=peak_utilization,
        rng_seed=rng_seed,
        percentile=percentile,
        base=base,
        replace_flows=replace_flows,
        name=name,
        unit=unit,
        tables=tables or {},
        directions=directions,
        mirror_flows=mirror_flows,
        live_only=live_only,
        routing=routing,
        parallel_links=parallel_links,
        decimal=decimal,
        encoding=encoding,
        instance=instance,
        level=level,
        area=area,
        remove_vanished=remove_vanished,
        cut_rate=cut_rate,
        repair_hours=repair_hours,
        reference_bandwidth=reference_bandwidth,
        path_nodes=path_nodes,
        fallback=fallback,
    )
    named = [_named_content(source) if isinstance(source, str | os.PathLike) else source for source in sources]
    return _finished(_preview(named, chosen))


def read_flows(name: str, content: bytes, scenario: Scenario) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """Read the flows in a table of prospects, in the scenario's unit, and the notices. Raises `InputError`.

    A row with the name and ends of an existing flow keeps that name, and takes from it what it leaves blank.
    """
    imported = _finished(_preview([(name, content)], ImportOptions(base=scenario, replace_flows=True), flows_only=True))
    return imported.scenario.flows, imported.notices


def table_fields(kind: Kind | None) -> dict[str, str]:
    """List the fields that a column of such a table can be mapped to, each with a label for people."""
    from fave_core.formats.values.columns import FIELDS

    return {name: field.label for name, field in FIELDS.get(kind, {}).items()}


def _preview(sources: Iterable[Source], options: ImportOptions, *, flows_only: bool = False) -> Preview:
    # Every command imports this module, and few of them need the readers.
    from fave_core.formats.assembly.rows import assemble
    from fave_core.formats.readers.sources import open_sources
    from fave_core.formats.tables.checks import check_sheet, report_unused_columns
    from fave_core.formats.tables.table import interpret_tables
    from fave_core.formats.values.columns import REQUIRED

    report, scenario = Report(), None
    with report.catching():
        options = check_options(options)
    if report.stopped:
        options = ImportOptions(base=options.base)  # The tables can still be shown.
    grids, saved = open_sources(sources, options, report)
    if not (report.stopped or report.databases) and (options.instance, options.level, options.area) != (None,) * 3:
        report.notice("There is no link-state database among the files, so no instance, level or area was chosen.")
    tables = interpret_tables(grids, options, report, has_network=bool(saved or options.base), flows_only=flows_only)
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
    return Preview(
        previews,
        report.notices(),
        *report.questions_and_problems(),
        scenario,
        report.warnings(),
        report.assumptions(),
        report.databases,
        report.changes,
    )


_NOTHING = "There is no network or traffic in the files. Give rows under headings such as source, target, capacity."


def _finished(preview: Preview) -> Imported:
    if preview.scenario is None:
        raise IncompleteImport(preview)
    return Imported(preview.scenario, preview.notices, preview.warnings, preview.changes)


def _named_content(source: str | os.PathLike[str]) -> tuple[str, bytes]:
    path = Path(source)
    if str(source) in example_names() and not path.is_file():
        path = EXAMPLES_FOLDER / f"{source}.json"
    try:
        return path.name, read_file(path)
    except ValueError as error:  # such as a NUL in the name
        raise InputError(str(error)) from None
