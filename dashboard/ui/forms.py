"""What the analysis pages share: remembered settings, pickers, and background work with the server's options."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from dashboard import escape
from dashboard.charts.style import Tone
from dashboard.settings import settings
from dashboard.ui.page import notice
from dashboard.ui.session import current_workspace, page_memory
from fave_core.errors import errors_about

T = TypeVar("T")
TONES: dict[bool | None, Tone] = {True: "good", False: "bad", None: "unsure"}
MAX_CHOICES = 3000


def background(function: Callable[..., T], *arguments: Any, **keywords: Any) -> Callable[..., T]:
    return partial(function, *arguments, **keywords, **settings().sampling)


class Form:
    """A form whose answers outlast a page switch and a reload. `values` are those last submitted."""

    def __init__(self, name: str, /, **defaults: Any) -> None:
        self._memory, self._typed = page_memory(f"form-{name}"), dict[str, Any]()
        self._key = f"{name}-{current_workspace().epoch}"
        self.values = defaults | self._memory
        self.submitted = False

    @property
    def was_ever_submitted(self) -> bool:
        return bool(self._memory)

    @contextmanager
    def fields(self) -> Iterator[None]:
        with st.form(self._key, border=False):
            yield

    def text(self, field: str, label: str, **options: Any) -> None:
        self._typed[field] = st.text_input(label, self.values[field], key=f"{self._key}-{field}", **options)

    def number(self, field: str, label: str, **options: Any) -> None:
        self._typed[field] = st.number_input(label, value=self.values[field], key=f"{self._key}-{field}", **options)

    def check(self, field: str, label: str, **options: Any) -> None:
        self._typed[field] = st.checkbox(label, self.values[field], key=f"{self._key}-{field}", **options)

    def choice(self, field: str, label: str, choices: Sequence[Any], **options: Any) -> None:
        self._typed[field] = choose(label, choices, self.values[field], f"{self._key}-{field}", **options)

    def submit(self, label: str) -> None:
        if st.form_submit_button(label, type="primary", icon=":material/play_arrow:"):
            self._memory.update(self._typed)
            self.values |= self._typed
            self.submitted = True

    def parsed(self, field: str, label: str, parse: Callable[[str], T]) -> T | None:
        """A typed value, or None where it was left empty."""
        with errors_about(label):
            return parse(self.values[field]) if self.values[field].strip() else None


def row() -> Any:
    return st.container(horizontal=True, vertical_alignment="bottom")


def choose(label: str, choices: Sequence[Any], current: Any, key: str, **options: Any) -> Any:
    """A select box. From a very long list only the first are offered, and any other can be typed."""
    offered = list(choices[:MAX_CHOICES])
    if current not in offered and current in choices:
        offered.insert(0, current)
    index = offered.index(current) if current in offered else 0
    return st.selectbox(label, offered, index, key=key, accept_new_options=len(choices) > MAX_CHOICES, **options)


def remembered_choice(page: str, label: str, choices: Sequence[str], **options: Any) -> str:
    memory = page_memory(page)
    chosen = choose(label, choices, memory.get(label), f"{page}-{label}-{current_workspace().epoch}", **options)
    if chosen not in choices:
        notice(f"There is no {label.lower()} {chosen!r}. Choose one from the list, or type its whole name.", "error")
        chosen = choices[0]
    memory[label] = chosen
    return chosen


def caption(*sentences: str) -> None:
    st.caption(escape.markdown(" ".join(filter(None, sentences))))


def subheading(text: str) -> None:
    st.markdown(f"**{escape.markdown(text)}**")
