"""Joins the tables into one scenario."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from pydantic import ValidationError

from fave_core.errors import InputError, ScenarioError, require
from fave_core.formats.assembly.directions import resolve_directions, warn_of_repeats_across_tables
from fave_core.formats.assembly.finishing import check_flow_fields, finish
from fave_core.formats.assembly.flow_paths import FlowPaths
from fave_core.formats.assembly.gaps import GapFiller
from fave_core.formats.assembly.memberships import doubtful_slashes, group_names, member_names
from fave_core.formats.assembly.naming import NameIndex, likely_misspellings, match_existing_flows, name_rows
from fave_core.formats.assembly.reverse_values import (
    Values,
    link_title,
    normalize_reverse_values,
    take_worse_direction,
    updated_link,
)
from fave_core.formats.assembly.settings import starting_scenario
from fave_core.formats.options import ImportOptions
from fave_core.formats.readers.grid import require_within_limit
from fave_core.formats.reimport.changes import apply_removals, report_changes
from fave_core.formats.reimport.circuit_list import CircuitList
from fave_core.formats.reimport.recognition import name_links, name_risk_groups, name_routers
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import TOTAL, Draft, draft_rows
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.traffic import matrix_flows, series_flows
from fave_core.formats.values.columns import Kind, path_fields
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.paths import PathReader
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import (
    is_placeholder,
    is_spreadsheet_error,
    is_unknown,
    may_be_placeholder,
    yes_or_no,
)
from fave_core.model.path_edits import moved_flow_problems, moved_link_problems
from fave_core.model.rows import ROW_TYPES, field_help
from fave_core.model.scenario import Scenario
from fave_core.text import wording

TRAFFIC_KINDS = ("flows", "matrix", "series")
_GROUP_FIELDS = {"failure_probability": "probability", "remaining_share": "remaining share", "mttr_hours": "MTTR"}


def assemble(
    tables: Sequence[Table], saved: Sequence[Scenario], options: ImportOptions, report: Report, *, flows_only: bool
) -> Scenario | None:
    """The scenario, or None where the report has questions or problems."""
    bases = [*filter(None, [options.base]), *saved]
    require(len(bases) < 2, "A scenario file cannot be added to another scenario. Import it on its own.")
    tables = [table for table in tables if table.kind != "ignore"]
    if flows_only:
        report.notice_any("Only flows were read, not", [t.name for t in tables if t.kind not in TRAFFIC_KINDS])
        tables = [table for table in tables if table.kind in TRAFFIC_KINDS]
        require(any(table.rows for table in tables), "There are no flows in it. Give source, target and demand.")
    start = starting_scenario(bases[0] if bases else None, tables, options, report)
    scenario = _Assembly(start, tables, options, report, flows_only).build() if tables else start
    if scenario is not None and tables:
        check_flow_fields(scenario, report)
    return scenario if scenario is None or flows_only else finish(scenario, tables, options, report)


class _Assembly:
    """Rows are kept as plain values by name until the end, since later tables add to earlier ones."""

    def __init__(
        self, start: Scenario, tables: Sequence[Table], options: ImportOptions, report: Report, flows_only: bool
    ) -> None:
        self._start, self._tables, self._options, self._report = start, tables, options, report
        self._flows_only = flows_only
        self._existing = {table: {row.name: row for row in getattr(start, table)} for table in ROW_TYPES}
        self._keeps_flows = not options.replace_flows or not any(table.kind in TRAFFIC_KINDS for table in tables)
        if not self._keeps_flows and not flows_only and start.flows:
            report.notice(f"The scenario's {wording.count(len(start.flows), 'flow')} were replaced by those imported.")
            self._existing["flows"] = {}
        self._rows: dict[str, dict[str, Values]] = {"nodes": {}, "links": {}, "flows": {}, "risk_groups": {}}
        self._nodes = NameIndex("node", self._existing["nodes"], report)
        # FAVE's own exports are recognised by their table of settings.
        self._exported = {_container(table) for table in tables if table.kind == "settings"}

    def build(self) -> Scenario | None:
        node_tables, link_tables = self._drafts("nodes"), self._drafts("links")
        routers, live_links = _from_routers(node_tables), _from_routers(link_tables)
        self._add_nodes(node_tables, routers, live_links)
        live_links = self._with_known_ends(live_links, "link", may_add=True)
        links = self._add_links(link_tables, live_links)
        flows, link_names = self._add_flows(), self._link_names(links)
        self._add_risk_groups(links, live_links, link_names)
        if self._report.stopped:
            return None  # A bad cell would be reported again as a missing value.
        self._merge_with_existing(links)
        nodes = {node.name: node for node in self._final_rows("nodes")}
        GapFiller(self._rows, self._start, self._tables, self._options, self._report).fill(nodes)
        if self._report.stopped:
            return None
        for draft in links:
            # An export's own headings are the model's fields, and its values come back as they were.
            is_verbatim = any(heading.startswith("reverse_") for heading in draft.table.headings)
            normalize_reverse_values(self._rows["links"][draft.values["name"]], keep_equal=is_verbatim)
        tables: dict[str, Any] = {table: self._final_rows(table) for table in self._rows if table != "flows"}
        if with_paths := [draft for draft in flows if path_fields(draft.values)]:
            reader = PathReader(nodes, tables["links"], self._nodes.find, link_names.find)
            paths = FlowPaths(reader, self._options, self._report, can_ask=not self._flows_only)
            paths.fill(with_paths, self._rows["flows"], self._existing["flows"])
            if self._report.stopped:
                return None
        tables["flows"] = self._final_rows("flows")
        self._require_paths_kept(tables)
        scenario = replace(self._start, **tables, synthetic_traffic=self._start.synthetic_traffic and self._keeps_flows)
        return self._with_dump_reported(scenario, routers, live_links) if live_links else scenario

    def _require_paths_kept(self, tables: dict[str, Any]) -> None:
        """The scenario's own paths must not start to reroute because a row has moved an end."""
        links, flows = (
            [(self._existing[table][row.name], row) for row in tables[table] if row.name in self._existing[table]]
            for table in ("links", "flows")
        )
        with_old_paths = [new for old, new in flows if new.paths and new.paths == old.paths]
        if problems := moved_link_problems(links, with_old_paths) + moved_flow_problems(flows):
            raise ScenarioError(problems, "The import")

    def _with_dump_reported(self, scenario: Scenario, routers: Sequence[Draft], links: Sequence[Draft]) -> Scenario:
        if not self._start.nodes:
            # A network from routers looks measured throughout, so the scenario itself records what was not.
            assumed = self._report.assumptions()
            record = " ".join(["Assumed when it was imported:", *assumed]) if assumed else ""
            return replace(scenario, description=scenario.description or record)
        router_names, link_names = ({draft.values["name"] for draft in drafts} for drafts in (routers, links))
        remove = self._options.remove_vanished
        scenario, vanished = apply_removals(scenario, router_names, link_names, remove, self._report)
        report_changes(self._start, scenario, vanished, self._report)
        return scenario

    def _drafts(self, kind: Kind) -> list[list[Draft]]:
        """Each table's rows. A dump comes first, since the other tables refer to it."""
        tables = sorted(self._tables, key=lambda table: not table.grid.from_routers)
        return [self._draft(table) for table in tables if table.kind == kind]

    def _draft(self, table: Table) -> list[Draft]:
        unit, options, report = self._start.unit, self._options, self._report
        if table.kind == "matrix":
            return matrix_flows(table, unit, options, report)
        if table.kind == "series":
            return series_flows(table, unit, self._nodes.folded, options, report)
        return draft_rows(table, unit, options, report, verbatim=_container(table) in self._exported)

    def _add_nodes(self, tables: Sequence[list[Draft]], routers: Sequence[Draft], live_links: Sequence[Draft]) -> None:
        listed = [draft for drafts in tables for draft in drafts if not draft.table.grid.from_routers]
        aliases = name_routers(routers, live_links, listed, self._start, self._report) if routers else {}
        for drafts in tables:
            # Within one list, names that differ in case are different nodes.
            known = [self._nodes.find(each.values["name"], exact=bool(each.table.grid.kind)) for each in drafts]
            for draft, found in zip(drafts, known, strict=True):
                name = found or draft.values["name"]
                if first := self._rows["nodes"].get(name):
                    for field, noun in (("failure_probability", "failure probabilities"), ("transit", "transit flags")):
                        if field in first and draft.values.get(field, first[field]) != first[field]:
                            self._report.warn(f"Nodes listed with two {noun} keep the first", quoted(name))
                    self._report.notice("Nodes listed again were merged, keeping the first values", quoted(name))
                elif not found:
                    self._nodes.add(name)
                self._rows["nodes"][name] = draft.values | self._rows["nodes"].get(name, {}) | {"name": name}
        # Other tables may call a router by its ID, or by its host name where the scenario has renamed it.
        for name, router_id in self._node_values("router_id").items():
            aliases.setdefault(router_id or name, name)
        for alias, name in aliases.items():
            self._nodes.add_alias(alias, name)

    def _node_values(self, field: str) -> dict[str, str | None]:
        """One field of every node, as it will be after the import."""
        existing = {name: getattr(node, field) for name, node in self._existing["nodes"].items()}
        return existing | {name: values.get(field, existing.get(name)) for name, values in self._rows["nodes"].items()}

    def _with_known_ends(self, drafts: Sequence[Draft], noun: str, may_add: bool) -> list[Draft]:
        listed, kept = bool(self._nodes.folded), []
        for draft in drafts:
            for end in ("source", "target"):
                name = draft.values[end]
                found = self._nodes.find(name, exact=may_add and bool(draft.table.grid.kind))
                if found:
                    draft.values[end] = found
                elif is_placeholder(name):
                    remedy = "Fill it in, or remove the row. If that is a node's name, list it in a table of nodes."
                    self._report.problem(
                        f"{draft.place}: the {end} is missing, as {quoted(name)} is not a node. {remedy}"
                    )
                elif may_add:
                    draft.values[end] = name = clean_name(name)
                    self._nodes.add(name)
                    self._rows["nodes"][name] = {"name": name}
                    require_within_limit(draft.table.name, "nodes", len(self._rows["nodes"]))
                    if TOTAL.fullmatch(name) and not draft.table.grid.kind:
                        message = "words that may mark a total became nodes. Remove their rows if they do"
                        self._report.warn(f"{draft.table.name}: {message}", quoted(name))
                    elif may_be_placeholder(name):
                        message = "words that may mean a missing end became nodes. Remove their rows if they do"
                        self._report.warn(f"{draft.table.name}: {message}", quoted(name))
                    if listed:
                        self._report.notice(f"{draft.table.name}: nodes that were not listed were added", quoted(name))
                else:
                    self._nodes.report_unknown(draft.place, name)
            if draft.values["source"] == draft.values["target"]:
                where = f"{draft.table.grid.line_word} {draft.line}"
                self._report.notice(f"{draft.table.name}: {noun}s from a node to itself were dropped", where)
            else:
                kept.append(draft)
        return kept

    def _add_links(self, tables: Sequence[list[Draft]], live_links: list[Draft]) -> list[Draft]:
        report, existing = self._report, self._existing["links"]
        links = list(live_links)
        name_links(links, self._start, self._existing["flows"].values(), report)
        routers = {node.name for node in self._start.nodes if node.router_id or node.system_id}
        circuit_list = CircuitList(self._nodes, self._node_values("site"), report)
        for drafts in (drafts for drafts in tables if drafts and not drafts[0].table.grid.from_routers):
            if live_links:
                circuit_list.describe_dump(self._with_directions(circuit_list.with_known_ends(drafts)), links, existing)
            elif routers:
                drafts = self._with_directions(circuit_list.with_known_ends(drafts))
                drafts = circuit_list.update_scenario(drafts, existing.values(), routers)
                links += self._with_known_ends(drafts, "link", may_add=True)
            else:
                links += self._with_directions(self._with_known_ends(drafts, "link", may_add=True))
        for draft in links:
            take_worse_direction(draft, report)
            back = draft.values.get("reverse_name", "")
            if back in self._existing["links"] and back != draft.values.get("name"):
                message = "Links of the scenario that are now the way back of a duplex link count twice. Remove them"
                report.warn(message, quoted(back))
        warn_of_repeats_across_tables(links, report)
        self._add_named("links", links, "link", "-")
        self._warn_of_misspellings(links)
        return links

    def _with_directions(self, drafts: Sequence[Draft]) -> list[Draft]:
        """One table's links, with `duplex` set and any two rows that are one link joined."""
        uses = Counter(draft.values.get("name") for draft in drafts)
        # A row that updates a link leaves it one-way or duplex, as it is.
        updates = [] if self._options.directions else [it for it in drafts if self._is_update(it, uses)]
        for draft in updates:
            draft.values.setdefault("duplex", self._existing["links"][draft.values["name"]].duplex)
        updated = set(map(id, updates))
        others = [draft for draft in drafts if id(draft) not in updated]
        resolved = resolve_directions(others, self._options.directions, self._report, is_export=bool(self._exported))
        kept = updated | set(map(id, resolved))
        return [draft for draft in drafts if id(draft) in kept]

    def _is_update(self, draft: Draft, uses: Counter[Any]) -> bool:
        return draft.values.get("name") in self._existing["links"] and uses[draft.values["name"]] == 1

    def _warn_of_misspellings(self, links: Sequence[Draft]) -> None:
        typed = [draft.values[end] for draft in links if not draft.table.grid.kind for end in ("source", "target")]
        known = [end for link in self._start.links for end in (link.source, link.target)]
        pairs = [pair for pair in likely_misspellings([*known, *typed]) if pair[0] not in self._existing["nodes"]]
        message = (
            "Nodes with one link have nearly the name of another. If that is a typing mistake, correct it in the file"
        )
        self._report.warn_any(message, [f"{quoted(name)} beside {quoted(other)}" for name, other in pairs])

    def _add_flows(self) -> list[Draft]:
        may_add = not (self._rows["links"] or self._start.nodes)
        tables = [table for table in self._tables if table.kind in TRAFFIC_KINDS]
        flows = [flow for table in tables for flow in self._with_known_ends(self._draft(table), "flow", may_add)]
        match_existing_flows(flows, self._existing["flows"], self._report, under_any_heading=self._flows_only)
        self._add_named("flows", flows, "flow", " to ")
        staying = [flow for flow in self._start.flows if self._keeps_flows and flow.name not in self._rows["flows"]]
        origins: dict[tuple[str, str], Table | None] = {(flow.source, flow.target): None for flow in staying}
        for draft in flows:
            if origins.setdefault((draft.values["source"], draft.values["target"]), draft.table) is not draft.table:
                message = f"{draft.table.name}: flows that come on top of others between the same nodes"
                self._report.notice(message, quoted(draft.values["name"]))
        return flows

    def _add_named(self, table: str, drafts: Sequence[Draft], noun: str, separator: str) -> None:
        require_within_limit("The import", table, len(drafts))
        name_rows(drafts, noun, separator, self._existing[table], self._report)
        self._rows[table] = {draft.values["name"]: draft.values for draft in drafts}

    def _link_names(self, links: Sequence[Draft]) -> NameIndex:
        """A link that was made of several rows answers to the name of each."""
        known = NameIndex("link", self._existing["links"] | self._rows["links"], self._report)
        for draft in links:
            for alias in filter(None, map(draft.values.get, ("reverse_name", "alias"))):
                known.add_alias(alias, draft.values["name"])
        return known

    def _add_risk_groups(self, links: Sequence[Draft], live_links: Sequence[Draft], known: NameIndex) -> None:
        groups, report = self._rows["risk_groups"], self._report

        def group(name: str) -> Values:
            old = self._existing["risk_groups"].get(name)
            return groups.setdefault(name, {"name": name, "links": list(old.links) if old else []})

        for draft in (draft for drafts in self._drafts("risk_groups") for draft in drafts):
            values = group(draft.values["name"])
            for field, noun in _GROUP_FIELDS.items():
                if field in draft.values and values.setdefault(field, draft.values[field]) != draft.values[field]:
                    report.problem(f"{draft.place}: {quoted(values['name'])} had another {noun} above. Give it one.")
            for member in (member for text in draft.values.get("links", ()) for member in member_names(text, known)):
                if link := known.find(member):
                    values["links"].append(link)
                else:
                    known.report_unknown(draft.place, member)
        listed = {*groups, *self._existing["risk_groups"]}
        renamed = name_risk_groups(live_links, self._start, report)
        report.warn_any(
            "Numbers with a slash were read as several risk groups. If each is one, list it in a table of risk groups",
            [quoted(it) for it in doubtful_slashes((it.values.get("risk_groups", "") for it in links), listed)],
        )
        spellings = NameIndex("risk group", listed, report)
        for draft in links:
            text, is_typed = draft.values.get("risk_groups", ""), not draft.table.grid.kind
            for written in group_names(text, listed):
                if not (name := spellings.find(written, exact=not is_typed)):
                    spellings.add(name := written)
                if (
                    is_typed
                    and name not in listed
                    and yes_or_no(name) is not None
                    and name.lower() not in ("1", "t", "f", "j")
                ):
                    message = "Risk groups with names such as yes or 0 take all their links down together. Check them"
                    report.warn(message, f"{link_title(draft.values)} in {quoted(name)}")
                if name in listed or not (is_placeholder(name) or may_be_placeholder(name)):
                    group(renamed.get(name, name))["links"].append(draft.values["name"])
                elif is_unknown(name) or is_spreadsheet_error(name):
                    report.warn("Links whose risk groups are not known yet were put in none", link_title(draft.values))
        for name, values in groups.items():
            if name in self._existing["risk_groups"] or not self._exported:
                values["links"] = list(dict.fromkeys(values["links"]))
            if not values["links"]:
                report.notice("Risk groups with no links take nothing down", quoted(name))

    def _merge_with_existing(self, link_drafts: Sequence[Draft]) -> None:
        by_name = {draft.values["name"]: draft for draft in link_drafts}
        for table, rows in self._rows.items():
            updated = [name for name in rows if name in self._existing[table]]
            for name in updated:
                old = self._existing[table][name]
                is_link = table == "links"
                rows[name] = updated_link(old, by_name[name], self._report) if is_link else asdict(old) | rows[name]
            if any(it.grid.from_routers for it in self._tables) and table != "flows":
                continue  # A dump updates nearly every row, so only the differences are listed.
            message = f"Rows with the name of one of the scenario's {table.replace('_', ' ')} update it"
            self._report.notice_any(message, [quoted(name) for name in updated])

    def _final_rows(self, table: str) -> list[Any]:
        rows = dict(self._existing[table]) if table != "flows" or self._keeps_flows else {}
        fields = field_help(ROW_TYPES[table])
        for name, values in self._rows[table].items():
            try:
                rows[name] = ROW_TYPES[table](**{field: value for field, value in values.items() if field in fields})
            except ValidationError as error:
                detail = error.errors()[0]
                raise InputError(f"{quoted(name)} among the {table}, {detail['loc'][0]}: {detail['msg']}.") from None
        return list(rows.values())


def _from_routers(tables: Sequence[list[Draft]]) -> list[Draft]:
    return [draft for drafts in tables for draft in drafts if draft.table.grid.from_routers]


def _container(table: Table) -> str:
    """The workbook or archive that a table came in."""
    return table.grid.file.rpartition("/")[0] or table.grid.file
