"""The `import` and `export` commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from fave_core.cli.output import notify, print_table, say
from fave_core.errors import require, suggestion
from fave_core.formats.disk import write_atomically
from fave_core.formats.export import EXPORT_FORMATS, export_scenario, template_workbook
from fave_core.formats.importer import import_scenario
from fave_core.formats.options import DEFAULT_PEAK_UTILIZATION, DEFAULT_PERCENTILE, EVERY_TABLE, TableChoice
from fave_core.formats.readers.catalogue import catalogue_entry, search_catalogue
from fave_core.formats.scenario_file import load_scenario, save_scenario
from fave_core.formats.values.quantities import parse_number, parse_percentage
from fave_core.text import wording

DECIMAL_MARKS = {"point": ".", "comma": ","}
# A peak utilization with no percent sign is a share. From 500% up, the sign was more likely forgotten.
MAX_BARE_UTILIZATION = 5


def _option(metavar: str, help: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=help, show_default=False)


def import_command(
    files: Annotated[list[str] | None, typer.Argument(metavar="FILE...", help="Read together, as one network.")] = None,
    output: Annotated[Path | None, _option("SCENARIO", "The scenario file to write.", "--output", "-o")] = None,
    capacity: Annotated[str | None, _option("C", "For links that have none: 10000, 10G or unlimited.")] = None,
    failure_probability: Annotated[str | None, _option("P", "For links and risk groups that have none.")] = None,
    availability_target: Annotated[
        str | None, _option("T", "For flows that have none: 99.9% (the default) or best effort.")
    ] = None,
    traffic: Annotated[str | None, _option("gravity", "Generate flows where the files have none.")] = None,
    flow_count: Annotated[int | None, _option("N", "Flows to generate; by default every connected pair.")] = None,
    peak_utilization: Annotated[
        str, typer.Option(metavar="U", help="The busiest link's load under generated traffic: 0.5 or 50%.")
    ] = str(DEFAULT_PEAK_UTILIZATION),
    rng_seed: Annotated[int, typer.Option(metavar="N", help="The generator seed of generated traffic.")] = 1,
    percentile: Annotated[
        float, typer.Option(metavar="Q", help="A time series is reduced to it.")
    ] = DEFAULT_PERCENTILE,
    unit: Annotated[str | None, _option("RATE", "Of rates that state none; Mbit/s by default.")] = None,
    kind: Annotated[
        list[str] | None, _option("[TABLE=]KIND", "links, nodes, flows, risk_groups, matrix, series or ignore.")
    ] = None,
    column: Annotated[list[str] | None, _option("[TABLE:]FIELD=HEADING", "The column that holds a field.")] = None,
    directions: Annotated[
        str | None, _option("duplex|paired|one-way", "What a row of links is; paired joins rows that mirror.")
    ] = None,
    mirror_flows: Annotated[
        bool, typer.Option("--mirror-flows", help="Add the return flows that are missing.")
    ] = False,
    path_nodes: Annotated[
        str | None, _option("links|waypoints", "Whether nodes listed hop by hop pin a path to the links between them.")
    ] = None,
    fallback: Annotated[
        bool | None,
        typer.Option(
            "--fallback/--no-fallback",
            help="Whether flows reroute when none of their paths is usable, where the file does not say.",
            show_default=False,
        ),
    ] = None,
    live_only: Annotated[bool, typer.Option("--live-only", help="Leave out rows that are not in service.")] = False,
    replace_flows: Annotated[bool, typer.Option("--replace-flows", help="Drop a scenario file's own flows.")] = False,
    routing: Annotated[str | None, _option("shortest-path|ecmp|max-flow", "The routing policy.")] = None,
    parallel_links: Annotated[str | None, _option("bundle|separate", "How parallel links carry traffic.")] = None,
    decimal: Annotated[str | None, _option("point|comma", "The decimal mark, where 2,500 could be either.")] = None,
    encoding: Annotated[str | None, _option("CODE_PAGE", "Of text that is not Unicode, such as cp1250.")] = None,
    instance: Annotated[str | None, _option("NAME", "The IS-IS instance, OSPF process or VRF of a dump.")] = None,
    level: Annotated[int | None, _option("1|2", "The IS-IS level of a dump; 2 by default.")] = None,
    area: Annotated[str | None, _option("ID|all", "The OSPF area of a dump; 0 by default.")] = None,
    remove_vanished: Annotated[
        bool, typer.Option("--remove-vanished", help="Remove the scenario's links that a new dump lacks.")
    ] = False,
    cut_rate: Annotated[
        str | None, _option("N", "Cuts a year for each 1,000 km, for links with no probability.")
    ] = None,
    repair_time: Annotated[
        str | None, _option("HOURS", "The time to repair a cut, kept as MTTR. Goes with --cut-rate.")
    ] = None,
    reference_bandwidth: Annotated[
        str | None, _option("C", "Links with no capacity get this rate over their metric.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be imported, and write nothing.")] = False,
    name: Annotated[str | None, _option("TEXT", "The scenario's name.")] = None,
    catalogue: Annotated[str | None, _option("KEY", "Start from this topology, such as topozoo/Surfnet.")] = None,
    search: Annotated[str | None, _option("WORDS", "Only list the catalogue's topologies that match.")] = None,
) -> None:
    """Build a scenario from spreadsheets, routers' databases and topology files.

    Reads CSV, workbooks, IS-IS and OSPF databases, Cisco plan files, GML, GraphML and more, recognised by content.
    A scenario among the files is added to. Defaults fill in only what the files lack, and each one gets a notice.

    Example: fave import links.csv flows.csv -o network.json --failure-probability 0.001
    """
    if search is not None:
        return _list_catalogue(search)
    require(bool(files or catalogue), "There is nothing to import. Give files, or --catalogue KEY.")
    require(bool(output or dry_run), "There is nowhere to write the scenario. Add -o SCENARIO, as in -o network.json.")
    for file in map(Path, files or ()):
        is_input = output is not None and output.suffix != ".json" and file.resolve() == output.resolve()
        require(not is_input, f"{output} is one of the files to read. Give the scenario another name.")
    # The import checks these words itself, and suggests the right one.
    choices: dict[str, Any] = {
        "traffic": traffic,
        "directions": directions,
        "path_nodes": path_nodes,
        "routing": routing,
        "parallel_links": parallel_links,
        "decimal": DECIMAL_MARKS.get(decimal or "", decimal),
    }
    imported = import_scenario(
        *([catalogue_entry(catalogue)] if catalogue else []),
        *(files or ()),
        capacity=capacity,
        failure_probability=failure_probability,
        availability_target=availability_target,
        flow_count=flow_count,
        peak_utilization=_peak_utilization(peak_utilization),
        rng_seed=rng_seed,
        percentile=percentile,
        unit=unit,
        tables=_table_choices(kind or [], column or []),
        mirror_flows=mirror_flows,
        fallback=fallback,
        live_only=live_only,
        replace_flows=replace_flows,
        encoding=encoding,
        name=name,
        instance=instance,
        level=level,
        area=area,
        remove_vanished=remove_vanished,
        cut_rate=cut_rate,
        repair_hours=repair_time,
        reference_bandwidth=reference_bandwidth,
        **choices,
    )
    scenario = imported.scenario
    if output and not dry_run:
        save_scenario(scenario, output)
    for notice in imported.notices:
        notify(f"{'Warning' if notice in imported.warnings else 'Notice'}: {notice}")
    if imported.changes:
        changes = ((it.kind, it.table.replace("_", " "), it.name, it.detail) for it in imported.changes)
        print_table(("Change", "Table", "Name", "Detail"), changes)
    rows = {"node": scenario.nodes, "link": scenario.links, "flow": scenario.flows, "risk group": scenario.risk_groups}
    counts = [wording.count(len(table), noun) for noun, table in rows.items() if table or noun != "risk group"]
    outcome = "Nothing was written. The scenario would have" if dry_run else f"Wrote {output}:"
    return say(f"{outcome} {wording.listing(counts)}.")


def export_command(
    output: Annotated[
        Path, _option("FILE", "Ending in .json, .xlsx, .zip (CSV tables) or .graphml.", "--output", "-o")
    ],
    source: Annotated[str | None, typer.Argument(metavar="SCENARIO", help="A scenario file, or an example.")] = None,
    template: Annotated[bool, typer.Option("--template", help="Write a workbook to fill in instead.")] = False,
) -> None:
    """Write a scenario as a workbook, CSV tables, GraphML or JSON.

    Example: fave export abilene -o abilene.xlsx
    """
    formats = {format.suffix: key for key, format in EXPORT_FORMATS.items()}
    suffix = output.suffix.lower()
    hint = " CSV tables come in a .zip." if suffix == ".csv" else suggestion(suffix, formats)
    require(suffix in formats, f"Cannot tell the format of {output}.{hint} End it in one of: {', '.join(formats)}.")
    require(template != bool(source), "Give either a scenario or --template.")
    require(not template or suffix == ".xlsx", "The template is a workbook. End its name in .xlsx.")
    write_atomically(output, export_scenario(load_scenario(source), formats[suffix]) if source else template_workbook())
    say(f"Wrote {output}.", EXPORT_FORMATS[formats[suffix]].holds if source else "Fill it in, then `fave import` it.")


def _list_catalogue(query: str) -> None:
    entries = search_catalogue(query)
    require(bool(entries), f"No topology matches {query!r}. Try a city, an operator, or fewer words.")
    rows = ((each.key, each.collection, each.node_count, each.link_count) for each in entries)
    print_table(("Key", "Collection", "Nodes", "Links"), rows)


def _peak_utilization(text: str) -> float:
    share = parse_percentage(text) if "%" in text else parse_number(text)
    is_clear = "%" in text or share < MAX_BARE_UTILIZATION
    require(is_clear, f"A peak utilization of {text} may be meant in percent. Write it as {text}%.")
    return share


def _table_choices(kinds: list[str], columns: list[str]) -> dict[str, TableChoice]:
    """TABLE is a file's or a sheet's name. A choice that names no table applies to all."""
    chosen_kinds: dict[str, Any] = {}
    mappings: dict[str, dict[str, str | None]] = {}
    for text in kinds:
        table, _, kind = text.rpartition("=")
        chosen_kinds[Path(table).name or EVERY_TABLE] = kind
    for text in columns:
        where, sign, heading = text.partition("=")
        require(bool(sign), f"--column {text} lacks a heading. Write FIELD=HEADING, as in capacity=Speed.")
        table, _, field = where.rpartition(":")
        mappings.setdefault(Path(table).name or EVERY_TABLE, {})[field.strip()] = heading or None
    return {
        table: TableChoice(kind=chosen_kinds.get(table), columns=mappings.get(table, {}))
        for table in (*chosen_kinds, *mappings)
    }
