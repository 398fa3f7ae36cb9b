"""Node names that look like a typing mistake for another."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

# Shorter words are codes, such as LON and LYN, which differ by one letter on purpose.
_WORD = re.compile(r"[^\W\d_]{5,}")


def likely_misspellings(ends: Iterable[str]) -> list[tuple[str, str]]:
    """Each name that occurs only once among the links' ends, with another that is one letter away.

    >>> likely_misspellings(["Manchester", "Leeds", "Leeds", "Manchster", "Manchester", "London 1", "London 2"])
    [('Manchster', 'Manchester')]
    """
    uses, alike = Counter(ends), defaultdict[str, list[str]](list)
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
