"""Names across tables: which node or link a cell means, and what each row is called."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from fave_core.errors import suggestion
from fave_core.formats.assembly.inputs import Inputs
from fave_core.formats.preview import UnknownName
from fave_core.formats.readers.grid import require_within_limit
from fave_core.formats.report import Report
from fave_core.formats.tables.drafting import Draft
from fave_core.formats.values.columns import SHARED_NAMES
from fave_core.formats.values.names import Namer, clean_name
from fave_core.formats.values.quantities import quoted
from fave_core.model.rows import Flow

# Shorter words are codes, such as LON and LYN, which differ by one letter on purpose.
_WORD = re.compile(r"[^\W\d_]{5,}")


RENAMED = "Unknown names were read as you chose"
MAX_UNKNOWN_NAMES = 100  # More than these are not offered for correction one by one.


class NameIndex:
    """Known names. One that is typed in another case or with other spaces is found, where only one fits."""

    def __init__(self, noun: str, names: Iterable[str], report: Report) -> None:
        self.noun = noun
        self._report = report
        self._spellings: dict[str, str] = {}
        self.folded: dict[str, list[str]] = {}
        for name in names:
            self.add(name)

    def add(self, name: str) -> None:
        self._spellings[name] = name
        self.folded.setdefault(_folded(name), []).append(name)

    def add_alias(self, alias: str, name: str) -> None:
        self._spellings.setdefault(alias, name)

    def find(self, name: str, *, exact: bool = False) -> str | None:
        if exact:
            return name if self._spellings.get(name) == name else None
        if name not in self._spellings and len(alike := self.folded.get(_folded(name), [])) == 1:
            self._spellings[name] = alike[0]
            message = f"Names that differ only in case or spaces were taken for the same {self.noun}"
            self._report.notice(message, f"{name!r} as {alike[0]!r}")
        return self._spellings.get(name)

    def all(self) -> list[str]:
        return list(dict.fromkeys(self._spellings.values()))


def settle_unknown(
    name: str, place: str, rows: str, indexes: Sequence[NameIndex], inputs: Inputs, problem: str = ""
) -> str | None:
    """The known name that the user chose for it. Without one, the row is skipped by their choice, or is a problem.

    `rows` says what is skipped, such as "Flows". `problem` takes the place of the usual one.
    """
    report = inputs.report
    rename = inputs.options.rename
    noun = " or ".join(index.noun for index in indexes)
    is_new = name not in report.unknown_names and len(report.unknown_names) < MAX_UNKNOWN_NAMES
    if is_new:
        choices = tuple(sorted({known for index in indexes for known in index.all()}))
        report.unknown_names[name] = UnknownName(name, noun, choices)

    right = rename.get(name)
    report.renamed |= {name} & rename.keys()
    if right and (found := next(filter(None, (index.find(right) for index in indexes)), None)):
        report.notice(RENAMED, f"{quoted(name)} as {quoted(found)} in {place}")
        return found
    if not right and (name in rename or inputs.options.skip_unknown):
        report.warn(f"{rows} that name an unknown {noun} were skipped", f"{quoted(name)} in {place}")
    elif (is_new or not report.stopped) and not report.full:  # One problem for each name, however many rows have it.
        hint = suggestion(right or name, (known for index in indexes for known in index.all()))
        usual = f"{place}: there is no {noun} {quoted(right or name)}.{hint} Add it, or correct the name."
        report.problem(usual if right or not problem else problem)
    return None


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", clean_name(name)).casefold()


def match_existing_flows(
    drafts: Sequence[Draft], existing: Mapping[str, Flow], report: Report, *, under_any_heading: bool
) -> None:
    """A customer's name refers to an existing flow only if the ends match too. Otherwise the row is a new flow."""
    if not existing:
        return
    unclaimed: dict[tuple[str, str, str], list[str]] = {}
    for flow in existing.values():
        for name in dict.fromkeys((flow.name, re.sub(r" \d+$", "", flow.name))):
            unclaimed.setdefault((name, flow.source, flow.target), []).append(flow.name)
    namer = Namer(taken=[*existing, *(draft.values["name"] for draft in drafts if "name" in draft.values)])
    for draft in drafts:
        values = draft.values
        is_shared = draft.table.key("name") in SHARED_NAMES
        if values.get("name") in existing and (is_shared or under_any_heading):
            if same := unclaimed.get((values["name"], values["source"], values["target"])):
                values["name"] = same.pop(0)
            else:
                values["name"] = namer.unique(values["name"])
                message = "rows with the name of an existing flow were added beside it, and numbered"
                report.notice(f"{draft.table.name}: {message}", quoted(values["name"]))


def name_rows(drafts: Sequence[Draft], noun: str, separator: str, existing: Collection[str], report: Report) -> None:
    """Gives each link or flow a name of its own. Only a name that a row states can equal an `existing` one."""
    require_within_limit("The import", f"{noun}s", len(drafts))
    stated = {draft.values["name"] for draft in drafts if "name" in draft.values}
    namer = Namer(taken=[*stated, *existing])
    first: dict[str, Draft] = {}
    for draft in drafts:
        values = draft.values
        table = draft.table
        if "name" not in values:
            values["name"] = namer.unique(f"{values['source']}{separator}{values['target']}")
            report.notice(f"{table.name}: {noun}s with no name were named after their ends.")
        elif first.setdefault(values["name"], draft) is not draft:
            earlier = first[values["name"]]
            if table.grid.kind or table.key("name") in SHARED_NAMES:
                values["name"] = namer.unique(values["name"])
                report.notice(f"{table.name}: {noun}s that repeat a name were numbered", quoted(values["name"]))
            else:
                report.problem(
                    f"{draft.place}: the name {quoted(values['name'])} repeats {earlier.place}. "
                    f"Remove the row if it is the same {noun}, or give it its own name."
                )


def likely_misspellings(ends: Iterable[str]) -> list[tuple[str, str]]:
    """Each name that occurs only once among the links' ends, with another that is one letter away.

    >>> likely_misspellings(["Manchester", "Leeds", "Leeds", "Manchster", "Manchester", "London 1", "London 2"])
    [('Manchster', 'Manchester')]
    """
    uses = Counter(ends)
    alike = defaultdict[str, list[str]](list)
    for name in uses:
        for form in _one_letter_deletions(name):
            alike[form].append(name)
    found: dict[str, str] = {}
    for name in (name for name, count in uses.items() if count == 1):
        others = (
            other
            for form in _one_letter_deletions(name)
            for other in alike[form]
            if other != name and other not in found
        )
        if nearest := max(others, key=uses.__getitem__, default=None):
            found[name] = nearest
    return list(found.items())


def _one_letter_deletions(name: str) -> Iterator[str]:
    """The name, and the name less one letter. A word's last letter stays, since it often distinguishes two routers."""
    name = name.casefold()
    yield name
    for word in _WORD.finditer(name):
        yield from (name[:at] + name[at + 1 :] for at in range(word.start(), word.end() - 1))
