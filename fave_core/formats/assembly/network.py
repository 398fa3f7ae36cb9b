"""Joins the tables of nodes and links."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fave_core.formats.assembly.directions import warn_of_repeats_across_tables, with_directions
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.naming import RENAMED, NameIndex, likely_misspellings, name_rows, settle_unknown
from fave_core.formats.assembly.reverse_values import Values, take_worse_direction
from fave_core.formats.readers.grid import require_within_limit
from fave_core.formats.tables.drafting import TOTAL, Draft
from fave_core.formats.values.names import clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import is_placeholder, may_be_placeholder


class Nodes:
    """The scenario's nodes and the imported ones. A node that only a link names is added when that link is read."""

    def __init__(self, tables: Sequence[Sequence[Draft]], inputs: Inputs) -> None:
        self._inputs = inputs
        self._report = inputs.report
        self.names = NameIndex("node", inputs.existing["nodes"], inputs.report)
        self.rows: dict[str, Values] = {}  # the imported ones
        for drafts in tables:
            # Within one list, names that differ in case are different nodes.
            known = [self.names.find(each.values["name"], exact=bool(each.table.grid.kind)) for each in drafts]
            for draft, found in zip(drafts, known, strict=True):
                self._add_listed(draft, found)
        for name, router_id in self.values_of("router_id").items():
            self.names.add_alias(router_id or name, name)

    def _add_listed(self, draft: Draft, found: str | None) -> None:
        name = found or draft.values["name"]
        if first := self.rows.get(name):
            for key, noun in (("failure_probability", "failure probabilities"), ("transit", "transit flags")):
                if key in first and draft.values.get(key, first[key]) != first[key]:
                    self._report.warn(f"Nodes listed with two {noun} keep the first", quoted(name))
            self._report.notice("Nodes listed again were merged, keeping the first values", quoted(name))
        elif not found:
            self.names.add(name)
        self.rows[name] = draft.values | (first or {}) | {"name": name}

    def values_of(self, key: str) -> dict[str, str | None]:
        """One field of every node, as it will be after the import."""
        existing = {name: getattr(node, key) for name, node in self._inputs.existing["nodes"].items()}
        return existing | {name: values.get(key, existing.get(name)) for name, values in self.rows.items()}

    def with_known_ends(self, drafts: Sequence[Draft], noun: str, *, may_add: bool = True) -> list[Draft]:
        """The links or flows whose ends are two nodes, with those spelt as the nodes are."""
        were_listed = bool(self.names.folded)
        kept = []
        for draft in drafts:
            source = self._end(draft, "source", may_add, were_listed)
            target = self._end(draft, "target", may_add, were_listed)
            if source and source == target:
                where = f"{draft.table.grid.line_word} {draft.line}"
                self._report.notice(f"{draft.table.name}: {noun}s from a node to itself were dropped", where)
            elif source and target:
                draft.values |= {"source": source, "target": target}
                kept.append(draft)
        return kept

    def _end(self, draft: Draft, end: str, may_add: bool, were_listed: bool) -> str | None:
        name = draft.values[end]
        if found := self.names.find(name, exact=may_add and bool(draft.table.grid.kind)):
            return found
        problem = ""
        if is_placeholder(name):
            remedy = "Fill it in, or remove the row. If that is a node's name, list it in a table of nodes."
            problem = f"{draft.place}: the {end} is missing, as {quoted(name)} is not a node. {remedy}"
        rename = self._inputs.options.rename
        if not may_add or (name in rename and not rename[name]):
            rows = "Links" if draft.table.kind == "links" else "Flows"
            return settle_unknown(name, draft.place, rows, [self.names], self._inputs, problem)
        if right := rename.get(name):
            self._report.renamed.add(name)
            self._report.notice(RENAMED, f"{quoted(name)} as {quoted(right)}")
            return self.names.find(right) or self._add_unlisted(clean_name(right), draft, were_listed)
        if problem:
            self._report.problem(problem)
            return None
        return self._add_unlisted(clean_name(name), draft, were_listed)

    def _add_unlisted(self, name: str, draft: Draft, were_listed: bool) -> str:
        table = draft.table
        self.names.add(name)
        self.rows[name] = {"name": name}
        require_within_limit(table.name, "nodes", len(self.rows))
        is_total = TOTAL.fullmatch(name) and not table.grid.kind
        if is_total or may_be_placeholder(name):
            meaning = "mark a total" if is_total else "mean a missing end"
            message = f"words that may {meaning} became nodes. Remove their rows if they do"
            self._report.warn(f"{table.name}: {message}", quoted(name))
        if were_listed:
            self._report.notice(f"{table.name}: nodes that were not listed were added", quoted(name))
        return name


@dataclass(frozen=True)
class Network:
    """Each of the `links` has known ends and says whether it is duplex. Not all have a name yet."""

    nodes: Nodes
    links: Sequence[Draft]
    group_names: Mapping[str, str] = field(default_factory=dict)  # the scenario's, for groups that links call otherwise


def join_network(inputs: Inputs) -> Network:
    nodes = Nodes([inputs.drafts(table) for table in inputs.tables_of("nodes")], inputs)
    links = []
    for table in inputs.tables_of("links"):
        links += with_directions(nodes.with_known_ends(inputs.drafts(table), "link"), inputs)
    return Network(nodes, links)


def settle_links(links: Sequence[Draft], inputs: Inputs) -> NameIndex:
    """Gives each link a name, and one value where its directions differ. Returns the names of all links."""
    report = inputs.report
    existing = inputs.existing["links"]
    for draft in links:
        take_worse_direction(draft, report)
        back = draft.values.get("reverse_name", "")
        if back in existing and back != draft.values.get("name"):
            message = "Links of the scenario that are now the way back of a duplex link count twice. Remove them"
            report.warn(message, quoted(back))
    warn_of_repeats_across_tables(links, report)
    _warn_of_misspellings(links, inputs)
    name_rows(links, "link", "-", existing, report)

    names = NameIndex("link", dict.fromkeys([*existing, *(draft.values["name"] for draft in links)]), report)
    for draft in links:  # A link that was made of several rows answers to the name of each.
        for alias in filter(None, map(draft.values.get, ("reverse_name", "alias"))):
            names.add_alias(alias, draft.values["name"])
    return names


def _warn_of_misspellings(links: Sequence[Draft], inputs: Inputs) -> None:
    typed = [draft.values[end] for draft in links if not draft.table.grid.kind for end in ("source", "target")]
    known = [end for link in inputs.start.links for end in (link.source, link.target)]
    pairs = [pair for pair in likely_misspellings([*known, *typed]) if pair[0] not in inputs.existing["nodes"]]
    inputs.report.warn_any(
        "Nodes with one link have nearly the name of another. If that is a typing mistake, correct it in the file",
        [f"{quoted(name)} beside {quoted(other)}" for name, other in pairs],
    )
