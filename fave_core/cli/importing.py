"""The `import` and `export` commands."""

import inspect
from pathlib import Path
from typing import Annotated, Any

import typer

from fave_core.cli.output import notify, print_table, say
from fave_core.errors import require, suggestion
from fave_core.formats.disk import write_atomically
from fave_core.formats.export import EXPORT_FORMATS, export_scenario, template_workbook
from fave_core.formats.importer import import_scenario
from fave_core.formats.options import (
    EVERY_TABLE,
    OPTIONS,
    ImportOptions,
    TableChoice,
)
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
    kind: Annotated[
        list[str] | None,
        _option("[TABLE=]KIND", "links, nodes, flows, risk_groups, matrix, series, profiles or ignore."),
    ] = None,
    column: Annotated[list[str] | None, _option("[TABLE:]FIELD=HEADING", "The column that holds a field.")] = None,
    rename: Annotated[
        list[str] | None, _option("WRONG=RIGHT", "What an unknown name means. With no RIGHT, its rows are skipped.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what would be imported, and write nothing.")] = False,
    catalogue: Annotated[str | None, _option("KEY", "Start from this topology, such as topozoo/Surfnet.")] = None,
    search: Annotated[str | None, _option("WORDS", "Only list the catalogue's topologies that match.")] = None,
    **options: Any,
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
    options |= {
        "tables": _table_choices(kind or [], column or []),
        "rename": _renames(rename or []),
        "peak_utilization": _peak_utilization(options["peak_utilization"]),
        "decimal": DECIMAL_MARKS.get(options["decimal"], options["decimal"]),
    }
    imported = import_scenario(*([catalogue_entry(catalogue)] if catalogue else []), *(files or ()), **options)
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


def _add_import_options(command: Any) -> None:
    """Gives the command a flag for each option that has one. Typer reads them from its signature."""
    signature = inspect.signature(command)
    files, output, *own, _ = signature.parameters.values()
    flags = []
    for name, option in OPTIONS.items():
        if option.parse is None:
            continue
        default = getattr(ImportOptions(), name)
        default = default if default is None else option.parse(default)
        flag = typer.Option(
            option.flag or f"--{name.replace('_', '-')}",
            metavar=None if option.parse is bool else option.metavar,
            help=option.help,
            show_default=bool(default),
        )
        flags.append(output.replace(name=name, default=default, annotation=Annotated[option.parse | None, flag]))
    command.__signature__ = signature.replace(parameters=[files, output, *flags, *own])
    command.__annotations__ |= {flag.name: flag.annotation for flag in flags}


_add_import_options(import_command)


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


def _renames(texts: list[str]) -> dict[str, str | None]:
    renames = {}
    for text in texts:
        wrong, sign, right = text.partition("=")
        require(bool(sign), f"--rename {text} lacks the right name. Write WRONG=RIGHT, as in Olso=Oslo.")
        renames[wrong.strip()] = right.strip() or None
    return renames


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
