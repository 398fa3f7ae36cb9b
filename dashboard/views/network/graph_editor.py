"""The graph editor. Python owns the scenario; the script draws it and sends numbered gestures."""

import threading
from pathlib import Path
from typing import Any

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.ui.session import attempt, current_workspace, page_memory
from dashboard.views.network.drawing import edit_for
from dashboard.views.network.editor_scene import drawing

KEY = "graph-editor"
_FILES = Path(__file__).with_name("editor")
_HTML, _CSS, _CANVAS, _EDITOR = (
    (_FILES / name).read_text(encoding="utf-8") for name in ("editor.html", "editor.css", "canvas.js", "editor.js")
)
# Streamlit starts the next run without waiting for the last, and both may hear the same gesture.
_GESTURE_LOCK = threading.Lock()


def graph_editor(height: int) -> None:
    workspace = current_workspace()
    # The script repeats each gesture until `heard`, its own id and the gesture's number, says that it arrived.
    heard = page_memory(KEY).get("heard")
    data = drawing(workspace.scenario) | {"epoch": workspace.epoch, "heard": heard, "height": height}
    # A registration lasts only as long as the runtime that it was made in, so it is not made on import.
    editor = st.components.v2.component("fave_graph_editor", html=_HTML, css=_CSS, js=_CANVAS + _EDITOR)
    editor(key=KEY, data=data, height=height, on_gestures_change=_apply_gestures)


def _apply_gestures() -> None:
    workspace, memory = current_workspace(), page_memory(KEY)
    message = st.session_state[KEY].get("gestures")
    if not message or message["epoch"] != workspace.epoch:
        return
    with _GESTURE_LOCK:
        for gesture in message["queue"]:
            sender, last = memory.get("heard", (None, 0))
            if sender != message["sender"] or gesture["number"] > last:
                memory["heard"] = (message["sender"], gesture["number"])
                attempt(_apply, workspace, gesture)


def _apply(workspace: Workspace, gesture: dict[str, Any]) -> None:
    workspace.apply(*edit_for(workspace.scenario, gesture))
