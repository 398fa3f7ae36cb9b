"""The scenario's own settings: from the base, a table of settings, the formats and the user."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from fave_core.errors import InputError, ScenarioError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values.quantities import quoted
from fave_core.model.document import FORMAT, VERSION, scenario_from_document
from fave_core.model.scenario import SETTINGS, TEXT_SETTINGS, TIME_SETTINGS, Scenario, slot_grid
from fave_core.model.shapes import with_clock

_JSON_KEYS = ("proposals", "upgraded_from", "proposal_terms", "deduction")
_KEYS = ("format", "version", *SETTINGS, *TIME_SETTINGS, *_JSON_KEYS)


def starting_scenario(
    base: Scenario | None, tables: Sequence[Table], options: ImportOptions, report: Report
) -> Scenario:
    """The base or an empty scenario, with the settings that the import will have."""
    stated: dict[str, Any] = {}
    # Earlier tables win over later ones, and the routers over all.
    tables = sorted(tables, key=lambda table: not table.grid.from_routers)
    for table in reversed(tables):
        stated |= _read(table, report) if table.kind == "settings" else table.grid.settings
    if base is None:
        main = next((table for table in tables if table.kind == "links"), tables[0])
        usual = {"name": PurePath(main.grid.file).stem, **({"unit": options.unit} if options.unit else {})}
        empty = {"format": FORMAT, "version": VERSION, "nodes": [], "links": [], "flows": []}
        try:
            base = scenario_from_document(empty | usual | stated)
        except ScenarioError as error:
            raise ScenarioError(error.problems, "The import's settings") from None
        if "routing" not in stated and not options.routing:
            report.notice("No routing is stated, so each flow takes one shortest path and parallel links are bundled.")
    elif any(key in stated and stated[key] != getattr(base, key) for key in ("routing", "parallel_links")):
        report.warn("The files state another routing than the scenario's. The scenario's was kept.")
    chosen = {key: getattr(options, key) for key in ("name", "routing", "parallel_links")}
    changes = {key: value for key, value in chosen.items() if value is not None}
    return _in_zone(replace(base, **changes) if changes else base, options.time_zone, report)


def _in_zone(scenario: Scenario, zone: str | None, report: Report) -> Scenario:
    """A scenario that has no time zone yet takes that of the files. Its series keep their moments."""
    if zone is None or zone == scenario.time_zone or scenario.time_zone != TIME_SETTINGS["time_zone"]:
        return scenario
    if scenario.nodes:
        report.warn(f"The scenario's time zone was UTC, and is now {zone}. Shapes and windows keep their local hours.")
    grid = slot_grid(scenario)
    return with_clock(scenario, start=grid.start.isoformat(), zone=zone) if grid else replace(scenario, time_zone=zone)


def _read(table: Table, report: Report) -> dict[str, Any]:
    texts: dict[str, str] = {}
    for _, cells in table.rows:
        key, value = (cells[at] if at < len(cells) else "" for at in (table.columns["setting"], table.columns["value"]))
        key = "_".join(key.lower().split())
        if key in _KEYS:
            texts[key] = texts.get(key, "") + value  # A long value runs on over several rows.
        else:
            report.warn(f"{table.name}: unknown settings were skipped", quoted(key))
    settings: dict[str, Any] = {key: text if key in TEXT_SETTINGS else text.strip() for key, text in texts.items()}
    for key in ("version", "synthetic_traffic", "slot_minutes", *_JSON_KEYS):
        if key in settings:
            try:
                settings[key] = json.loads(settings[key] if key in _JSON_KEYS else settings[key].lower())
            except (ValueError, RecursionError):
                raise InputError(f"{table.name}: the value of {key!r} is damaged. Remove its rows.") from None
    originals = settings.pop("upgraded_from", {})
    proposals = settings.get("proposals")
    require(isinstance(originals, dict), f"{table.name}: the value of 'upgraded_from' is damaged. Remove its rows.")
    for proposal in proposals if isinstance(proposals, list) else ():
        if isinstance(proposal, dict) and str(proposal.get("name")) in originals:
            proposal["upgraded_from"] = originals[str(proposal.get("name"))]
    return settings
