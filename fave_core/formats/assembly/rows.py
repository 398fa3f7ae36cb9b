"""Joins the tables into one scenario, and fills or asks for what they lack."""

import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from pydantic import ValidationError

from fave_core import wording
from fave_core.errors import InputError, errors_about, require
from fave_core.formats.assembly.directions import Pair, settle_directions
from fave_core.formats.assembly.finishing import finish
from fave_core.formats.assembly.misspellings import likely_misspellings
from fave_core.formats.assembly.naming import Directory, match_orders, name_rows
from fave_core.formats.assembly.settings import starting_scenario
from fave_core.formats.grid import require_within_limit
from fave_core.formats.preview import ImportOptions, Kind, Question
from fave_core.formats.quantities import parse_capacity, quoted
from fave_core.formats.report import Report, cases_text
from fave_core.formats.tables.drafting import Draft, draft_rows
from fave_core.formats.tables.table import Table
from fave_core.formats.tables.traffic import matrix_flows, series_flows
from fave_core.formats.text import Namer, clean_name
from fave_core.model.rows import ROW_TYPES, field_help
from fave_core.model.scenario import Scenario

TRAFFIC_KINDS = ("flows", "matrix", "series")
Values = dict[str, Any]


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
            report.notice(f"The scenario's {wording.count(len(start.flows), 'flow')} gave way to those imported.")
            self._existing["flows"] = {}
        self._rows: dict[str, dict[str, Values]] = {"nodes": {}, "links": {}, "flows": {}, "risk_groups": {}}
        self._nodes = Directory("node", self._existing["nodes"], report)
        # What this program exports has its settings beside its tables.
        self._exported = {_bundle(table) for table in tables if table.kind == "settings"}

    def build(self) -> Scenario | None:
        self._add_nodes()
        links, circuits = self._add_links()
        self._add_flows()
        self._add_risk_groups(links)
        if self._report.stopped:
            return None  # A bad cell would show again as a gap.
        self._fill_gaps()
        if self._report.stopped:
            return None
        self._join_circuits(circuits)
        tables: dict[str, Any] = {table: self._final_rows(table) for table in self._rows}
        return replace(self._start, **tables, synthetic_traffic=self._start.synthetic_traffic and self._keeps_flows)

    def _drafts(self, kind: Kind) -> list[list[Draft]]:
        return [self._draft(table) for table in self._tables if table.kind == kind]

    def _draft(self, table: Table) -> list[Draft]:
        unit, options, report = self._start.unit, self._options, self._report
        if table.kind == "matrix":
            return matrix_flows(table, unit, options, report)
        if table.kind == "series":
            return series_flows(table, unit, self._nodes.folded, options, report)
        return draft_rows(table, unit, options, report, verbatim=_bundle(table) in self._exported)

    def _add_nodes(self) -> None:
        for drafts in self._drafts("nodes"):
            # Within one list, names that differ in case are different nodes.
            known = [self._nodes.find(each.values["name"], exact=bool(each.table.grid.kind)) for each in drafts]
            for draft, found in zip(drafts, known, strict=True):
                name = found or draft.values["name"]
                if name in self._rows["nodes"]:
                    self._report.notice("Nodes listed again were merged, keeping the first values", quoted(name))
                elif not found:
                    self._nodes.add(name)
                self._rows["nodes"][name] = draft.values | self._rows["nodes"].get(name, {}) | {"name": name}

    def _with_known_ends(self, drafts: Sequence[Draft], noun: str, may_add: bool) -> list[Draft]:
        listed, kept = bool(self._nodes.folded), []
        for draft in drafts:
            for end in ("source", "target"):
                name = draft.values[end]
                found = self._nodes.find(name, exact=may_add and bool(draft.table.grid.kind))
                if found:
                    draft.values[end] = found
                elif may_add:
                    draft.values[end] = name = clean_name(name)
                    self._nodes.add(name)
                    self._rows["nodes"][name] = {"name": name}
                    require_within_limit(draft.table.name, "nodes", len(self._rows["nodes"]))
                    if listed:
                        self._report.notice(f"{draft.table.name}: nodes that were not listed were added", quoted(name))
                else:
                    self._nodes.complain(draft.place, name)
            if draft.values["source"] == draft.values["target"]:
                where = f"{draft.table.grid.line_word} {draft.line}"
                self._report.notice(f"{draft.table.name}: {noun}s from a node to itself were dropped", where)
            else:
                kept.append(draft)
        return kept

    def _add_links(self) -> tuple[list[Draft], list[Pair]]:
        links, circuits = list[Draft](), list[Pair]()
        for drafts in self._drafts("links"):
            drafts = self._with_known_ends(drafts, "link", may_add=True)
            for draft in drafts:
                if not self._options.directions and (old := self._existing["links"].get(draft.values.get("name"))):
                    draft.values.setdefault("duplex", old.duplex)
            settled, pairs = settle_directions(drafts, self._options.directions, self._report)
            links, circuits = links + settled, circuits + pairs
        self._add_named("links", links, "link", "-")
        self._warn_of_misspellings(links)
        return links, circuits

    def _warn_of_misspellings(self, links: Sequence[Draft]) -> None:
        typed = [draft.values[end] for draft in links if not draft.table.grid.kind for end in ("source", "target")]
        known = [end for link in self._start.links for end in (link.source, link.target)]
        pairs = [pair for pair in likely_misspellings([*known, *typed]) if pair[0] not in self._existing["nodes"]]
        told = "Nodes with one link have nearly the name of another. If that is a slip, correct it in the file"
        self._report.warn_any(told, [f"{quoted(name)} beside {quoted(other)}" for name, other in pairs])

    def _add_flows(self) -> None:
        may_add = not (self._rows["links"] or self._start.nodes)
        tables = [table for table in self._tables if table.kind in TRAFFIC_KINDS]
        flows = [flow for table in tables for flow in self._with_known_ends(self._draft(table), "flow", may_add)]
        match_orders(flows, self._existing["flows"], self._report, whatever_the_heading=self._flows_only)
        self._add_named("flows", flows, "flow", " to ")
        staying = [flow for flow in self._start.flows if self._keeps_flows and flow.name not in self._rows["flows"]]
        origins: dict[tuple[str, str], Table | None] = {(flow.source, flow.target): None for flow in staying}
        for draft in flows:
            if origins.setdefault((draft.values["source"], draft.values["target"]), draft.table) is not draft.table:
                told = f"{draft.table.name}: flows that come on top of others between the same nodes"
                self._report.notice(told, quoted(draft.values["name"]))

    def _add_named(self, table: str, drafts: Sequence[Draft], noun: str, joint: str) -> None:
        require_within_limit("The import", table, len(drafts))
        name_rows(drafts, noun, joint, self._existing[table], self._report)
        self._rows[table] = {draft.values["name"]: draft.values for draft in drafts}

    def _add_risk_groups(self, links: Sequence[Draft]) -> None:
        groups, report = self._rows["risk_groups"], self._report
        known = Directory("link", self._existing["links"] | self._rows["links"], report)

        def group(name: str) -> Values:
            old = self._existing["risk_groups"].get(name)
            return groups.setdefault(name, {"name": name, "links": list(old.links) if old else []})

        for draft in (draft for drafts in self._drafts("risk_groups") for draft in drafts):
            values, probability = group(draft.values["name"]), draft.values.get("failure_probability")
            if probability is not None and values.setdefault("failure_probability", probability) != probability:
                report.problem(f"{draft.place}: {quoted(values['name'])} had another probability above. Give it one.")
            for member in (member for text in draft.values.get("links", ()) for member in _members(text, known)):
                if link := known.find(member):
                    values["links"].append(link)
                else:
                    known.complain(draft.place, member)
        for draft in links:
            text = draft.values.get("risk_groups", "")
            for name in [text] if text in groups else _split(text):
                if name.lower() not in ("-", "none", "n/a") or name in groups:
                    group(name)["links"].append(draft.values["name"])
        for name, values in groups.items():
            if name in self._existing["risk_groups"] or not self._exported:
                values["links"] = list(dict.fromkeys(values["links"]))
            if not values["links"]:
                report.notice("Risk groups with no links take nothing down", quoted(name))

    def _fill_gaps(self) -> None:
        options, unit = self._options, self._start.unit
        for table, rows in self._rows.items():
            updated = [name for name in rows if name in self._existing[table]]
            for name in updated:
                rows[name] = asdict(self._existing[table][name]) | rows[name]
            told = f"Rows with the name of one of the scenario's {table.replace('_', ' ')} update it"
            self._report.notice_any(told, [quoted(name) for name in updated])
        capacity: Values = {}
        if options.capacity is not None:
            with errors_about("The default capacity"):
                capacity["capacity"] = parse_capacity(str(options.capacity), unit, bare_unit=options.unit or "")
        self._fill("links", "capacity", capacity, wording.bandwidth(capacity.get("capacity"), unit, 12))
        probability = (
            {} if options.failure_probability is None else {"failure_probability": options.failure_probability}
        )
        for table in ("links", "risk_groups"):
            self._fill(table, "failure_probability", probability, str(options.failure_probability))
        links = self._rows["links"].values()
        if len({link.get("capacity") for link in links}) > 1 and not any("metric" in link for link in links):
            self._report.warn(
                "The links have no metrics, so traffic takes the fewest hops, even over a small link. "
                "Add a metric column, or set metrics from capacity under Bulk edit."
            )
        self._fill("links", "metric", {"metric": 1.0}, "1")
        target = 0.999 if options.availability_target is None else float(options.availability_target)
        self._fill("flows", "availability_target", {"availability_target": target}, wording.target(target))
        for table, field in (("links", "latency_ms"), ("nodes", "failure_probability"), ("flows", "priority")):
            if any(field in values for values in self._rows[table].values()):
                self._fill(table, field, {field: 0}, "0")

    def _fill(self, table: str, field: Any, default: Values, shown: str) -> None:
        """With no `default`, the user is asked for one."""
        lacking = [values for values in self._rows[table].values() if field not in values]
        cases, what = [quoted(values["name"]) for values in lacking], field.removesuffix("_ms").replace("_", " ")
        subject = f"{table.replace('_', ' ').capitalize()} with no {what}"
        if default:
            self._report.notice_any(f"{subject} were given {shown}", cases)
        elif lacking:
            self._report.ask(Question(field, f"{subject} {cases_text(cases)}. Give one for them."))
        for values in lacking:
            values |= default

    def _join_circuits(self, circuits: Sequence[Pair]) -> None:
        namer = Namer([*self._existing["risk_groups"], *self._rows["risk_groups"]])
        for pair in circuits:
            links = [self._rows["links"][draft.values["name"]] for draft in pair]
            name, probability = namer.unique(f"circuit {links[0]['name']}"), links[0]["failure_probability"]
            members = [link["name"] for link in links]
            self._rows["risk_groups"][name] = {"name": name, "failure_probability": probability, "links": members}
            for link in links:
                link["failure_probability"] = 0.0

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


def _bundle(table: Table) -> str:
    """The workbook or archive that a table came in."""
    return table.grid.file.rpartition("/")[0] or table.grid.file


def _split(text: str) -> list[str]:
    return [part.strip() for part in re.split(r"[;,|]", text) if part.strip()]


def _members(text: str, links: Directory) -> list[str]:
    """A cell holds one link, or several with signs or only spaces between them."""
    if links.find(text):
        return [text]
    return [
        word
        for part in _split(text)
        for word in (part.split() if not links.find(part) and any(map(links.find, part.split())) else [part])
    ]
