"""Whether a row of links is one direction or both."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.assembly.reverse_values import PER_DIRECTION, join_directions, link_title
from fave_core.formats.options import Directions
from fave_core.formats.preview import Question
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.model.rows import ADDRESS_FIELDS

Pair = tuple[Draft, Draft]
_IDENTITY_FIELDS = ("name", "source", "target", "duplex", *ADDRESS_FIELDS)


def with_directions(drafts: Sequence[Draft], inputs: Inputs) -> list[Draft]:
    """One table's links, with `duplex` set and any two rows that are one link joined."""
    existing = inputs.existing["links"]
    chosen = inputs.options.directions
    uses = Counter(draft.values.get("name") for draft in drafts)
    updates = []
    others = []
    for draft in drafts:
        name = draft.values.get("name", "")
        if not chosen and name in existing and uses[name] == 1:
            # A row that updates a link leaves it one-way or duplex, as it is.
            draft.values.setdefault("duplex", existing[name].duplex)
            updates.append(draft)
        else:
            others.append(draft)
    kept = set(map(id, updates + _resolve_directions(others, chosen, inputs.report, is_export=bool(inputs.exports))))
    return [draft for draft in drafts if id(draft) in kept]


def _resolve_directions(
    drafts: Sequence[Draft], chosen: Directions | None, report: Report, *, is_export: bool
) -> list[Draft]:
    # An interface list says "full duplex" at both ends of one link. So a duplex column proves that two mirrored rows
    # are two links only in FAVE's own export.
    if not drafts:
        return []
    grid = drafts[0].table.grid
    is_trusted = is_export or grid.directions == "duplex" or (grid.directions == "one-way" and not chosen)
    unresolved = [it for it in drafts if "duplex" not in it.values or (it.values["duplex"] and not is_trusted)]
    if not unresolved:
        return list(drafts)
    directions = chosen or grid.directions
    joined = set()
    if directions is None:
        _check_for_mirrors(unresolved, report)
    elif directions == "one-way":
        report.notice(f"{grid.name}: its links are one-way, and each direction fails on its own.")
        if not chosen:
            message = (
                "the graph is directed, and these links have no reverse link. If they go both ways, import as duplex"
            )
            report.warn_any(f"{grid.name}: {message}", _titles(_mirrored_pairs(unresolved, lambda _: None)[1]))
    elif directions == "paired":
        pairs = _pair_up(unresolved, report)
        for forward, back in pairs:
            join_directions(forward, back, report)
            joined.add(id(back))
        message = "pairs of rows that mirror each other became one duplex link"
        report.notice_any(f"{grid.name}: {message}", _titles([forward for forward, _ in pairs]))
    kept = [draft for draft in drafts if id(draft) not in joined]
    for draft in (draft for draft in kept if "duplex" not in draft.values):
        has_reverse_values = chosen != "one-way" and any(f"reverse_{field}" in draft.values for field in PER_DIRECTION)
        draft.values["duplex"] = has_reverse_values or directions in (None, "duplex")
        if directions == "paired" and not has_reverse_values:
            message = "rows that no other mirrors are one-way links, each failing on its own"
            report.warn(f"{grid.name}: {message}", link_title(draft.values))
    return kept


def warn_of_repeats_across_tables(links: Sequence[Draft], report: Report) -> None:
    """With a file for each router, every link is in two of them."""
    first: dict[frozenset[str], Draft] = {}
    for draft in links:
        earlier = first.setdefault(frozenset((draft.values["source"], draft.values["target"])), draft)
        if earlier.table is not draft.table:
            message = f"links between nodes that {earlier.table.name} joins too were kept as further links"
            report.warn(f"{draft.table.name}: {message}", link_title(draft.values))


def _pair_up(drafts: Sequence[Draft], report: Report) -> list[Pair]:
    """The most certain matches come first, so that parallel circuits are not crossed."""
    # In formats such as pyNTM's, a name is an interface's. The same name at both ends is then a coincidence.
    names_circuits = not drafts[0].table.grid.kind
    match_keys: list[Callable[[Draft], Hashable]] = [
        _addresses,
        lambda draft: (draft.values.get("name"), _link_values(draft)),
        lambda draft: draft.values.get("name", id(draft)) if names_circuits else id(draft),
        _link_values,
    ]
    pairs = list[Pair]()
    rest = list(drafts)
    for match_key in match_keys:
        found, rest = _mirrored_pairs(rest, match_key)
        pairs += found
    parallel_rows = Counter(_ends_and_circuit(draft) for draft in rest)
    for match_key in (lambda draft: draft.values.get("capacity"), lambda _: None):
        found, rest = _mirrored_pairs(rest, match_key)
        pairs += found
        message = "parallel links that differ by direction were paired by capacity and order. Give each a circuit ID"
        report.warn_any(
            f"{drafts[0].table.name}: {message}",
            _titles([a for a, _ in found if parallel_rows[_ends_and_circuit(a)] > 2]),
        )
    return sorted(pairs, key=lambda pair: pair[0].line)


def _addresses(draft: Draft) -> Hashable:
    addresses = frozenset(draft.values.get(field) for field in ADDRESS_FIELDS)
    return id(draft) if None in addresses else addresses


def _ends_and_circuit(draft: Draft) -> Hashable:
    return frozenset((draft.values["source"], draft.values["target"])), draft.values.get("circuit")


def _check_for_mirrors(drafts: Sequence[Draft], report: Report) -> None:
    """A router's export lists each link from both ends. Read as duplex, that would double capacity and redundancy."""
    name = drafts[0].table.name
    (pairs, rest) = _mirrored_pairs(drafts, lambda _: None, by_circuit=False)
    same_name = any("name" in a.values for a, _ in _mirrored_pairs(drafts, lambda draft: draft.values.get("name"))[0])
    if same_name or not rest or (len(pairs) > 1 and len(pairs) > 2 * len(rest)):
        a, b = pairs[0]
        lines = f"{a.table.grid.line_word}s {a.line} and {b.line}"
        text = f"{name} lists links in both directions, as in {lines}. Say whether two such rows are one link or two."
        report.ask(Question("directions", text, name))
        return
    if any("duplex" not in draft.values for draft in drafts):
        report.notice(f"{name}: links were taken as duplex, with their full capacity each way.")
    message = "rows that mirror another were kept as further, parallel links"
    report.warn_any(f"{name}: {message}", _titles([b for _, b in pairs]))


def _link_values(draft: Draft) -> Hashable:
    return frozenset(item for item in draft.values.items() if item[0] not in _IDENTITY_FIELDS)


def _mirrored_pairs(
    drafts: Sequence[Draft], match_key: Callable[[Draft], Hashable], *, by_circuit: bool = True
) -> tuple[list[Pair], list[Draft]]:
    """Rows with opposite ends and the same `match_key`, and those left over."""
    waiting: dict[Hashable, deque[Draft]] = defaultdict(deque)
    pairs = []
    for draft in drafts:
        source, target = draft.values["source"], draft.values["target"]
        key = match_key(draft), draft.values.get("circuit") if by_circuit else None
        if opposite := waiting.get((target, source, key)):
            pairs.append((opposite.popleft(), draft))
        else:
            waiting[source, target, key].append(draft)
    rest = sorted((draft for queue in waiting.values() for draft in queue), key=lambda draft: draft.line)
    return sorted(pairs, key=lambda pair: pair[0].line), rest


def _titles(drafts: Sequence[Draft]) -> list[str]:
    return [link_title(draft.values) for draft in drafts]
