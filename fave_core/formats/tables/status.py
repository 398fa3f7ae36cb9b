"""Inventories list circuits and services that are no longer, or not yet, in service."""

import re

from fave_core.formats.readers.grid import Line
from fave_core.formats.report import Report
from fave_core.formats.tables.table import Table
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import yes_or_no
from fave_core.text.wording import listing

MAX_STATUSES_NAMED = 50  # A column with more is free text, and would flood the warning.
_LIVE = re.compile(
    r"|live|active|activated|up|up/up|on ?line|enabled|operational|connected|installed|deployed|lit|current|existing|ok"
    r"|(in ?)?(service|use|operation|production)|prod|provisioned|commissioned|delivered|completed?|working|is|is nr"
    r"|aktiv|in betrieb|actif|en service|activo|en servicio|operativo|attivo|in servizio|ativo"
)
_ENDED = re.compile(
    r"cease|decom|deprov|cancel|terminated|retired|removed|deleted|disconnected|inactive|deactivated|expired|churned"
    r"|gekündigt|abgebaut|stillgelegt|résilié|\bbaja\b|cessato|obsolete|off ?line|disabled"
)
_NOT_CARRYING = re.compile(
    r"plan|propos|order|pending|future|in build|construction|provisioning|staged|reserved|down|shut|fail|fault"
    r"|suspend|out of service|^not "
)
# Narrower than those above, since these are looked for in free text.
_REMARK_ON_STATUS = re.compile(
    r"\b(ceased?|decom|decomm?issioned|cancell?ed|terminated|retired|disconnected|inactive|planned|proposed|future"
    r"|on order|in build|(not in|out of) (service|use)|gekündigt|geplant|abgebaut|stillgelegt|außer betrieb|résiliée?"
    r"|hors service|de baja|fuera de servicio|planificado|cessato|dismesso)\b",
    re.IGNORECASE,
)
# In these, the word is about something other than the row's circuit.
_ABOUT_ANOTHER = re.compile(
    r"\b(replace[sd]|replacing) (the |an? )?(ceased|cancell?ed|retired|decomm?issioned)\b|\bfuture[ -]proof"
    r"|\bplanned (maintenance|works?|outages?)\b",
    re.IGNORECASE,
)


def says_not_live(text: str) -> bool:
    return bool(_REMARK_ON_STATUS.search(_ABOUT_ANOTHER.sub("", text)))


def filter_by_status(table: Table, rows: list[Line], live_only: bool, report: Report) -> list[Line]:
    """`live_only` errs on the safe side: a link must be known to be live, and a flow stays unless it has ended."""
    column = table.columns["status"]
    left_out = set()
    dropped = dict[str, list[int]]()
    dropped_in_doubt = dict[str, list[int]]()
    kept = dict[str, list[int]]()
    for line, cells in rows:
        status = cells[column].strip() if column < len(cells) else ""
        words = " ".join(re.split(r"[\s_-]+", status.casefold())).strip()
        answer = None if words == "x" else yes_or_no(words)  # A cross may as well strike the row out.
        if answer or _LIVE.fullmatch(words):
            continue
        is_out = answer is False or _ENDED.search(words) or (table.kind == "links" and _NOT_CARRYING.search(words))
        if live_only and is_out:
            outcome = dropped
        elif live_only and table.kind == "links":
            outcome = dropped_in_doubt
        else:
            outcome = kept
        outcome.setdefault(status, []).append(line)
        if outcome is not kept:
            left_out.add(line)
    remedy = "" if live_only else " Import live rows only to leave out what is not in service."
    for add_notice, statuses, text, advice in (
        (report.notice, dropped, "rows that are not in service were left out", ""),
        (report.warn, dropped_in_doubt, "rows whose status is not known were left out", " Write 'live' to keep one."),
        (report.warn, kept, "rows count as live although their status does not say so", remedy),
    ):
        if statuses:
            add_notice(f"{table.name}: {text} {_each_status(table, statuses)}.{advice}")
    return [row for row in rows if row[0] not in left_out]


def _each_status(table: Table, statuses: dict[str, list[int]]) -> str:
    cases = [
        f"{table.grid.line_word} {lines[0]} {quoted(status)}" + (f" ({len(lines):,} rows)" if len(lines) > 1 else "")
        for status, lines in statuses.items()
    ]
    return f"({sum(map(len, statuses.values())):,}): {listing(cases, MAX_STATUSES_NAMED)}"
