"""Forms that remember what was submitted."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from dashboard.ui.choices import choose
from dashboard.ui.session import current_workspace, page_memory
from fave_core.errors import errors_about
from fave_core.text import wording

T = TypeVar("T")
POPOVER_WIDTH = 340


def typed_bandwidth(value: float, unit: str) -> str:
    """As a user would type it, with every digit."""
    return wording.bandwidth(value, unit, 13).replace(",", "") if unit in wording.BIT_RATES else f"{value:.14g}"


class Form:
    """A form whose answers outlast a page switch and a reload. `values` are those last submitted."""

    def __init__(self, name: str, /, **defaults: Any) -> None:
        self._memory = page_memory(f"form-{name}")
        self._typed: dict[str, Any] = {}
        self._fills = page_memory(f"form-{name}-fills")
        self._submissions = page_memory(f"form-{name}-submissions")
        self._key = f"{name}-{current_workspace().epoch}" + (f"-{self._fills['count']}" if self._fills else "")
        self.values = defaults | self._memory
        self.submitted = False

    @property
    def was_ever_submitted(self) -> bool:
        return bool(self._memory)

    def fill(self, **values: Any) -> None:
        """As if these had been submitted; for a callback. The fields get new keys, or they would keep their text."""
        self._memory.update(values)
        self._fills["count"] = self._fills.get("count", 0) + 1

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

    def several(self, field: str, label: str, choices: Sequence[Any], **options: Any) -> None:
        self._typed[field] = st.multiselect(label, choices, self.values[field], key=f"{self._key}-{field}", **options)

    @contextmanager
    def popover(self, label: str) -> Iterator[None]:
        """For settings that few people change. It closes when they are submitted."""
        # Closed by a new key. If it reported opening and closing instead, a click on the sidebar would send two
        # requests, and the later would lead back to this page.
        key = f"{self._key}-popover-{self._submissions.get('count', 0)}"
        with st.popover(label, icon=":material/tune:", key=key), st.container(width=POPOVER_WIDTH):
            yield

    def submit(self, label: str) -> None:
        if st.form_submit_button(label, type="primary", icon=":material/play_arrow:", on_click=self._count_submission):
            self._memory.update(self._typed)
            self.values |= self._typed
            self.submitted = True

    def _count_submission(self) -> None:
        self._submissions["count"] = self._submissions.get("count", 0) + 1

    def parsed(self, field: str, label: str, parse: Callable[[str], T]) -> T | None:
        """A typed value, or None where it was left empty."""
        with errors_about(label):
            return parse(self.values[field]) if self.values[field].strip() else None
