"""CSV, TSV and their relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from fave_core.errors import InputError
from fave_core.formats.readers.file_format import FileFormat, TextFile
from fave_core.formats.readers.grid import Grid, Line
from fave_core.formats.readers.unsupported import FREE_TEXT, unsupported_format
from fave_core.formats.report import Report
from fave_core.formats.values.columns import known_headings
from fave_core.formats.values.names import unguard_formula

DELIMITERS = {"\t": "TSV", ";": "CSV with semicolons", ",": "CSV", "|": "Table with bars", " ": "Table with spaces"}
# The delimiter is chosen from the start of a file: enough rows to get past any titles, even if they are very wide.
SAMPLE_CHARACTERS = 300_000
SAMPLE_ROWS = 60
_SEP_LINE = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
# A marker line after the last. If it ends up inside a cell, a quotation mark was left open. Decoded text has no NUL.
_END = "\x00end"


def read_delimited(file: TextFile, report: Report) -> list[Grid]:
    name = file.name
    text = file.text
    stated = _SEP_LINE.match(text)
    if stated and stated[1] != '"':
        delimiter = stated[1]
        text = "\n" * stated[0].count("\n") + text[stated.end() :]
    else:
        if "\xa0" in text and not re.search(r"[\t;,|]", text):  # as pasted from a web page
            text = text.replace("\xa0", " ")
        delimiter = find_delimiter(text)
        if delimiter == "\t" and _mixes_tabs_and_spaces(text):
            delimiter = " "
        if delimiter == " ":
            text = re.sub(r"(?m) $", "", re.sub(r"[ \t]+", " ", text) if "\t" in text else text)
            if _is_prose(text):
                raise unsupported_format(name, FREE_TEXT)
    lines = delimited_lines(name, text, delimiter)
    return [Grid(file=name, format=DELIMITERS.get(delimiter, "CSV"), lines=lines, delimiter=delimiter)]


def find_delimiter(text: str) -> str:
    """The delimiter that yields known headings, or else the one that gives the most rows the same width."""
    sample = text[:SAMPLE_CHARACTERS].lstrip("\n")

    def score(delimiter: str) -> tuple[bool, bool, int, int]:
        try:
            rows = list(
                islice(csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True), SAMPLE_ROWS)
            )
        except csv.Error:
            rows = []
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, alike = max(widths.items(), key=lambda item: item[::-1], default=(0, 0))
        # Spaces are the last resort, since they also separate the words of any title.
        plain = delimiter != " " and alike > 0
        return plain and max(map(known_headings, rows)) > 1, plain and alike > 1, alike, width

    best = max(DELIMITERS, key=score)
    return best if score(best)[2] > (best == " ") else ","


def _words(text: str) -> list[list[str]]:
    lines = filter(str.strip, text[:SAMPLE_CHARACTERS].splitlines())
    return [re.findall(r'"[^"]*"|\S+', line) for line in islice(lines, SAMPLE_ROWS)]


def _mixes_tabs_and_spaces(text: str) -> bool:
    """Columns lined up by hand: splitting at tabs yields no known headings, but splitting at white space does."""
    if any(known_headings(line.split("\t")) > 1 for line in text[:SAMPLE_CHARACTERS].splitlines()[:SAMPLE_ROWS]):
        return False
    rows = _words(text)
    return any(known_headings(row) > 1 and len(row) == len(rows[-1]) for row in rows)


def _is_prose(text: str) -> bool:
    """Lines of many lengths, with no row of headings as wide as the commonest."""
    rows = _words(text)
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    return 2 * alike < len(rows) and not any(known_headings(row) > 1 and len(row) >= width for row in rows[:10])


def delimited_lines(name: str, text: str, delimiter: str) -> Iterator[Line]:
    """Yields rows lazily, so that a file past a limit is not read to its end."""
    source = (line[0] for line in re.finditer(r"[^\n]+\n?|\n{1,4096}", text))
    number = 0

    def counted() -> Iterator[str]:
        nonlocal number
        for line in source:
            number += line.count("\n") or 1
            yield line

    start = 1
    guarded = "'" in text or '="' in text
    try:
        for cells in csv.reader(chain(counted(), [_END]), delimiter=delimiter, skipinitialspace=True):
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if number > start and any(_spans_rows(cell, delimiter, len(cells)) for cell in cells):
                break
            if cells:
                yield start, [unguard_formula(cell) for cell in cells] if guarded else cells
            start = number + 1
    except csv.Error:
        pass
    raise InputError(
        f"{name}, line {start}: a quotation mark is not closed, or a cell is too long. Close or remove it."
    )


def _spans_rows(cell: str, delimiter: str, width: int) -> bool:
    """Two stray quotation marks make one cell of all the rows between them."""
    return "\n" in cell and delimiter != " " and cell.count(delimiter) >= max(width - 1, 2)


FORMAT = FileFormat("CSV, TSV", lambda file: True, read_delimited)
