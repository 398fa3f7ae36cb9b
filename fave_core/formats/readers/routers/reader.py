"""Reads the dumps of an import as one link-state database."""

import re
from collections.abc import Sequence

from fave_core.errors import InputError, require
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.file_format import MultiFileFormat, TextFile
from fave_core.formats.readers.grid import Grid
from fave_core.formats.readers.routers.circuits import find_circuits
from fave_core.formats.readers.routers.completeness import check_database, check_listing, check_same_moment
from fave_core.formats.readers.routers.dialects import DIALECTS, commands
from fave_core.formats.readers.routers.grids import file_names, topology_grids
from fave_core.formats.readers.routers.isis import isis_database, read_hostnames
from fave_core.formats.readers.routers.ospf import ospf_database
from fave_core.formats.readers.routers.records import Listing
from fave_core.formats.readers.routers.scopes import choose_listings, title
from fave_core.formats.readers.routers.terminal import clean_lines, ends_at_pager
from fave_core.formats.report import Report
from fave_core.text import wording

# A terminal log may hold a banner and a few other commands before the database.
SEARCHED_CHARACTERS = 200_000
# Commands and headings mark a dump even where it holds no record, so that it gets advice and is never read as a table.
_HEADINGS = re.compile(
    r"^(\S*[#>] ?sh\w* (ip |ipv6 |router )?(ospf|isis)\w* .{0,40}(data|hostname)"
    r"|OSPF\w* Router with ID|OSPF3? database, |OSPF Process \d+ with Router ID|LS age: |LSP ?ID .*Seq"
    r"|Database information for IS-?IS|OSPFv[23] .{0,30}Link State Database"
    r"|IS-?IS [^,;]{0,40}(link.state|LSP) database:?$|(Level )?System ID (Dynamic )?Hostname)",
    re.MULTILINE | re.IGNORECASE,
)
_ANY_SIGN = re.compile(r"is-?is|ospf|0x|lsp ?id|ls type|ls age|system id|-00 ", re.IGNORECASE)


def is_dump(file: TextFile) -> bool:
    start = file.text[:SEARCHED_CHARACTERS]
    if re.match(r'\{\s*"|<\?xml', file.head) or not _ANY_SIGN.search(start):
        return False
    cleaned = "\n".join(clean_lines(start))
    return bool(_HEADINGS.search(cleaned)) or any(dialect.occurs_in(cleaned) for dialect in DIALECTS)


def read_dumps(files: Sequence[TextFile], options: ImportOptions, report: Report) -> list[Grid]:
    """One database may come in several files, such as one for each command."""
    listings: list[Listing] = []
    hostnames: dict[str, str] = {}
    for file in files:
        lines = clean_lines(file.text)
        names = read_hostnames(lines)
        listings += _read_listings(file, lines, may_be_empty=bool(names) and len(files) > 1)
        hostnames |= names
    require(bool(listings), f"{files[0].name} holds host names but no link-state database. {commands('IS-IS')}")
    if not (listings := choose_listings(listings, options, report)):
        return []
    for listing in listings:
        check_listing(listing, report)
    check_same_moment(listings, report)
    first = listings[0]
    is_isis = first.scope.protocol == "IS-IS"
    database = isis_database(listings, hostnames, report) if is_isis else ospf_database(listings, report)
    if not check_database(database, listings, options.allow_missing, report):
        return []
    circuits = find_circuits(database, report)
    routers = wording.count(sum(not vertex.is_lan for vertex in database.vertices), "router")
    require(
        bool(circuits),
        f"{first.file} is a link-state database with {routers} and no adjacency that both ends list and use. "
        f"Take the whole database, not one router's entry. {first.remedy}",
    )
    scopes = wording.listing(list(dict.fromkeys(title(listing.scope) for listing in listings)))
    links = wording.count(len(circuits), "link")
    found = f"{routers} and {links} in {scopes}"
    report.notice(f"{file_names(listings)}: {found}. Routers use ECMP over separate parallel links.")
    if len(files_read := dict.fromkeys(listing.file for listing in listings)) > 1:
        report.notice("Files were read as one database, with the newest copy of each record", *files_read)
    return topology_grids(database, circuits, listings, report)


def _read_listings(file: TextFile, lines: Sequence[str], *, may_be_empty: bool) -> list[Listing]:
    cleaned = "\n".join(lines)
    listings = [each for it in DIALECTS if it.occurs_in(cleaned) for each in it.read(file.name, lines)]
    detailed = [each for each in listings if any(record.id and record.has_contents for record in each.records)]
    if detailed and ends_at_pager(file.text):
        raise InputError(f"{file.name} is cut off: it ends at the pager's prompt for more. {detailed[-1].remedy}")
    if detailed or may_be_empty:
        return detailed
    if re.search(r"OSPFv?3.*(data|Router with ID)|ipv6 ospf.* data", cleaned, re.IGNORECASE):
        raise InputError(f"{file.name} is an OSPFv3 link-state database, and only OSPFv2 is read. {commands('OSPF')}")
    if listings:
        fault = "lists the headers of a link-state database, without the adjacencies"
        raise InputError(f"{file.name} {fault}. {listings[0].remedy}")
    protocol = "OSPF" if re.search("ospf|LS age", cleaned, re.IGNORECASE) else "IS-IS"
    fault = "has no LSP or LSA of a link-state database in a form that FAVE reads. It may be a summary, or cut off"
    raise InputError(f"{file.name} {fault}. {commands(protocol)}")


FORMAT = MultiFileFormat("IS-IS and OSPF databases", is_dump, read_dumps)
