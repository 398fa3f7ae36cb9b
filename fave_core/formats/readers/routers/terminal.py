"""Removes what a terminal adds to a router's output: escape codes, pagers, corrected typing and timestamps."""

import re

# No line of a database is this long. Cutting longer ones keeps the patterns fast on text of another kind.
MAX_LINE_LENGTH = 500
_ESCAPE_CODE = re.compile(r"\x1b(\[[0-9;?]{0,20}[@-~]|\][^\x07\n]{0,200}\x07|[=>])")
_PAGER = re.compile(
    r"-{2,4} ?\(?[Mm]ore\b[^-\n]{0,12}-{2,4}>?|Press any key to continue \(Q to quit\)"
    r"|Press Q to quit, [^\n]{0,60}next page\.?"
)
_CONTROL_CHARACTER = re.compile(r"[\x01-\x07\x0e-\x1f\x7f]")
_BARE_LSP_ID = re.compile(r"(?:\S{1,2} )?\S+\.[0-9a-fA-F]{2}-[0-9a-fA-F]{2}[ *]*")
_REST_OF_HEADER = re.compile(r"(?:\* )?(?:0x|\d+ (?:0x|\d+ ))")
_TIMESTAMP = re.compile(r"\[?(\d{4}-\d\d-\d\d[ T_])?\d\d:\d\d:\d\d([.,:]\d{1,6})?Z?\]?:? ")


def clean_lines(text: str) -> list[str]:
    """Every line, with single spaces between words and none before a colon. Indentation seldom survives a paste.

    >>> clean_lines(" --More-- \\b\\b\\b  Metric  :   10")
    ['Metric: 10']
    """
    text = _PAGER.sub("", _ESCAPE_CODE.sub("", text)).replace("^H", "\b")
    lines = [_clean_line(line[:MAX_LINE_LENGTH]) for line in _CONTROL_CHARACTER.sub("", text).split("\n")]
    for at in range(len(lines) - 1):
        if _is_wrapped(lines[at], lines[at + 1]):  # The emptied line keeps the others' numbers right.
            lines[at] = lines[at].rstrip(" \\") + " " + lines[at + 1]
            lines[at + 1] = ""
    return lines


def _is_wrapped(line: str, following: str) -> bool:
    """A long name pushes the rest of its line onto the next, with or without a backslash."""
    return line.endswith("\\") or bool(_BARE_LSP_ID.fullmatch(line) and _REST_OF_HEADER.match(following))


def ends_at_pager(text: str) -> bool:
    last_line = _ESCAPE_CODE.sub("", text[-MAX_LINE_LENGTH:]).rstrip().rpartition("\n")[2]
    return bool(_PAGER.fullmatch(last_line.strip(" \b<")))


def _clean_line(line: str) -> str:
    if "\b" in line:
        kept: list[str] = []
        for character in line:
            if character != "\b":
                kept.append(character)
            elif kept:
                kept.pop()
        line = "".join(kept)
    line = " ".join(line.split()).removeprefix("< ")
    if timestamp := _TIMESTAMP.match(line):
        line = line[timestamp.end() :]
    line = line.replace(" :", ":")
    # Some releases of NX-OS print a label twice, as in "Link-ID: Link ID: 10.0.0.1".
    first, _, rest = line.partition(": ")
    second, colon, _ = rest.partition(": ")
    return rest if colon and first.lower().replace("-", " ") == second.lower().replace("-", " ") else line
