"""Flows from a time series of rates."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from fave_core.errors import InputError
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.tables.cells import ABSENT, CellReader
from fave_core.formats.tables.drafting import TOTAL, Draft, draft_rows
from fave_core.formats.tables.layout import ARROW, PAIR_SEPARATOR
from fave_core.formats.tables.slotting import HOUR, Samples
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.timing import clock_columns, read_sample_times, sample_seconds, time_cells
from fave_core.formats.tables.traffic import full_rows, without_unit
from fave_core.formats.values.quantities import possible_marks, quoted
from fave_core.model.scenario import Scenario
from fave_core.model.slots import time_zone
from fave_core.runtime.arrays import Floats

# Clocks that go back in autumn repeat fewer times than this share. Two flows between one pair of nodes repeat more.
MAX_REPEATED_SHARE = 0.05
_SUMMARY = re.compile(
    r"\s*(max(imum)?|min(imum)?|mean|avg|median|peak|p\d\d|(\d\d(th)? )?percentile|\d\dth|count|mittelwert|moyenne)\W*",
    re.IGNORECASE,
)
_TELL_APART = "If they are separate flows or classes, map the column that tells them apart as the name"


class _Series(NamedTuple):
    draft: Draft
    rates: list[Any]  # `ABSENT` where a sample is missing
    seconds: Floats | None  # of each rate, where the series is to be kept


def series_flows(
    table: Table, scenario: Scenario, nodes: Container[str], options: ImportOptions, report: Report
) -> list[Draft]:
    """Each flow at the chosen percentile, and with its `samples` if the traffic is to vary.

    `nodes` holds the known names in lower case, to split headings like 'A-B'.
    """
    zone = time_zone(options.time_zone or scenario.time_zone)
    if "source" in table.columns:
        series = _long_series(table, scenario.unit, zone, options, report)
    else:
        series = _wide_series(table, scenario.unit, zone, nodes, options, report)
    # A format that leaves out its zeros says how many samples there are.
    least = table.grid.sample_count or 0
    longest = max((max(least, len(each.rates) - each.rates.count(ABSENT)) for each in series), default=0)
    drafts = []
    for draft, rates, seconds in series:
        pair = quoted(f"{draft.values['source']} to {draft.values['target']}")
        samples = [rate for rate in rates if rate is not ABSENT]
        if not samples and not least:
            report.warn(f"{table.name}: flows with no samples were left out", pair)
            continue
        if seconds is not None and samples:
            _refuse_many_repeats(draft.place, seconds)
            draft.values["samples"] = Samples(pair, seconds[[rate is not ABSENT for rate in rates]], np.array(samples))
        samples += [0.0] * (least - len(samples))
        if len(samples) < longest and not options.varying:
            report.notice(f"{table.name}: missing samples were left out, not taken as 0, for these flows", pair)
        draft.values["demand"] = float(np.percentile(samples, options.percentile))
        drafts.append(draft)
    report.notice(
        f"{table.name}: each demand is percentile {options.percentile:g} of {longest:,} samples, zeros included."
    )
    if not options.varying:
        report.notice("Each flow is held at its percentile, as if all peaked together. --varying keeps the series.")
    return drafts


def _long_series(table: Table, unit: str, zone: ZoneInfo, options: ImportOptions, report: Report) -> list[_Series]:
    """A row for each sample."""
    first: dict[tuple[str, ...], Draft] = {}
    samples: dict[tuple[str, ...], list[tuple[int, Any]]] = defaultdict(list)
    times: dict[tuple[str, ...], set[str]] = defaultdict(set)
    # A date may stand beside the time of day.
    clocks = clock_columns(table)
    dates = {line: " ".join(cells[at] for at in clocks if at < len(cells)) for line, cells in table.rows if clocks[1:]}
    repeats = []
    drafts = draft_rows(table, unit, options, report, verbatim=False)
    for row, draft in enumerate(drafts):
        key = tuple(draft.values.get(field, "").casefold() for field in ("name", "source", "target"))
        time = draft.values.pop("time", "") + dates.get(draft.line, "")
        first.setdefault(key, draft)
        if time in times[key]:
            repeats.append((key, f"{table.grid.line_word} {draft.line}"))
        times[key].add(time)
        samples[key].append((row, draft.values.pop("demand", ABSENT)))

    moments = None
    if options.varying:
        cells = dict(table.rows)
        rows = [(draft.line, cells[draft.line]) for draft in drafts]
        moments = read_sample_times(table, time_cells(table, rows, clocks), options, report) if rows else None
    else:
        _report_repeats(table, repeats, times, report)
    rates = [[rate for _, rate in samples[key]] for key in first]
    if not moments:
        return [_Series(draft, its_rates, None) for draft, its_rates in zip(first.values(), rates, strict=True)]
    own_moments = [[moments[row] for row, _ in samples[key]] for key in first]
    if table.grid.sample_count:  # A flow that is left out of a matrix sent nothing.
        every = set(moments)
        for its_moments, its_rates in zip(own_moments, rates, strict=True):
            zeros = every.difference(its_moments)
            its_moments += zeros
            its_rates += [0.0] * len(zeros)
    return list(map(_Series, first.values(), rates, sample_seconds(table, own_moments, zone, report)))


def _report_repeats(
    table: Table, repeats: Sequence[tuple[Any, str]], times: Mapping[Any, set[str]], report: Report
) -> None:
    message = f"{table.name}: rows that repeat a flow's time count as further samples"
    counts = Counter(key for key, _ in repeats)
    if any(count > MAX_REPEATED_SHARE * len(times[key]) for key, count in counts.items()):
        report.warn(f"{message}, and are not added up. {_TELL_APART}", *(place for _, place in repeats))
    else:
        report.notice_any(message, [place for _, place in repeats])


def _refuse_many_repeats(place: str, seconds: Floats) -> None:
    """Their mean would hide peaks."""
    distinct, counts = np.unique(seconds, return_counts=True)
    repeated = distinct[counts > 1]
    if len(repeated) > MAX_REPEATED_SHARE * len(distinct) and (np.ptp(repeated) >= HOUR or counts.min() > 1):
        raise InputError(
            f"{place}: {len(repeated):,} of a flow's {len(distinct):,} times occur more than once, so its series "
            f"cannot be kept. Give each sample its own date and time. {_TELL_APART}."
        )


def _wide_series(
    table: Table, unit: str, zone: ZoneInfo, nodes: Container[str], options: ImportOptions, report: Report
) -> list[_Series]:
    """A column for each pair of nodes."""
    require_within_limit(table.name, "flows", len(table.headings) - 1)
    rows = []
    for line, cells in full_rows(table, report):
        is_summary = TOTAL.fullmatch(cells[0]) or _SUMMARY.fullmatch(cells[0])
        is_empty = len(table.headings) > 2 and cells[0].strip() and not "".join(cells[1:]).strip()
        if is_summary or is_empty:
            report.notice(f"{table.name}: totals and rows with no rates were skipped", quoted(cells[0]))
        else:
            rows.append((line, cells))
    clocks = clock_columns(table) or ([] if _ends(without_unit(table.headings[0]), nodes) else [0])
    seconds = None
    if options.varying and rows:
        moments = read_sample_times(table, time_cells(table, rows, clocks), options, report)
        seconds = sample_seconds(table, [moments], zone, report)[0] if moments else None
    reader = CellReader(table, rows, unit, options, report)
    series = []
    skipped = clocks if options.varying else [table.columns.get("time")]
    for column in (column for column in range(len(table.headings)) if column not in skipped):
        heading = without_unit(table.headings[column])
        if ends := _ends(heading, nodes):
            draft = Draft(table, table.heading_line, {"source": ends[0], "target": ends[1]})
            series.append(_Series(draft, reader.rates(column), seconds))
        elif column == 0 or TOTAL.fullmatch(heading) or not (ARROW.search(heading) or PAIR_SEPARATOR.search(heading)):
            if heading or (column and any(map(str.strip, reader.texts(column)))):
                has_rates = column and not TOTAL.fullmatch(heading) and any(map(possible_marks, reader.texts(column)))
                add_notice, what = (report.warn, "columns of figures") if has_rates else (report.notice, "columns")
                add_notice(f"{table.name}: {what} that name no pair of nodes were not used", quoted(heading))
        else:
            report.problem(
                f"{table.name}: cannot tell the two nodes in the heading {quoted(heading)}. Write it as A>B."
            )
    if not series:
        raise InputError(f"{table.name} has no column of rates. Head each with its nodes, as in A>B.")
    return series


def _ends(heading: str, nodes: Container[str]) -> tuple[str, str] | None:
    """A name may itself contain the separator, so a split into two known nodes is preferred."""
    for signs in (ARROW, PAIR_SEPARATOR):
        splits = [(heading[: sign.start()], heading[sign.end() :]) for sign in signs.finditer(heading[:500])]
        known = [ends for ends in splits if all(end.casefold() in nodes for end in ends)]
        if len(known or splits) == 1 and all((known or splits)[0]):
            return (known or splits)[0]
    return None
