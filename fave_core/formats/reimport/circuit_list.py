"""A table of links beside a network that came from routers. Its rows describe the routers' links, and add none.

Read as further links, they would double the network's capacity and redundancy.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence, Set

from fave_core.formats.assembly.naming import NameIndex
from fave_core.formats.assembly.reverse_values import Values, link_title, link_values, swap_ends
from fave_core.formats.reimport.recognition import match_links
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import Link

# The routers know these better than any list.
_LIVE_FIELDS = ("name", "source", "target", "duplex", "metric", "reverse_metric", "capacity", "reverse_capacity")


class CircuitList:
    """A row's end may be a node or, as in most inventories, a site."""

    def __init__(self, nodes: NameIndex, site_by_node: Mapping[str, str | None], report: Report) -> None:
        self._nodes = nodes
        self._node_names = set(site_by_node)
        self._report = report
        self._nodes_by_site = defaultdict[str, list[str]](list)
        for node, site in site_by_node.items():
            if site:
                self._nodes_by_site[site].append(node)
        self._sites = NameIndex("site", self._nodes_by_site, report)

    def with_known_ends(self, drafts: Sequence[Draft]) -> list[Draft]:
        for values in (draft.values for draft in drafts):
            for end in ("source", "target"):
                values[end] = self._nodes.find(values[end]) or self._sites.find(values[end]) or values[end]
        return list(drafts)

    def describe_dump(self, drafts: Sequence[Draft], links: Sequence[Draft], taken: Collection[str]) -> None:
        """Adds each row's values to its link of the dump. `taken` are the names of the scenario's links."""
        pairs, others = self._match(drafts, [link.values for link in links])
        for draft, link in pairs:
            self._describe(draft, link, taken)
        for draft in others:
            message = (
                "circuits that match no link of the routers were left out. They may be down, members of a bundle, or "
                "have ends that the routers name otherwise"
            )
            self._report.warn(f"{draft.table.name}: {message}", link_title(draft.values))

    def update_scenario(self, drafts: Sequence[Draft], links: Collection[Link], routers: Set[str]) -> list[Draft]:
        """The rows as updates of the scenario's links between `routers`. A row that matches none is a new link."""
        names = {link.name for link in links}
        claimed = names.intersection(draft.values.get("name") for draft in drafts)
        pairs, others = self._match(drafts, [link_values(it) for it in links if {it.source, it.target} <= routers])
        for draft, link in pairs:
            values = draft.values
            if values.get("name") in names and values["name"] != link["name"]:
                continue  # It moves a link of its own name to these ends.
            if values.get("name") != link["name"]:
                if link["name"] in claimed:
                    continue
                message = "rows were taken to describe the routers' links between the same ends, not to add links"
                self._report.warn(f"{draft.table.name}: {message}", f"{link_title(values)} is {quoted(link['name'])}")
                values |= {"alias": values["name"]} if "name" in values else {}
                values["duplex"] = link["duplex"]
            if self._is_reversed(values, link):
                swap_ends(values)
            values |= {field: link[field] for field in ("name", "source", "target")}
        at_sites = [it for it in others if any(self._is_site(it.values[end]) for end in ("source", "target"))]
        for draft in at_sites:
            message = "circuits between sites that match no link of the routers were left out"
            self._report.warn(f"{draft.table.name}: {message}", link_title(draft.values))
        left_out = set(map(id, at_sites))
        return [draft for draft in drafts if id(draft) not in left_out]

    def _is_site(self, end: str) -> bool:
        return end not in self._node_names and end in self._nodes_by_site

    def _nodes_at(self, end: str) -> list[str]:
        return self._nodes_by_site[end] if self._is_site(end) else [end]

    def _is_reversed(self, row: Values, link: Values) -> bool:
        return link["source"] not in self._nodes_at(row["source"])

    def _match(
        self, drafts: Sequence[Draft], links: Sequence[Values]
    ) -> tuple[list[tuple[Draft, Values]], list[Draft]]:
        unmatched = {id(draft.values): draft for draft in drafts}
        pairs = []
        for row, link, is_guess in match_links([draft.values for draft in drafts], links, self._nodes_at):
            draft = unmatched.pop(id(row))
            pairs.append((draft, link))
            if is_guess:
                message = "circuits that fit several links were matched in order. Add their IP addresses to be sure"
                self._report.warn(f"{draft.table.name}: {message}", link_title(row))
        return pairs, list(unmatched.values())

    def _describe(self, draft: Draft, link: Values, taken: Collection[str]) -> None:
        row = draft.values
        table = draft.table.name
        if self._is_reversed(row, link):
            swap_ends(row)
        if "capacity" in row:
            # A circuit may be sold below the speed of its port, which is what routers advertise.
            if link.get("capacity", row["capacity"]) != row["capacity"]:
                self._report.warn(f"{table}: its capacities replace other bandwidths from the routers", link_title(row))
            link.pop("reverse_capacity", None)
            link["capacity"] = row["capacity"]
            if "reverse_capacity" in row and link["duplex"]:
                link["reverse_capacity"] = row["reverse_capacity"]
        if "metric" in row and row["metric"] not in (link.get("metric"), link.get("reverse_metric")):
            self._report.warn(f"{table}: metrics that differ from the routers' were not used", link_title(row))
        if "risk_groups" in row and "risk_groups" in link:
            link["risk_groups"] += ";" + row["risk_groups"]
        if "name" in row:
            link["alias" if "name" in link or row["name"] in taken else "name"] = row["name"]
        link |= {field: value for field, value in row.items() if field not in link and field not in _LIVE_FIELDS}
