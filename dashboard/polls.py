"""Keeps a progress bar's polls from hanging the page, which Streamlit lets them do in two ways on a busy server.

It wraps two methods of Streamlit's sessions. `tests/browser/test_availability.py` has a test for each, which tells
whether a newer Streamlit still needs it. A poll that is dropped is no loss: the next follows at once.
"""

from streamlit.proto.ClientState_pb2 import ClientState
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import RerunData


def drop_untimely_polls() -> None:
    if hasattr(AppSession, "_create_scriptrunner"):  # It is private, so a newer Streamlit may work otherwise.
        _drop_polls_from_another_page()
        _drop_polls_that_overtake_a_run()


def _drop_polls_from_another_page() -> None:
    """A bar can poll once more after the user has chosen another page. Streamlit would answer by wiping the new one."""
    request_rerun = AppSession.request_rerun

    def request_unless_late(session: AppSession, request: ClientState | None) -> None:
        if request and request.page_script_hash:
            current = session._client_state
            if not request.fragment_id:
                # Streamlit notes the page only once its run has started, and a poll can come before that.
                current.page_script_hash = request.page_script_hash
            elif request.page_script_hash != current.page_script_hash:
                return
        request_rerun(session, request)

    setattr(AppSession, "request_rerun", request_unless_late)  # noqa: B010


def _drop_polls_that_overtake_a_run() -> None:
    """A poll can come when a run has ended, but before its last messages are sent. Streamlit would start a new run and
    drop them. One of them sets the next poll, so the page would wait for ever."""
    start_run = AppSession._create_scriptrunner

    def start_unless_too_soon(session: AppSession, request: RerunData) -> None:
        if not (request.is_auto_rerun and session._scriptrunner):
            start_run(session, request)

    setattr(AppSession, "_create_scriptrunner", start_unless_too_soon)  # noqa: B010
