"""A background job on a page: its progress and Cancel in the header, and its result, or the result so far.

outcome = job_panel("ranking", background(rank_all, scenario), scenario, auto=True, live=True)
if outcome:
    answer(*words(outcome.value), status=outcome.status)

Draw a provisional result with the same elements as the final one. The page then refines in place.
"""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Generic, TypeVar, cast

import streamlit as st

from dashboard import escape
from dashboard.settings import settings
from dashboard.state.jobs import Job, Work
from dashboard.ui.layout import toolbar
from dashboard.ui.page import answer, frame, notice
from dashboard.ui.session import REGISTRY, current_tab
from fave_core import Scenario
from fave_core.text import wording

# A job that ends within this appears with the page, with no progress bar.
INLINE_WAIT_SECONDS = 0.25
# Often enough for the bar to look alive, and seldom enough to leave the processor to the job.
POLL_SECONDS = 0.3
# A newer result so far is shown at once in a job's first seconds, when each brings many verdicts. After that it
# redraws the page no more often than this, so that its figures can be read.
EAGER_SECONDS = 5.0
REFRESH_SECONDS = 1.5
NARROWING = "Still narrowing"
STOPPED = "Stopped early"
OUTDATED = "Outdated"

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """Draw `value` against this `scenario` and these `options`: when `outdated` they are not the page's own.

    `provisional` means that `value` is only a result so far, and `cancelled` that no better one is coming.
    """

    value: T
    scenario: Scenario
    options: Any
    outdated: bool = False
    cancelled: bool = False
    provisional: bool = False

    @property
    def narrowing(self) -> bool:
        return self.provisional and not self.cancelled

    @property
    def status(self) -> str:
        """The mark for the page's answer; empty once the result is final."""
        return OUTDATED if self.outdated else STOPPED if self.cancelled else NARROWING if self.provisional else ""


@dataclass
class _Drawn:
    """What the page showed of a running job, and when."""

    so_far: object
    at: float = field(default_factory=time.monotonic)
    polls: int = 0


def background(function: Callable[..., T], *arguments: Any, **keywords: Any) -> Callable[..., T]:
    """Work for `job_panel`: the call, with the workers and generator seed that the server was started with."""
    return partial(function, *arguments, **keywords, **settings().sampling)


def job_panel(
    slot: str,
    work: Work[T],
    scenario: Scenario,
    *,
    options: Hashable = (),
    auto: bool = False,
    button: str | None = None,
    start: bool = False,
    live: bool = False,
    stand_in: bool = False,
    keep_outdated: bool = True,
) -> Outcome[T] | None:
    """Show the state of this tab's job in `slot`, and return the result to draw, if there is one.

    Args:
        slot: Names the job. Pages that use the same slot, scenario and options share one result.
        work: Called on another thread with `progress=` and `cancel=`. It must not call Streamlit.
        scenario: What `work` analyses. A result is outdated when its fingerprint or `options` differ.
        options: Everything else that `work` depends on, comparable with `==`. Coordinates and stored proposals are
            not in a fingerprint, so name them here if they matter.
        auto: Start by itself whenever there is no result for this scenario and these options.
        button: The label of a launch button to show.
        start: Launch now; for a page with its own button or form.
        live: Return the latest `Progress.partial` as a provisional result, and redraw the page as newer ones come.
        stand_in: While it runs, return a result for this scenario with other options, as provisional.
        keep_outdated: Return an outdated result, with a warning, where there is no current one.
    """
    if button:
        start |= st.button(button, key=f"launch-{slot}", type="primary", icon=":material/play_arrow:")
    start |= st.session_state.pop(f"again-{slot}", False)
    job = _job_for(slot, work, scenario, options, start=start, auto=auto)

    # In this order, so that a job which ends in between is never left out of both.
    running = _running(slot)
    so_far = running.partial if running and live else None
    outcome = _latest_outcome(slot, scenario, options, live=live)
    if running and so_far is not None and running is job:
        outcome = Outcome(cast(T, so_far), scenario, options, provisional=True)
    elif outcome and outcome.outdated:
        if running and stand_in and outcome.scenario.availability_fingerprint == scenario.availability_fingerprint:
            outcome = replace(outcome, scenario=scenario, outdated=False, provisional=True)
        elif not keep_outdated:
            outcome = None

    if running:
        # In a box of its own. A poll discards what its bar has yet to send, which would misplace the bar beside it.
        with frame().activity, st.container():
            _progress_bar(slot, running, _Drawn(so_far), live=live)
    else:
        with frame().notices:
            _explain(slot, job, outcome, scenario, offer_again=button is None)
    return outcome


