"""A real Dask cluster on 127.0.0.1, started as the docs say."""

import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

import fave_core as fave

distributed = pytest.importorskip("distributed")
ABILENE = fave.load_scenario("abilene")


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@contextmanager
def started_cluster(folder, workers):
    address = free_address()
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    commands = [["scheduler", "--port", address.rpartition(":")[2], *local], *[worker] * workers]
    environment = os.environ | {"PYTHONPATH": str(Path(fave.__file__).parent.parent)}
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command], cwd=folder, env=environment, stderr=subprocess.DEVNULL
        )
        for command in commands
    ]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with started_cluster(tmp_path_factory.mktemp("dask"), 2) as (address, processes):
        yield address, processes[1:]


def test_the_cluster_gives_what_threads_give(cluster):
    address, _ = cluster
    assert fave.estimate(ABILENE, scheduler=address).flows == fave.estimate(ABILENE, workers=1).flows
    five_node = fave.scaled(fave.load_scenario("five-node"), failure_scale=50)
    remote, local = (fave.plan(five_node, 1, scheduler=where).to_dict() for where in (address, None))
    assert remote == local


def test_killing_a_worker_mid_run_changes_nothing(cluster):
    address, workers = cluster

    def kill_one(step):
        if (step.fraction or 0) > 0.2 and workers[0].poll() is None:
            workers[0].kill()
            time.sleep(0.05)

    remote = fave.estimate(ABILENE, precision=0.001, scheduler=address, progress=kill_one)
    assert workers[0].wait(timeout=10) != 0
    assert remote.flows == fave.estimate(ABILENE, precision=0.001).flows


def test_an_unreachable_scheduler_gets_a_clear_error(monkeypatch):
    monkeypatch.setattr("fave_core.runtime.cluster.CONNECT_SECONDS", 1)
    with pytest.raises(fave.InputError, match="No Dask scheduler answers"):
        fave.estimate(ABILENE, scheduler=free_address())


def test_workers_with_another_fave_are_refused(cluster, monkeypatch):
    monkeypatch.setattr("fave_core.runtime.cluster.source_digest", lambda: "another")
    with pytest.raises(fave.InputError, match="a worker has another FAVE"):
        fave.estimate(ABILENE, scheduler=cluster[0])


@pytest.mark.skipif(os.name != "posix", reason="freezing a process needs SIGSTOP")
@pytest.mark.slow
def test_a_frozen_scheduler_blocks_nothing_and_a_dead_one_gets_a_clear_error(tmp_path, monkeypatch):
    with started_cluster(tmp_path, 1) as (address, (scheduler, _)):

        def estimate_until(signal_number, then=lambda: None, **options):
            def interfere(step):
                if step.stage.startswith("Estimating"):
                    scheduler.send_signal(signal_number)
                    then()

            try:
                return fave.estimate(ABILENE, precision=1e-4, scheduler=address, progress=interfere, **options)
            finally:
                scheduler.send_signal(signal.SIGCONT)

        cancel = threading.Event()
        assert not estimate_until(
            signal.SIGSTOP, lambda: threading.Timer(0.5, cancel.set).start(), cancel=cancel
        ).converged
        assert not estimate_until(signal.SIGSTOP, time_limit=1.5).converged
        monkeypatch.setattr("fave_core.runtime.cluster.NO_WORKER_SECONDS", 1)
        with pytest.raises(fave.InputError, match="has not answered"):
            estimate_until(signal.SIGSTOP)
        with pytest.raises(fave.InputError, match=f"Dask .* at {address}"):
            estimate_until(signal.SIGKILL, lambda: time.sleep(0.3))
