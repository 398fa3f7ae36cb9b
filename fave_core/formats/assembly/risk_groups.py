"""Joins the risk groups (SRLGs) that tables of groups list with those that links name."""

import re
from collections.abc import Container, Iterable, Iterator, Set

from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.naming import NameIndex, settle_unknown
from fave_core.formats.assembly.network import Network
from fave_core.formats.assembly.reverse_values import Values, link_title
from fave_core.formats.values.quantities import quoted
from fave_core.formats.values.words import (
    is_placeholder,
    is_spreadsheet_error,
    is_unknown,
    may_be_placeholder,
    yes_or_no,
)

_AMBIGUOUS_SEPARATOR = re.compile(r"\s+and\s+|\s*[/&+]\s*|\s+")


_GROUP_FIELDS = {"failure_probability": "probability", "remaining_share": "remaining share", "mttr_hours": "MTTR"}
_LIKELY_NAMES = ("1", "t", "f", "j")  # These can mean yes or no, but ducts are numbered and lettered too.


def join_risk_groups(network: Network, links: NameIndex, inputs: Inputs) -> dict[str, Values]:
    """The imported groups by name. One that the scenario has keeps its links, and gains the new ones."""
    existing = inputs.existing["risk_groups"]
    groups = _listed_groups(links, inputs)
    for name, link in _memberships(network, {*groups, *existing}, inputs):
        groups.setdefault(name, {"name": name, "links": []})["links"].append(link)
    for name, values in groups.items():
        if name in existing or not inputs.exports:
            old = existing[name].links if name in existing else ()
            values["links"] = list(dict.fromkeys([*old, *values["links"]]))
        if not values["links"]:
            inputs.report.notice("Risk groups with no links take nothing down", quoted(name))
    return groups


def _listed_groups(links: NameIndex, inputs: Inputs) -> dict[str, Values]:
    groups: dict[str, Values] = {}
    for draft in (draft for table in inputs.tables_of("risk_groups") for draft in inputs.drafts(table)):
        name = draft.values["name"]
        group = groups.setdefault(name, {"name": name, "links": []})
        for field, noun in _GROUP_FIELDS.items():
            if field in draft.values and group.setdefault(field, draft.values[field]) != draft.values[field]:
                inputs.report.problem(f"{draft.place}: {quoted(name)} had another {noun} above. Give it one.")
        for member in (member for text in draft.values.get("links", ()) for member in _member_names(text, links)):
            link = links.find(member) or settle_unknown(member, draft.place, "Members of risk groups", [links], inputs)
            group["links"] += [link] if link else []
    return groups


def _memberships(network: Network, listed: Set[str], inputs: Inputs) -> Iterator[tuple[str, str]]:
    """Each group that a link's own row names, with that link."""
    report = inputs.report
    report.warn_any(
        "Numbers with a slash were read as several risk groups. If each is one, list it in a table of risk groups",
        [quoted(it) for it in _doubtful_slashes((it.values.get("risk_groups", "") for it in network.links), listed)],
    )
    spellings = NameIndex("risk group", listed, report)
    for draft in network.links:
        is_typed = not draft.table.grid.kind
        for written in _group_names(draft.values.get("risk_groups", ""), listed):
            if not (name := spellings.find(written, exact=not is_typed)):
                spellings.add(name := written)
            if is_typed and name not in listed and yes_or_no(name) is not None and name.lower() not in _LIKELY_NAMES:
                message = "Risk groups with names such as yes or 0 take all their links down together. Check them"
                report.warn(message, f"{link_title(draft.values)} in {quoted(name)}")
            if name in listed or not (is_placeholder(name) or may_be_placeholder(name)):
                yield network.group_names.get(name, name), draft.values["name"]
            elif is_unknown(name) or is_spreadsheet_error(name):
                report.warn("Links whose risk groups are not known yet were put in none", link_title(draft.values))


def _split(text: str) -> list[str]:
    if re.fullmatch(r"\[.*\]", text):  # A list as Python or JSON prints it.
        text = re.sub(r"['\"]", "", text[1:-1])
    return [part.strip() for part in re.split(r"[;,|]", text) if part.strip()]


def _group_names(text: str, listed: Container[str]) -> list[str]:
    """Spaces, slashes and their like separate groups only where every word is a known group or an SRLG number."""
    if text in listed:
        return [text]
    names: list[str] = []
    for part in _split(text):
        words = _AMBIGUOUS_SEPARATOR.split(part)
        is_list = part not in listed and all(word in listed or word.isdigit() for word in words)
        names += words if is_list else [part]
    return names


def _doubtful_slashes(texts: Iterable[str], listed: Container[str]) -> list[str]:
    """Cells such as 2019/17 and 2019/18, which share a group only if the slash is not a part of their names."""
    by_first = dict[str, list[str]]()
    elsewhere = set[str]()
    for part in dict.fromkeys(part for text in texts for part in _split(text)):
        names = _group_names(part, listed)
        if "/" in part and len(names) > 1:
            by_first.setdefault(names.pop(0), []).append(part)
        elsewhere.update(names)
    shared = (first for first, parts in by_first.items() if len(parts) > 1)
    return [part for first in shared if first not in elsewhere and first not in listed for part in by_first[first]]


def _member_names(text: str, links: NameIndex) -> list[str]:
    """A cell holds one link, or several separated by punctuation or by spaces."""
    if links.find(text):
        return [text]
    return [
        word
        for part in _split(text)
        for word in (part.split() if not links.find(part) and any(map(links.find, part.split())) else [part])
    ]
