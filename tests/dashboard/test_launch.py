import socket
import subprocess
import sys

import pytest

from dashboard import launch
from dashboard.server import DEFAULT_HOST, exposure_warning, streamlit_flags
from dashboard.settings import Settings


def fave(monkeypatch, *arguments):
    monkeypatch.setattr(sys, "argv", ["fave", *arguments])
    with pytest.raises(SystemExit) as stopped:
        launch.main()
    return stopped.value.code


def test_other_commands_do_not_load_the_dashboards_packages():
    code = "import sys, dashboard.launch; print(sorted({'streamlit', 'plotly'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"


def test_no_arguments_mean_the_dashboard_on_this_computer(monkeypatch):
    calls = []
    monkeypatch.setattr(launch, "serve", lambda *arguments, **options: calls.append((arguments, options)))
    assert fave(monkeypatch) == 0
    assert calls == [((Settings(),), {"host": "127.0.0.1", "port": 8501, "open_browser": True})]


def test_a_busy_port_gets_a_message(monkeypatch, capsys):
    with socket.create_server((DEFAULT_HOST, 0)) as busy:
        port = str(busy.getsockname()[1])
        assert fave(monkeypatch, "dashboard", "--no-browser", "--port", port) == 2
    assert f"Port {port} is in use" in capsys.readouterr().err


def test_a_missing_scenario_is_reported_before_anything_starts(monkeypatch, capsys):
    assert fave(monkeypatch, "dashboard", "abilen") == 2
    assert "Did you mean 'abilene'" in capsys.readouterr().err


def test_only_a_reachable_host_gets_the_warning_and_nothing_is_sent():
    assert exposure_warning("localhost") is None and exposure_warning("127.0.0.1") is None
    assert "no login" in exposure_warning("0.0.0.0")
    assert "--browser.gatherUsageStats=false" in streamlit_flags(DEFAULT_HOST, 8501)
