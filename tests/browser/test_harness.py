"""The other browser tests are only as steady as the harness's waiting."""

import signal
import threading

import pytest


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="It pauses the server with a POSIX signal.")
def test_a_step_waits_for_a_server_that_is_slow_to_start_its_run(visitor, server):
    visitor.open("network", "example.five-node")
    server.process.send_signal(signal.SIGSTOP)
    threading.Timer(1.5, server.process.send_signal, [signal.SIGCONT]).start()
    assert "This scenario is empty" in visitor.press("New").answer.inner_text()
