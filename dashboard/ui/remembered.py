"""A widget's value that outlasts a page switch and a reload, and that another page can set."""

from collections.abc import Container, Sequence
from typing import Any, Generic, TypeVar

import streamlit as st

from dashboard.ui.session import current_workspace, page_memory

T = TypeVar("T")


def lasting(key: str, name: str) -> dict[str, Any]:
    """The arguments that make a widget's answer outlast a page switch, though not a reload."""
    return {"key": f"{key}-{name}", "persist_state": "session"}


class Remembered(Generic[T]):
    """Give the widget this `key`, and `initial` as its default. It is reset when another scenario is opened."""

    def __init__(self, page: str, name: str, default: T, *, per_scenario: bool = True) -> None:
        self._page = page
        self._name = name
        self._default = default
        self._per_scenario = per_scenario

    @property
    def key(self) -> str:
        epoch = current_workspace().epoch if self._per_scenario else None
        version = page_memory(self._page).get(f"{self._name} version")
        return "-".join(str(part) for part in (self._page, self._name, epoch, version) if part)

    @property
    def initial(self) -> T:
        """The value when the widget appeared. One put in the session's state is lost if that run is cut short."""
        memory = page_memory(self._page)
        name = f"{self._name} initial"
        if self.key not in st.session_state or name not in memory:
            memory[name] = self.value
        return memory[name]

    @property
    def value(self) -> T:
        memory = page_memory(self._page)
        if self.key in st.session_state:
            memory[self._name] = st.session_state[self.key]
        return memory.get(self._name, self._default)

    def set(self, value: T) -> None:
        """The widget gets a new key, or a request already on its way from the browser would set the old value again."""
        if value != self.value:
            memory = page_memory(self._page)
            version = f"{self._name} version"
            memory.update({self._name: value, version: memory.get(version, 0) + 1})

    def among(self, choices: Container[T], otherwise: T) -> T:
        """The value, after replacing one that an edit has made invalid."""
        if self.value not in choices:
            self.set(otherwise)
        return self.value


def open_tab(page: str, first: str = "") -> Remembered[str]:
    return Remembered(page, "tab", first, per_scenario=False)


def page_tabs(page: str, titles: Sequence[str]) -> tuple[str, Any]:
    """Show tabs, and return the title and the container of the open one."""
    chosen = open_tab(page, titles[0])
    title = chosen.among(titles, titles[0])
    return title, st.tabs(titles, default=chosen.initial, key=chosen.key, on_change="rerun")[titles.index(title)]
