"""Detects a dump that is cut off. Such a dump would give a smaller network, and verdicts that look sound."""

from collections import Counter
from collections.abc import Sequence

from fave_core.errors import InputError, require
from fave_core.formats.preview import Question
from fave_core.formats.readers.routers.database import Database, Vertex
from fave_core.formats.readers.routers.records import Listing, Record
from fave_core.formats.report import Report, cases_text, names
from fave_core.formats.values.quantities import quoted

# Just after a router fails, a whole database can still name it. More than this share of missing routers is not that.
MAX_MISSING_SHARE = 0.1


def check_listing(listing: Listing, report: Report) -> None:
    """The checks that need no knowledge of the topology."""
    file = listing.file
    records = listing.records
    announced = listing.announced_count or 0
    if listing.unread_header_lines:
        fault = "the start of this LSP is cut off, damaged, or in a form that FAVE does not read"
        raise InputError(f"{file}, line {listing.unread_header_lines[0]}: {fault}. {listing.remedy}")
    require(
        announced <= len(records),
        f"{file} announces {announced:,} LSPs but holds {len(records):,}, so part of it is missing. {listing.remedy}",
    )
    last = records[-1]
    if last.lacks_links and not last.has_trailer:
        raise InputError(
            f"{file} is cut off: the LSA of {last.id} at line {last.line} announces {last.announced_links} links but "
            f"lists {len(last.adjacencies)}. {listing.remedy}"
        )
    for adjacency in (adjacency for record in records for adjacency in record.adjacencies):
        if adjacency.kind not in ("te", "srlg", "stub") and (adjacency.metric is None or not adjacency.neighbour):
            fault = "this adjacency lacks its neighbour or its metric, so the dump is cut off or damaged"
            raise InputError(f"{file}, line {adjacency.line}: {fault}. {listing.remedy}")
    if listing.ends_inside_value:
        report.warn(f"{file} ends in the middle of a record, so its last value may be cut short. {listing.remedy}")
    report.warn_any(
        f"{file}: lines about neighbours were not understood, so their links may be missing",
        [f"line {number}" for number in listing.unread_adjacency_lines],
    )
    report.warn_any(
        f"{file}: lines about SRLGs were not understood. Add those groups in a table of risk groups",
        [f"line {number}" for number in sorted({*listing.unread_srlg_lines, *_srlgs_with_no_values(listing)})],
    )


def _srlgs_with_no_values(listing: Listing) -> list[int]:
    """An entry for one application may rightly have none, and refer to another entry for the same neighbour."""
    entries = [(record, each) for record in listing.records for each in record.adjacencies]
    given = {(record.advertiser or record.id, each.neighbour) for record, each in entries if each.srlgs}
    return [
        each.line
        for record, each in entries
        if each.announces_srlgs and (record.advertiser or record.id, each.neighbour) not in given
    ]


def check_same_moment(listings: Sequence[Listing], report: Report) -> None:
    """The higher sequence number counts. It is not the later one if the router has restarted in between."""
    first: dict[tuple[object, ...], tuple[Listing, Record]] = {}
    changed = []
    for listing in listings if len(listings) > 1 else ():
        for record in (record for record in listing.records if record.kind != "te" and record.has_contents):
            key = listing.scope, record.kind, record.id, record.hostname, record.pseudonode, record.fragment
            other_listing, other = first.setdefault(key, (listing, record))
            if other_listing is not listing and other.sequence != record.sequence and _links(other) != _links(record):
                changed.append(record.hostname or record.id)
    report.warn_any(
        "The dumps were taken at different times and disagree. The higher sequence number counts, which after a "
        "restart is the older record. Import only the latest dump to be sure of",
        names(list(dict.fromkeys(changed))),
    )


def _links(record: Record) -> Counter[tuple[str, float | None]]:
    return Counter((each.neighbour, each.metric) for each in record.adjacencies if each.metric and each.kind != "stub")


def check_database(database: Database, listings: Sequence[Listing], allow_missing: bool, report: Report) -> bool:
    """Whether to go on. A live database can show one sign of a cut, so that gets a warning. Two get a question."""
    uncounted = [] if any(listing.announced_count is not None for listing in listings) else listings
    lacks_count = next((listing for listing in uncounted if listing.ends_with_count), None)
    ends_early = next((listing for listing in uncounted if not listing.is_closed), None)
    remedies = {listing.file: listing.remedy for listing in listings}

    def ask(fault: str, file: str) -> None:
        choice = "If it is whole, and those are only down or unreachable, allow missing neighbours."
        report.ask(Question("allow_missing", f"{fault} {remedies[file]} {choice}"))

    missing = database.missing
    if missing and uncounted and not allow_missing:
        are_many = len(missing) > max(1, MAX_MISSING_SHARE * len(database.vertices))
        stops_in_record = ends_early and (len(missing) > 1 or not ends_early.records[-1].has_contents)
        if are_many or lacks_count or stops_in_record:
            file = suspect.file if (suspect := lacks_count or ends_early) else next(iter(missing.values()))
            fault = f"Its routers list neighbours that it has no record of {cases_text(names(list(missing)))}."
            ask(f"{file} seems to be cut off. {fault}", file)
            return False

    if ends_early and (last := _last_router_if_unfinished(database)):
        fault = f"{last.file} seems to be cut off: its last router, {quoted(last.name)}, lacks links that others list."
        if lacks_count and not allow_missing:
            ask(fault, last.file)
            return False
        report.warn(f"{fault} {remedies[last.file]}")
    if lacks_count:
        fault = "stops before the count of LSPs that ends this output, so it may be cut off"
        report.warn(f"{lacks_count.file} {fault}. {lacks_count.remedy}")
    for file in dict.fromkeys(missing.values()):
        cases = cases_text(names([name for name in missing if missing[name] == file]))
        report.warn(
            f"{file}: links to neighbours that have no record of their own were left out {cases}. "
            f"They may be down, or the dump may be cut off. {remedies[file]}"
        )
    return True


def _last_router_if_unfinished(database: Database) -> Vertex | None:
    last = next((vertex for vertex in reversed(database.vertices) if not vertex.is_lan), None)
    for vertex in database.vertices:
        if last and len(vertex.neighbours.get(last, ())) > len(last.neighbours.get(vertex, ())):
            return last
    return None
