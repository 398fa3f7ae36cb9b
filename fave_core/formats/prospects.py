"""A table of prospects: flows whose ends may be sites, and the deals that its rows make up."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

from fave_core.errors import errors_about, require
from fave_core.formats.importer import finished_flows, preview_flows
from fave_core.formats.preview import DealCells, Preview
from fave_core.formats.values.deal_terms import parse_chance, parse_month, parse_pin, shows_percent
from fave_core.formats.values.names import Namer
from fave_core.formats.values.words import is_blank, is_unknown
from fave_core.model.deals import Deal
from fave_core.model.ends import routers_behind, site_ends, with_ends
from fave_core.model.rows import Flow
from fave_core.model.scenario import Scenario
from fave_core.text.wording import listing


@dataclass(frozen=True)
class DealTable:
    """`this_month` is the calendar's month 0, where the starts are calendar months or it was given.

    The `warnings` are those of the notices that can change an answer.
    """

    deals: tuple[Deal, ...]
    notices: tuple[str, ...]
    warnings: tuple[str, ...]
    this_month: date | None


def read_prospects(
    name: str, content: bytes, scenario: Scenario, **corrections: Any
) -> tuple[tuple[Flow, ...], tuple[str, ...]]:
    """As `read_flows`, but an end may be a site. `ends.ready_for` then adds the nodes that the flows need."""
    return finished_flows(name, _preview_with_sites(name, content, scenario, corrections, deals=False))


def read_deals(
    name: str, content: bytes, scenario: Scenario, this_month: date | None = None, **corrections: Any
) -> DealTable:
    """A Deal column joins rows, and any other row is a deal of its own. Raises `InputError`."""
    preview = _preview_with_sites(name, content, scenario, corrections, deals=True)
    flows, notices = finished_flows(name, preview)
    cells = preview.deal_cells
    groups = _by_deal(flows, cells)
    chances = [row.texts["chance"] for row in cells.values() if "chance" in row.texts]
    in_percent = any(map(shows_percent, chances)) or any(row.chance_in_percent for row in cells.values())
    parsers: dict[str, Callable[[str], Any]] = {
        "start": parse_month,
        "chance": partial(parse_chance, in_percent=in_percent),
        "pin": parse_pin,
    }
    terms = {
        deal: _terms(deal, [cells[flow.name] for flow in members if flow.name in cells], parsers)
        for deal, members in groups.items()
    }
    warnings = (*_warnings(groups, cells), *preview.warnings)
    further = []
    dated = [given for given in terms.values() if isinstance(given.get("start"), date)]
    if dated and this_month is None:
        this_month = min(given["start"] for given in dated)
        further.append(f"Any projection is counted from the earliest start, {this_month:%Y-%m}.")
    if this_month:
        for given in dated:
            given["start"] = max(0, _months_between(this_month, given["start"]))
    deals = tuple(Deal(deal, tuple(members), **terms[deal]) for deal, members in groups.items())
    return DealTable(deals, tuple(dict.fromkeys((*warnings, *further, *notices))), warnings, this_month)


def _preview_with_sites(
    name: str, content: bytes, scenario: Scenario, corrections: dict[str, Any], *, deals: bool
) -> Preview:
    """Read again for as long as names that were unknown turn out to be sites."""
    sites = {site.casefold(): site for site in site_ends(scenario)}
    while True:
        preview = preview_flows(name, content, scenario, deals=deals, **corrections)
        typed = (corrections.get("rename", {}).get(each.name) or each.name for each in preview.unknown_names)
        ends = (sites.get(end.casefold(), end) for end in typed)
        wider = with_ends(scenario, [end for end in ends if routers_behind(scenario, end)])
        if wider is scenario:
            return preview
        scenario = wider


def _by_deal(flows: Iterable[Flow], cells: Mapping[str, DealCells]) -> dict[str, list[Flow]]:
    named = {flow: row.texts["deal"] for flow, row in cells.items() if not is_blank(row.texts.get("deal", ""))}
    namer = Namer(named.values())
    spellings: dict[str, str] = {}
    groups: dict[str, list[Flow]] = {}
    for flow in flows:
        deal = named.get(flow.name)
        name = spellings.setdefault(deal.casefold(), deal) if deal else namer.unique(flow.name)
        groups.setdefault(name, []).append(flow)
    return groups


def _terms(deal: str, rows: list[DealCells], parsers: Mapping[str, Callable[[str], Any]]) -> dict[str, Any]:
    """One row may give them for the whole deal."""
    terms: dict[str, Any] = {}
    for row in rows:
        for field, parse in parsers.items():
            if not is_blank(text := row.texts.get(field, "")):
                with errors_about(f"{row.place}, {field}"):
                    value = parse(text)
                    fault = f"an earlier row of the deal {deal!r} says otherwise. Give one {field} for each deal."
                    require(terms.setdefault(field, value) == value, fault)
    return terms


def _warnings(groups: Mapping[str, list[Flow]], cells: Mapping[str, DealCells]) -> list[str]:
    revenues = {deal: [flow.revenue for flow in members] for deal, members in groups.items() if len(members) > 1}
    cases = {
        "Terms that are not known yet were read as empty cells, so as certain and starting now": [
            row.place for row in cells.values() if any(map(is_unknown, row.texts.values()))
        ],
        "A deal's revenue is the sum of its rows', even where each has the same": [
            deal for deal, amounts in revenues.items() if amounts[0] and len(set(amounts)) == 1
        ],
        "Only some rows of a deal have a revenue, and the others add nothing": [
            deal for deal, amounts in revenues.items() if None in amounts and sum(map(bool, amounts)) > 1
        ],
    }
    return [f"{text}: {listing(found)}." for text, found in cases.items() if found]


def _months_between(first: date, last: date) -> int:
    return 12 * (last.year - first.year) + last.month - first.month
