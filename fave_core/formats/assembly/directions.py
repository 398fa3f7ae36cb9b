"""Whether a row of links is one direction or both."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence

from fave_core.formats.preview import Directions, Question
from fave_core.formats.quantities import quoted
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft

Pair = tuple[Draft, Draft]
_PER_DIRECTION = ("name", "source", "target", "duplex")


def settle_directions(
    drafts: Sequence[Draft], chosen: Directions | None, report: Report
) -> tuple[list[Draft], list[Pair]]:
    """One table's links with `duplex` set, and the pairs of one-way links that are one circuit and fail together."""
    silent = [draft for draft in drafts if "duplex" not in draft.values]
    if not silent:
        return list(drafts), []
    table = silent[0].table
    directions = chosen or table.grid.directions
    if directions is None:
        _check_for_mirrors(silent, report)
    elif directions == "one-way":
        report.notice(f"{table.name}: its links are one-way, and each direction fails on its own.")
    circuits: list[Pair] = []
    merged: set[int] = set()
    if directions == "paired":
        pairs, rest = _mirrors(silent, _traits)
        for first, second in pairs:
            first.values["duplex"] = True
            merged.add(id(second))
        if table.grid.circuits:
            circuits, rest = _mirrors(rest, lambda draft: draft.values.get("circuit"))
        for text, found in (
            ("pairs of rows that mirror each other became one duplex link", [first for first, _ in pairs]),
            ("circuits that differ by direction became two one-way links in a risk group", [a for a, _ in circuits]),
            ("rows that no other mirrors exactly are one-way links, each failing on its own", rest),
        ):
            report.notice_any(f"{table.name}: {text}", [_title(draft) for draft in found])
    for draft in silent:
        draft.values.setdefault("duplex", directions in (None, "duplex"))
    return [draft for draft in drafts if id(draft) not in merged], circuits


def _check_for_mirrors(drafts: Sequence[Draft], report: Report) -> None:
    """A router's export lists each link from both ends. Read as duplex, that would double capacity and redundancy."""
    name, (pairs, rest) = drafts[0].table.name, _mirrors(drafts, lambda _: None)
    same_name = any(a.values.get("name", a) == b.values.get("name") for a, b in pairs)
    if same_name or (len(pairs) > 1 and len(pairs) > 2 * len(rest)):
        a, b = pairs[0]
        lines = f"{a.table.grid.line_word}s {a.line} and {b.line}"
        text = f"{name} lists links in both directions, as in {lines}. Say whether two such rows are one link or two."
        report.ask(Question("directions", text, name))
        return
    report.notice(f"{name}: links were taken as duplex, with their full capacity each way.")
    report.notice_any(
        f"{name}: rows that mirror another were kept as further, parallel links", [_title(b) for _, b in pairs]
    )


def _traits(draft: Draft) -> Hashable:
    return frozenset(item for item in draft.values.items() if item[0] not in _PER_DIRECTION)


def _mirrors(drafts: Sequence[Draft], traits: Callable[[Draft], Hashable]) -> tuple[list[Pair], list[Draft]]:
    """Rows with opposite ends and equal traits, and those left over."""
    waiting: dict[Hashable, deque[Draft]] = defaultdict(deque)
    pairs = []
    for draft in drafts:
        source, target, key = draft.values["source"], draft.values["target"], traits(draft)
        if opposite := waiting.get((target, source, key)):
            pairs.append((opposite.popleft(), draft))
        else:
            waiting[source, target, key].append(draft)
    return sorted(pairs, key=lambda pair: pair[0].line), [draft for queue in waiting.values() for draft in queue]


def _title(draft: Draft) -> str:
    return quoted(draft.values.get("name") or f"{draft.values['source']}-{draft.values['target']}")
