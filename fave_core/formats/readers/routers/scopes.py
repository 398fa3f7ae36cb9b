"""Chooses the instance and the level or area to import. A dump may hold several, and a scenario has one routing."""

from collections.abc import Sequence

from fave_core.errors import require
from fave_core.formats.options import ALL_AREAS, ImportOptions
from fave_core.formats.preview import DatabaseChoice, Question
from fave_core.formats.readers.routers.records import DEFAULT_VRF, Listing, Scope, area_number
from fave_core.formats.report import Report
from fave_core.text import wording

BACKBONE = {"IS-IS": "2", "OSPF": "0"}
MAX_SCOPES_NAMED = 20


def choose_listings(listings: Sequence[Listing], options: ImportOptions, report: Report) -> list[Listing]:
    """The listings of the scope that the user chose, or else of the backbone. None at all if the user must be asked."""
    by_scope: dict[Scope, list[Listing]] = {}
    for listing in listings:
        by_scope.setdefault(listing.scope, []).append(listing)
    titles = {scope: f"{title(scope)} ({_router_count(group)})" for scope, group in by_scope.items()}
    linked = [scope for scope, group in by_scope.items() if _has_adjacencies(group)]
    report.databases = _choices(linked, titles)

    scopes = _matching(list(by_scope), options)
    held = wording.listing(list(titles.values()), MAX_SCOPES_NAMED)
    require(bool(scopes), f"The dump has no such instance, level or area. Choose from: {held}.")
    scopes = [scope for scope in scopes if scope in linked] or scopes[:1]
    scopes = [scope for scope in scopes if scope.vrf == DEFAULT_VRF] or scopes
    if options.area != ALL_AREAS:
        scopes = _without_other_parts(scopes)
    if len({scope._replace(part="") if options.area == ALL_AREAS else scope for scope in scopes}) > 1:
        candidates = wording.listing([titles[scope] for scope in scopes], MAX_SCOPES_NAMED)
        text = f"The dump holds several link-state databases: {candidates}. Say which to import."
        report.ask(Question("database", text))
        return []

    if len(scopes) > 1:
        report.warn(
            "The areas were joined into one. Routing between areas is not modelled: real routers prefer paths "
            "within an area and cross between areas through area 0, so their routes may differ. A link that is in "
            "several areas may count once for each: delete any copies."
        )
    if left_out := [titles[scope] for scope in by_scope if scope not in scopes]:
        read = wording.listing([titles[scope] for scope in scopes], MAX_SCOPES_NAMED)
        report.warn(
            f"Only {read} was read. Routing between areas, levels and instances is not modelled. Left out", *left_out
        )
    return [listing for scope in scopes for listing in by_scope[scope]]


def title(scope: Scope) -> str:
    """Such as 'IS-IS instance CORE level 2'."""
    words = {
        "instance": scope.instance,
        "VRF": "" if scope.vrf == DEFAULT_VRF else scope.vrf,
        "level" if scope.protocol == "IS-IS" else "area": scope.part,
    }
    return " ".join([scope.protocol, *(f"{word} {value}" for word, value in words.items() if value)])


def _instance_name(scope: Scope) -> str:
    return scope.instance if scope.vrf == DEFAULT_VRF else f"{scope.instance}/{scope.vrf}"


def _matching(scopes: list[Scope], options: ImportOptions) -> list[Scope]:
    if options.level is not None:
        scopes = [scope for scope in scopes if scope.protocol == "IS-IS" and scope.part == str(options.level)]
    if options.area is not None:
        wanted = area_number(str(options.area))
        scopes = [scope for scope in scopes if scope.protocol == "OSPF" and wanted in (scope.part, ALL_AREAS)]
    if options.instance is not None:
        name = str(options.instance)
        exact = [scope for scope in scopes if _instance_name(scope) == name]
        scopes = exact or [scope for scope in scopes if name in (scope.instance or "null", scope.vrf)]
    return scopes


def _without_other_parts(scopes: Sequence[Scope]) -> list[Scope]:
    """Level 2 or area 0, for each protocol that has one."""
    backbones = [scope for scope in scopes if scope.part == BACKBONE[scope.protocol]]
    protocols = {scope.protocol for scope in backbones}
    return [scope for scope in scopes if scope in backbones or scope.protocol not in protocols]


def _has_adjacencies(listings: Sequence[Listing]) -> bool:
    records = (record for listing in listings for record in listing.records)
    return any(adjacency.kind not in ("stub", "te") for record in records for adjacency in record.adjacencies)


def _router_count(listings: Sequence[Listing]) -> str:
    records = (record for listing in listings for record in listing.records)
    routers = (it for it in records if it.kind in ("lsp", "router") and not (it.pseudonode or it.fragment))
    return wording.count(len({router.hostname or router.id for router in routers}), "router")


def _choices(scopes: Sequence[Scope], titles: dict[Scope, str]) -> tuple[DatabaseChoice, ...]:
    choices = []
    areas = dict[Scope, int]()
    for scope in scopes:
        if scope.protocol == "IS-IS":
            level = int(scope.part) if scope.part else None
            choices.append(DatabaseChoice(titles[scope], _instance_name(scope), level=level))
        else:
            choices.append(DatabaseChoice(titles[scope], _instance_name(scope), area=scope.part or None))
            instance = scope._replace(part="")
            areas[instance] = areas.get(instance, 0) + 1
    choices += [
        DatabaseChoice(f"{title(instance)}, all {count} areas as one", _instance_name(instance), area=ALL_AREAS)
        for instance, count in areas.items()
        if count > 1
    ]
    return tuple(choices)