def is_running(slot: str) -> bool:
    return _running(slot) is not None


def waiting_answer(slot: str, doing: str) -> None:
    """Holds the answer's place until a job has its first result."""
    if is_running(slot):
        answer(f"{doing}…", "The first figures appear as soon as there are any.")
    else:
        answer("There is no result yet.")


def _running(slot: str) -> Job | None:
    return next((job for job in REGISTRY.jobs.jobs(current_tab().token, slot) if job.running), None)


def _job_for(slot: str, work: Work[T], scenario: Scenario, options: Hashable, *, start: bool, auto: bool) -> Job | None:
    tab = current_tab()
    job = next((job for job in REGISTRY.jobs.jobs(tab.token, slot) if job.is_for(scenario, options)), None)
    if start or (auto and job is None):
        job = REGISTRY.jobs.start(tab.token, slot, Job(scenario, options, tab.workspace.epoch), work)
        # Beside another job it is not quick, and the page polls anyway.
        if REGISTRY.jobs.watched_count(tab.token) == 1:
            job.wait(INLINE_WAIT_SECONDS)
    elif job:
        REGISTRY.jobs.mark_used(job)
        if auto and not job.running:
            REGISTRY.jobs.abandon(tab.token, slot)
    return job


def _latest_outcome(slot: str, scenario: Scenario, options: Hashable, *, live: bool) -> Outcome[Any] | None:
    """The slot's result for these inputs, or else its newest, marked outdated."""
    tab = current_tab()
    ended = (job for job in REGISTRY.jobs.jobs(tab.token, slot) if not job.running)
    results = [job for job in ended if job.has_value and (live or not job.is_unfinished)]
    for job in results:
        if job.is_for(scenario, options):
            return Outcome(job.value, scenario, options, False, job.cancelled, job.is_unfinished)
    for job in results:
        if job.epoch == tab.workspace.epoch:
            return Outcome(job.value, job.scenario, job.options, True, job.cancelled, job.is_unfinished)
    return None


@st.fragment(run_every=POLL_SECONDS)
def _progress_bar(slot: str, job: Job, drawn: _Drawn, *, live: bool) -> None:
    is_due = drawn.so_far is None or job.seconds < EAGER_SECONDS or time.monotonic() - drawn.at > REFRESH_SECONDS
    # Never from the page's own run, whose clicks the rest of the page has yet to see.
    if drawn.polls and (not job.running or (live and is_due and job.partial is not drawn.so_far)):
        st.rerun()
    drawn.polls += 1
    job.mark_shown()
    text = f"{job.progress.stage} · {wording.duration(max(1, round(job.seconds)))}"
    with toolbar():
        st.progress(min(1.0, max(0.0, job.progress.fraction or 0.0)), escape.markdown(text))
        st.button("Cancel", key=f"cancel-{slot}", on_click=job.stop)


def _explain(slot: str, job: Job | None, outcome: Outcome | None, scenario: Scenario, *, offer_again: bool) -> None:
    """Say why the result is missing, cut short or outdated."""
    if job and (job.error or job.cancelled):
        with toolbar():
            if job.error:
                notice(job.error, "error")
            else:
                is_shown = outcome and not outcome.outdated
                notice("Cancelled. This is what had been found by then." if is_shown else "Cancelled.")
            if offer_again:
                again = ({f"again-{slot}": True},)
                st.button("Run again", key=f"retry-{slot}", on_click=st.session_state.update, args=again)
    if outcome and outcome.outdated:
        edited = outcome.scenario.availability_fingerprint != scenario.availability_fingerprint
        reason = "the scenario has been edited" if edited else "the settings have changed"
        notice(f"This result is outdated: {reason} since. Run it again to bring it up to date.", "warning")
