import threading

import pytest

import fave_core as fave
from dashboard.state.jobs import MAX_FINISHED_JOBS, MAX_JOBS_PER_SLOT, Job, JobRegistry
from dashboard.state.tabs import MAX_TABS, Tab, TabRegistry
from fave_core import InputError, Scenario
from fave_core.errors import Cancelled
from fave_core.runtime import progress as pauses
from fave_core.runtime.progress import Monitor, Progress

PATIENCE = 30


def start(registry, work, owner="ann", slot="estimate", options=()):
    return registry.start(owner, slot, Job(Scenario(), options, "epoch"), work)


def until_cancelled(*, progress, cancel):
    progress(Progress("Sampling", 0.5, "half"))
    cancel.wait(PATIENCE)
    return "what there was"


def test_one_visitors_cancel_is_not_anothers():
    registry = JobRegistry()
    ann, bob, eve = (start(registry, until_cancelled, owner) for owner in ("ann", "bob", "eve"))
    bob.cancel.set()
    assert bob.wait(PATIENCE) and bob.cancelled and bob.value == "what there was"
    assert ann.running and eve.running
    registry.abandon("ann")
    assert ann.wait(PATIENCE) and eve.running
    eve.cancel.set()


def test_a_superseded_job_is_cancelled_and_its_partial_result_is_never_offered():
    registry = JobRegistry()
    old, other = start(registry, until_cancelled), start(registry, until_cancelled, slot="other")
    new = start(registry, lambda **_: 1)
    assert old.wait(PATIENCE) and other.running
    assert registry.jobs("ann", "estimate") == [new]
    other.cancel.set()


@pytest.mark.parametrize(
    ("error", "message"),
    [(InputError("Too many risks."), "Too many risks."), (KeyError("x"), "KeyError"), (MemoryError(), "out of memory")],
)
def test_a_failing_job_ends_with_a_message(error, message):
    def fail(**_):
        raise error

    job = start(JobRegistry(), fail)
    assert job.wait(PATIENCE) and message in job.error and not job.has_value


def test_cancelling_with_no_result_is_no_error():
    def give_up(**_):
        raise Cancelled

    job = start(JobRegistry(), give_up)
    assert job.wait(PATIENCE) and (job.cancelled, job.has_value, job.error) == (True, False, None)


def test_a_job_that_cannot_be_interrupted_is_left_behind_with_its_result_so_far():
    reported, released = threading.Event(), threading.Event()

    def compiling(*, progress, cancel):
        progress(Progress("Sampling", 0.5, "half"))
        reported.set()
        released.wait(PATIENCE)
        return "too late"

    job = Job(Scenario(), (), "epoch")
    thread = threading.Thread(target=job.run, args=(compiling,))
    thread.start()
    assert reported.wait(PATIENCE)
    job.stop()
    assert not job.running and thread.is_alive()
    released.set()
    thread.join()
    assert (job.value, job.cancelled, job.is_unfinished) == ("half", True, True)


def left_behind(registry, work):
    """The job of a page that was left for one whose own job runs until it is cancelled."""
    has_left = threading.Event()
    left = start(registry, lambda **options: has_left.wait(PATIENCE) and work(**options), slot="left")
    with registry.drawing_page("ann"):
        watched = start(registry, until_cancelled, slot="watched")
    has_left.set()
    return left, watched


def one_step(*, progress, cancel, time_limit=None):
    Monitor(progress, cancel).within(time_limit).check()


@pytest.mark.parametrize("then", ["the other ends", "it is shown again", "it is cancelled"])
def test_the_job_of_a_page_that_was_left_yields(then, monkeypatch):
    monkeypatch.setattr(pauses, "MAX_PAUSE_SECONDS", PATIENCE)
    left, watched = left_behind(JobRegistry(), one_step)
    assert not left.wait(0.2)
    {"the other ends": watched.stop, "it is shown again": left.mark_shown, "it is cancelled": left.cancel.set}[then]()
    assert left.wait(2) and left.cancelled == (then == "it is cancelled")
    watched.stop()


def test_a_time_limit_is_not_spent_in_a_pause():
    left, watched = left_behind(JobRegistry(), lambda **options: one_step(**options, time_limit=PATIENCE))
    assert left.wait(1)
    watched.stop()


def test_a_job_that_yields_is_not_starved_and_gives_the_same_result(monkeypatch):
    monkeypatch.setattr(pauses, "MAX_PAUSE_SECONDS", 0)
    scenario = fave.load_scenario("five-node")
    expected = fave.estimate(scenario, "mc", samples=20_000).flows
    left, watched = left_behind(JobRegistry(), lambda **o: fave.estimate(scenario, "mc", samples=20_000, **o))
    assert left.wait(PATIENCE) and watched.running and left.value.flows == expected
    watched.stop()


def test_finished_jobs_are_bounded():
    registry = JobRegistry()
    for round_ in range(200):
        start(registry, lambda **_: 1, owner=f"visitor {round_}").wait(PATIENCE)
        start(registry, lambda **_: 1, options=round_).wait(PATIENCE)
    assert len(registry.jobs("ann", "estimate")) == MAX_JOBS_PER_SLOT
    assert len(registry) <= MAX_FINISHED_JOBS + 1


def test_a_reload_resumes_a_tab_and_a_copied_address_does_not():
    registry, tab = TabRegistry(), Tab(None, "first")
    registry.keep(tab, lambda _: True)
    assert registry.resume(tab.token, "second", lambda _: True) is None
    assert registry.resume(tab.token, "second", lambda _: False) is tab


def test_old_closed_tabs_are_let_go_with_their_jobs():
    registry, oldest = TabRegistry(), Tab(None, "closed")
    job = start(registry.jobs, until_cancelled, oldest.token)
    for tab in [oldest, *(Tab(None, "open") for _ in range(MAX_TABS))]:
        registry.keep(tab, lambda session: session == "open")
    assert job.wait(PATIENCE)
    assert registry.resume(oldest.token, "new", lambda _: False) is None
