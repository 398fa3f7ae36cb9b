"""A real Dask cluster on 127.0.0.1, started as the docs say."""

import socket
import subprocess
import sys
import time

import pytest

import fave_core as fave

distributed = pytest.importorskip("distributed")
ABILENE = fave.load_scenario("abilene")


def free_address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    address, folder = free_address(), tmp_path_factory.mktemp("dask")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny", *local]
    commands = [["scheduler", "--port", address.rpartition(":")[2], *local], worker, worker]
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command], cwd=folder, stderr=subprocess.DEVNULL)
        for command in commands
    ]
    try:
        with distributed.Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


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
    monkeypatch.setattr("fave_core.cluster.PATIENCE_SECONDS", 1)
    with pytest.raises(fave.InputError, match="No Dask scheduler answers"):
        fave.estimate(ABILENE, scheduler=free_address())
