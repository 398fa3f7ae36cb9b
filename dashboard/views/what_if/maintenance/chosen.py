"""The window in view: one of the scenario's, whose changes are edits, or a new one that is only being tried."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from functools import cached_property

from dashboard.ui.navigation import DOWN
from dashboard.ui.remembered import Remembered, open_tab
from dashboard.ui.session import apply_edit, current_scenario
from fave_core import Scenario, Window
from fave_core.model import edits
from fave_core.model.risks import elements, find_elements
from fave_core.model.slots import parse_moment, time_zone

PAGE = "maintenance"
WINDOW_TAB = "Window"
BEST_HOUR_TAB = "Best hour"
CALENDAR_TAB = "Calendar"
CHOSEN = Remembered(PAGE, "window", "")  # empty for the new one
NEW_NAME = Remembered(PAGE, "name", edits.NEW_WINDOW)
NEW_START = Remembered(PAGE, "start", "")
NEW_HOURS = Remembered(PAGE, "hours", 4.0)
SATURDAY = 5


def open_window(name: str) -> None:
    CHOSEN.set(name)
    open_tab(PAGE).set(WINDOW_TAB)


@dataclass(frozen=True)
class Chosen:
    """The methods that change it are for callbacks."""

    scenario: Scenario
    stored: Window | None

    @staticmethod
    def now() -> "Chosen":
        scenario = current_scenario()
        return Chosen(scenario, next((window for window in scenario.windows if window.name == CHOSEN.value), None))

    @property
    def name(self) -> str:
        taken = {window.name for window in self.scenario.windows}
        return self.stored.name if self.stored else edits.unused_name(NEW_NAME.value, taken)

    @cached_property
    def down(self) -> list[str]:
        """By their prefixed names."""
        if not self.stored:
            return DOWN.value
        every = elements(self.scenario)
        return [every[index].qualified_name for index in find_elements(every, self.stored.down)]

    @property
    def start(self) -> datetime:
        """A new one starts on the coming Saturday night."""
        zone = time_zone(self.scenario.time_zone)
        today = datetime.now(zone).date()
        saturday = datetime.combine(today + timedelta(days=(SATURDAY - today.weekday()) % 7), time(23))
        return parse_moment(self.stored.start if self.stored else NEW_START.value or saturday, zone).astimezone(zone)

    @property
    def hours(self) -> float:
        return self.stored.hours if self.stored else NEW_HOURS.value

    @cached_property
    def assessed(self) -> Scenario:
        """The scenario with this window in it, if it takes anything down."""
        if self.stored or not self.down:
            return self.scenario
        return edits.with_new_window(self.scenario, self.down, self.start, self.hours, self.name)

    def _edit(self, verb: str, **fields: object) -> None:
        apply_edit(f"{verb} {self.name}", lambda scenario: edits.set_fields(scenario, "windows", {self.name: fields}))

    def move(self, start: datetime) -> None:
        zone = time_zone(self.scenario.time_zone)
        text = parse_moment(start, zone).astimezone(zone).isoformat()
        if self.stored:
            self._edit("Move", start=text)
        else:
            NEW_START.set(text)

    def set_hours(self, hours: float) -> None:
        edits.require_window_hours(hours)
        if self.stored:
            self._edit("Change the length of", hours=hours)
        else:
            NEW_HOURS.set(hours)

    def set_down(self, names: Sequence[str]) -> None:
        if self.stored:
            self._edit("Change the work of", down=tuple(names))
        else:
            DOWN.set(list(names))

    def rename(self, name: str) -> None:
        if not self.stored:
            NEW_NAME.set(name.strip() or edits.NEW_WINDOW)
            return
        apply_edit(f"Rename {self.name}", lambda scenario: edits.rename(scenario, "windows", self.name, name.strip()))
        if current_scenario().windows != self.scenario.windows:
            CHOSEN.set(name.strip())

    def keep(self) -> None:
        if self.down and not self.stored:
            apply_edit(f"Add {self.name}", lambda scenario: replace(scenario, windows=self.assessed.windows))
            CHOSEN.set(self.name)
            NEW_NAME.set(edits.NEW_WINDOW)
            DOWN.set([])

    def delete(self) -> None:
        if self.stored:
            apply_edit(
                f"Delete {self.name}", lambda scenario: edits.edit_rows(scenario, "windows", deleted=[self.name])
            )
