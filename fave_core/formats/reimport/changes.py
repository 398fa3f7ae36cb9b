"""How a dump differs from the scenario that it updates, and the removal of what has vanished, if the user asks."""

from collections.abc import Collection, Iterator, Set
from dataclasses import fields
from typing import Any

from fave_core.formats.preview import Change
from fave_core.formats.report import Report
from fave_core.formats.values.quantities import quoted
from fave_core.model.edits import edit_rows
from fave_core.model.paths import names_in_paths
from fave_core.model.rows import ASSUMED_FLAGS, IDENTIFIER_FIELDS, Link
from fave_core.model.scenario import Scenario
from fave_core.model.windows import names_in_windows
from fave_core.text import wording

NOUNS = {"nodes": "Nodes", "links": "Links", "risk_groups": "Risk groups"}


def apply_removals(
    scenario: Scenario, routers: Set[str], links: Set[str], remove: bool | Collection[str], report: Report
) -> tuple[Scenario, list[Change]]:
    """`routers` and `links` are the names of those in the dump.

    Only what routers could know of can vanish: a node with no ID, such as a customer's, stays with its links. A router
    is removed only once it has no links and no flows, so that no promise disappears with it.
    """
    known = routers | {node.name for node in scenario.nodes if node.router_id or node.system_id}
    vanished = [it for it in scenario.links if it.name not in links and it.source in known and it.target in known]
    chosen = {remove} if isinstance(remove, str) else remove
    removed = {link.name for link in vanished if (chosen if isinstance(chosen, bool) else link.name in chosen)}
    waypoints, pinned = names_in_paths(scenario.flows)
    report.warn_any(
        "Vanished links that flows' paths name were not removed. Change those paths first",
        [quoted(name) for name in sorted(removed & pinned)],
    )
    scheduled = names_in_windows(scenario, "links")
    report.warn_any(
        "Vanished links that maintenance windows name were not removed. Change those windows first",
        [quoted(name) for name in sorted(removed & scheduled)],
    )
    removed -= pinned | scheduled
    scenario = edit_rows(scenario, "links", deleted=removed)
    in_use = {end for row in (*scenario.links, *scenario.flows) for end in (row.source, row.target)}  # type: ignore[attr-defined]
    in_use |= names_in_windows(scenario, "nodes")
    gone = [node.name for node in scenario.nodes if node.name in known and node.name not in routers]
    unused = {name for name in gone if remove and name not in in_use and name not in waypoints}
    report.warn_any(
        "Links that the routers no longer list were kept, and count as working. They may only be down: remove those "
        "that are gone for good",
        [quoted(link.name) for link in vanished if link.name not in removed],
    )
    report.warn_any("Routers that are not in the dump were kept", [quoted(it) for it in gone if it not in unused])
    changes = [
        *(Change("removed" if name in unused else "vanished", "nodes", name) for name in gone),
        *(Change("removed" if it.name in removed else "vanished", "links", it.name, _ends(it)) for it in vanished),
    ]
    return edit_rows(scenario, "nodes", deleted=unused), changes


def report_changes(before: Scenario, after: Scenario, vanished: list[Change], report: Report) -> None:
    report.changes = (*vanished, *_appeared_or_changed(before, after))
    for change in report.changes:
        if change.kind != "vanished":  # Those have their warning.
            verb = "were removed" if change.kind == "removed" else change.kind
            report.notice(f"{NOUNS[change.table]} that {verb}", quoted(change.name))
    if not report.changes:
        report.notice("The routers agree with the scenario: nothing appeared, vanished or changed.")


def _appeared_or_changed(before: Scenario, after: Scenario) -> Iterator[Change]:
    for table in NOUNS:
        old_rows = {row.name: row for row in getattr(before, table)}
        for row in getattr(after, table):
            if row.name not in old_rows:
                yield Change("appeared", table, row.name, _ends(row) if table == "links" else "")
            elif differences := list(_differences(old_rows[row.name], row, after.unit)):
                yield Change("changed", table, row.name, "; ".join(differences))


def _ends(link: Link) -> str:
    return f"{link.source} to {link.target}"


def _differences(old: Any, new: Any, unit: str) -> Iterator[str]:
    for name in (field.name for field in fields(old)) if old != new else ():
        was, now = getattr(old, name), getattr(new, name)
        if was == now or name in ASSUMED_FLAGS.values() or (was is None and name in IDENTIFIER_FIELDS):
            continue
        if name == "links":
            for verb, links in (("gains", set(now) - set(was)), ("loses", set(was) - set(now))):
                if links:
                    yield f"{verb} {wording.listing(sorted(links))}"
        else:
            yield f"{name.replace('_', ' ')} {_shown(name, was, unit)} → {_shown(name, now, unit)}"


def _shown(field: str, value: Any, unit: str) -> str:
    if value is None and field != "capacity":
        return "as forwards" if field.startswith("reverse_") else "none"
    if field.endswith("capacity"):
        return wording.bandwidth(value, unit, 6)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
