"""Changing what is down. Each change brings the map back to the loads that it causes."""

from dashboard.ui.navigation import AFFECTED_TAB, DOWN, LOAD_NOW, WHAT_IF_LAYER, WORST_FAILURES_TAB
from dashboard.ui.remembered import Remembered, open_tab

FLOW_SHOWN = Remembered("what_if", "flow", "")


def take_down(names: list[str]) -> None:
    DOWN.set(names)
    WHAT_IF_LAYER.set(LOAD_NOW)
    FLOW_SHOWN.set("")


def toggle(names: list[str]) -> None:
    """A line may stand for several circuits. If any of them was taken down, a click restores it."""
    kept = [name for name in DOWN.value if name not in names]
    take_down(kept if kept != DOWN.value else [*kept, *names])
    tab = open_tab("what_if", WORST_FAILURES_TAB)
    if not DOWN.value:
        tab.set(WORST_FAILURES_TAB)
    elif tab.value == WORST_FAILURES_TAB:
        tab.set(AFFECTED_TAB)


def restore_all() -> None:
    take_down([])
    open_tab("what_if").set(WORST_FAILURES_TAB)
