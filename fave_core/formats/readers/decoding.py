"""From bytes to text, in whatever encoding a file was saved."""

import codecs
import re

from fave_core.errors import InputError
from fave_core.formats.report import Report, names
from fave_core.text.wording import listing

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950")
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w.-]+)")
_NON_ASCII_WORD = re.compile(r"[A-Za-z]{0,30}[^\x00-\x7f][^\x00-\x40]{0,30}")
# Another code page read as Western gives runs of accents, or signs inside words.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\0-\x7f]{4}|[A-Za-z][£¥¦§¨©ª¬¯±³¶¸¹¼½¾¿ƒ†‡ˆ‰‹›Ÿ„][A-Za-z]|[£¥¯¼¾][a-zà-ÿ]")  # noqa: RUF001
# What every word that is not ASCII looks like in a Cyrillic and in a Central European code page.
_WORDS = {"cp1251": re.compile("[\u0401-\u0457]+"), "cp1250": re.compile(r".*[A-Za-z].*")}
SAMPLE_BYTES = 200_000  # enough text to guess a code page from


def decode(name: str, content: bytes, encoding: str | None, report: Report) -> str:
    """The text, with every line ending in a line feed. `encoding` is for what is not Unicode."""
    marked = next((codec for mark, codec in _BYTE_ORDER_MARKS if content.startswith(mark)), None) or _wide_encoding(
        content
    )
    try:
        text = content.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked or (not encoding and _is_mostly_utf8(content)):
            line = content.count(b"\n", 0, error.start) + 1
            damage = f"{name} is Unicode text, but is cut off or has a byte of another encoding in line {line}."
            raise InputError(f"{damage} Type that line again, or give the file's encoding.") from None
        text = _decode_code_page(name, content, encoding, report)
    text = text.lstrip("\ufeff").rstrip("\x1a\x00").replace("\r\x00", "\r")  # Telnet pads a bare CR with NUL.
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(f"{name} has a NUL character in line {line}, so it is not text. Save it as CSV or xlsx.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 with no mark shows in the zero byte of every Latin letter."""
    even, odd = content[0:2000:2], content[1:2000:2]
    for zeros, others, codec in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 3 * zeros.count(0) > len(zeros) and 10 * others.count(0) < len(others):
            return codec
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    text = content[: 10 * SAMPLE_BYTES].decode("utf-8", "replace")
    bad = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - bad >= max(bad, 1)


def _decode_code_page(name: str, content: bytes, encoding: str | None, report: Report) -> str:
    declared = _DECLARED.match(content)
    is_plausible = declared and not declared[1].lower().startswith(b"utf")  # Editors keep it whatever they save in.
    stated = encoding or (declared[1].decode() if declared and is_plausible else None)
    codec = stated or _guess_code_page(content)
    if codec is None:
        raise InputError(
            f"{name} is not UTF-8, and its code page cannot be detected. Save it as UTF-8, or give its encoding."
        )
    try:
        text = content.decode(codec)
        text.encode()  # Some codecs let half a surrogate pair through.
    except (LookupError, ValueError):
        raise InputError(f"{name} is not text in UTF-8 or {codec}. Save it as UTF-8, or give its encoding.") from None
    if not stated:
        words = names(list(dict.fromkeys(_NON_ASCII_WORD.findall(text[:SAMPLE_BYTES]))))
        example = f", which gives {listing(words, 3)}" if words else ""
        report.notice(f"{name} is not UTF-8 and was read as {codec}{example}. If that is wrong, give its encoding.")
    return text


def _guess_code_page(content: bytes) -> str | None:
    # Statistical detection fails on the few accents of a small table, so plausible Western text is taken as such.
    sample = b"\n".join(line for line in content[: 10 * SAMPLE_BYTES].splitlines() if not line.isascii())[:SAMPLE_BYTES]
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    for codec, word in _WORDS.items():
        words = re.findall(r"[A-Za-z]{0,30}[^\0-\x7f][^\0-\x40\[-`{-~]*", sample.decode(codec, "replace"))
        if all(
            word.fullmatch(each) and each.isalpha() and (each.istitle() or each.isupper() or each.islower())
            for each in words
        ):
            return codec
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "mac_roman", "cp850"]).best()
    return best.encoding if best else None
