"""Users' text stays text. Every name that reaches Markdown, HTML or Plotly goes through here.

Streamlit renders Markdown in labels, help, captions, alerts, toasts, metrics, `st.table` and the options of radios
and pills. Cells of `st.dataframe` and the options of select boxes are plain text and need no escaping.
"""

import html as _html
import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji, icons and arrows are found after backslashes are resolved, so only an invisible joiner stops them.
# A time of day is none of them, and with a joiner it could not be copied from a message into a field.
_PATTERN_STARTS = re.compile(r"(?<=:)(?=\S)(?!\d\d\b)|(?=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[->=])", re.IGNORECASE)
_JOINER = "\u2060"


def markdown(text: object) -> str:
    """Text that Streamlit's Markdown shows as it is, on one line."""
    one_line = " ".join(str(text).split())
    return _PUNCTUATION.sub(r"\\\g<0>", _PATTERN_STARTS.sub(_JOINER, one_line))


def html(text: object) -> str:
    """For the content of an element, or a quoted attribute."""
    return _html.escape(str(text))


def plotly(text: object) -> str:
    """For hover text, labels, ticks and legends, where Plotly reads tags, `%{templates}` and `$maths$`."""
    return _html.escape(str(text), quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def hover(title: object, *lines: object) -> str:
    """A Plotly hover label from plain text: a bold title, then each line that is not empty."""
    return "<br>".join([f"<b>{plotly(title)}</b>", *(plotly(line) for line in lines if line)])


def file_stem(name: str) -> str:
    """A file name, without its ending, that is safe on every system."""
    return "-".join(re.findall(r"[a-z0-9]+", name.casefold()))[:48].strip("-") or "scenario"
