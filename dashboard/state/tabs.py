"""What the server remembers of each browser tab, so that a reload finds it again."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dashboard.state.jobs import JobRegistry
from dashboard.state.workspace import Workspace

# Beyond this many, closed tabs are forgotten, with their undo history.
MAX_TABS = 24


@dataclass
class Tab:
    """`memory` is for pages' own small state. Like the undo history and the jobs, it survives a reload."""

    workspace: Workspace
    session: str
    token: str = field(default_factory=lambda: secrets.token_hex(6))
    memory: dict[str, Any] = field(default_factory=dict)
    epoch_of_jobs: str | None = None


class TabRegistry:
    def __init__(self) -> None:
        self.jobs = JobRegistry()
        self._lock = threading.Lock()
        self._tabs: dict[str, Tab] = {}  # Least recently seen first.

    def resume(self, token: str | None, session: str, is_connected: Callable[[str], bool]) -> Tab | None:
        """The tab with this token, unless it is still open elsewhere: then its address was copied to a second one."""
        with self._lock:
            tab = self._tabs.get(token or "")
            if tab is None or (tab.session != session and is_connected(tab.session)):
                return None
            tab.session = session
            return tab

    def keep(self, tab: Tab, is_connected: Callable[[str], bool]) -> None:
        """Note that the tab is in use, and forget those that have been closed the longest."""
        with self._lock:
            self._tabs.pop(tab.token, None)
            self._tabs[tab.token] = tab
            for old in list(self._tabs.values())[:-MAX_TABS]:
                if not is_connected(old.session):
                    del self._tabs[old.token]
                    self.jobs.abandon(old.token)
