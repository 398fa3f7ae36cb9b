"""A background job on a page: launch, progress, Cancel, and its result.

outcome = job_panel("ranking", partial(rank, scenario, by=by), scenario, options=(by,), auto=True)
if outcome:
    draw(outcome.value, outcome.scenario)
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic, TypeVar, cast

import streamlit as st

from dashboard import escape
from dashboard.settings import settings
from dashboard.state.jobs import Job, Work
from dashboard.ui.page import COMPILING, guard, notice
from dashboard.ui.session import REGISTRY, current_tab
from fave_core import Scenario
from fave_core.text import wording

# A job that ends within this appears with the page, with no progress bar.
INLINE_WAIT_SECONDS = 0.35
# Often enough for the bar to look alive, and seldom enough to leave the processor to the job.
POLL_SECONDS = 0.4
# A job that has reported no progress by now is probably waiting for the compiler.
COMPILING_HINT_SECONDS = 3

T = TypeVar("T")


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """Draw `value` against this `scenario` and these `options`: when `outdated` they are not the page's own.

    `cancelled` means that `value` is what the work had when it was stopped.
    """

    value: T
    scenario: Scenario
    options: Any
    outdated: bool
    cancelled: bool
    seconds: float


def job_panel(
    slot: str,
    work: Work[T],
    scenario: Scenario,
    *,
    options: Hashable = (),
    auto: bool = False,
    button: str | None = None,
    start: bool = False,
    draw_partial: Callable[[Any], None] | None = None,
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
        draw_partial: Draws the latest `Progress.partial` under the bar. No older result is returned meanwhile.
        keep_outdated: Return an outdated result, with a warning, where there is no current one.
    """
    tab = current_tab()
    panel = st.container(key=f"job-{slot}")
    if button:
        start |= panel.button(button, key=f"launch-{slot}", type="primary", icon=":material/play_arrow:")
    start |= st.session_state.pop(f"again-{slot}", False)

    job = next((job for job in REGISTRY.jobs.jobs(tab.token, slot) if job.is_for(scenario, options)), None)
    if start or (auto and job is None):
        job = REGISTRY.jobs.start(tab.token, slot, Job(scenario, options, tab.workspace.epoch), work)
        job.wait(INLINE_WAIT_SECONDS)
    elif job:
        REGISTRY.jobs.mark_used(job)
        if auto and not job.running:
            REGISTRY.jobs.abandon(tab.token, slot)

    running = next((other for other in REGISTRY.jobs.jobs(tab.token, slot) if other.running), None)
    outcome = None if running and draw_partial else latest_outcome(slot, scenario, options)
    if outcome and outcome.outdated and not keep_outdated:
        outcome = None
    with panel:
        if running:
            _progress_bar(slot, running, draw_partial)
        elif job and (job.error or job.cancelled):
            _explain_stop(slot, job, offer_again=button is None)
        if outcome and outcome.outdated:
            edited = outcome.scenario.fingerprint != scenario.fingerprint
            reason = "the scenario has been edited" if edited else "the settings have changed"
            remedy = "A new one is on its way." if running else "Run it again to bring it up to date."
            notice(f"This result is outdated: {reason} since. {remedy}", "warning")
    return outcome


def latest_outcome(slot: str, scenario: Scenario, options: Hashable = ()) -> Outcome[Any] | None:
    """The slot's result for these inputs, or else its newest, marked outdated. It draws and starts nothing."""
    tab = current_tab()
    results = [job for job in REGISTRY.jobs.jobs(tab.token, slot) if not job.running and job.has_value]
    for job in results:
        if job.is_for(scenario, options):
            return Outcome(cast(Any, job.value), scenario, options, False, job.cancelled, job.seconds)
    for job in results:
        if job.epoch == tab.workspace.epoch:
            return Outcome(cast(Any, job.value), job.scenario, job.options, True, job.cancelled, job.seconds)
    return None


@st.fragment(run_every=POLL_SECONDS)
def _progress_bar(slot: str, job: Job, draw_partial: Callable[[Any], None] | None) -> None:
    if not job.running:
        st.rerun()
    progress, so_far = job.progress, job.partial
    stage = "Stopping" if job.cancel.is_set() else progress.stage
    text = f"{stage} · {wording.duration(max(1, round(job.seconds)))}"
    if not progress.fraction and job.seconds > COMPILING_HINT_SECONDS and "compil" not in stage.casefold():
        text += f". {COMPILING}"
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.progress(min(1.0, max(0.0, progress.fraction or 0.0)), escape.markdown(text))
        st.button("Cancel", key=f"cancel-{slot}", on_click=job.cancel.set, disabled=job.cancel.is_set())
    if draw_partial and so_far is not None:
        with guard():
            draw_partial(so_far)


def _explain_stop(slot: str, job: Job, *, offer_again: bool) -> None:
    if job.error:
        notice(job.error, "error")
    else:
        notice("Cancelled. This is what had been found by then." if job.has_value else "Cancelled.")
    if offer_again:
        st.button("Run again", key=f"retry-{slot}", on_click=st.session_state.update, args=({f"again-{slot}": True},))


def background(function: Callable[..., T], *arguments: Any, **keywords: Any) -> Callable[..., T]:
    """Work for `job_panel`: the call, with the workers and generator seed that the server was started with."""
    return partial(function, *arguments, **keywords, **settings().sampling)
