"""The dashboard, where a poll always overtakes the last messages of a page's run, as it can on a busy server."""

import runpy
import sys
from pathlib import Path

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession

handle_event = AppSession._handle_scriptrunner_event_on_event_loop


def poll_first(session, runner, event, message=None, *others, **keywords):
    if message is not None and message.HasField("auto_rerun") and runner is session._scriptrunner:
        runner._script_thread.join()
        page = session._client_state.page_script_hash
        session.request_rerun(
            ClientState(fragment_id=message.auto_rerun.fragment_id, is_auto_rerun=True, page_script_hash=page)
        )
    handle_event(session, runner, event, message, *others, **keywords)


if __name__ == "__main__":
    AppSession._handle_scriptrunner_event_on_event_loop = poll_first
    sys.path.insert(0, str(Path(__file__).parents[2]))
    runpy.run_module("dashboard.launch", run_name="__main__")
