import json
import os
import socket
import subprocess
import sys

import pytest

from dashboard import launch
from dashboard.server import DEFAULT_HOST, exposure_warning, streamlit_flags
from dashboard.settings import Settings
from fave_core import __version__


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


# In a process of its own, because Streamlit's configuration is global. Nothing is served and nothing is requested.
ORIGIN_CHECK = """
import json
from unittest import mock
from streamlit import config, net_util
from streamlit.web import bootstrap
from streamlit.web.server.server_util import is_url_from_allowed_origins
from dashboard import server

lookups = net_util.get_external_ip = net_util.get_internal_ip = mock.Mock(return_value=None)
server.compile_kernels = server._announce = server.require_free_port = bootstrap.run = mock.Mock()
server.serve(server.Settings(), host="127.0.0.1", port=8501, open_browser=False)
allowed = [is_url_from_allowed_origins(url) for url in ("http://localhost:8501", "http://foreign.example")]
checks = [config.get_option(f"server.{name}") for name in ("enableCORS", "enableXsrfProtection", "enableAgentApi")]
print(json.dumps([allowed, lookups.call_count, checks, config.get_option("server.maxUploadSize")]))
"""


def test_a_foreign_origin_is_refused_with_no_lookup_whatever_the_users_own_configuration(tmp_path):
    (tmp_path / ".streamlit").mkdir()
    own = "[server]\nenableAgentApi = true\nenableCORS = false\nenableXsrfProtection = false\nmaxUploadSize = 7\n"
    (tmp_path / ".streamlit" / "config.toml").write_text(own)
    environment = os.environ | {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}
    ran = subprocess.run([sys.executable, "-c", ORIGIN_CHECK], capture_output=True, env=environment, check=True)
    assert json.loads(ran.stdout) == [[True, False], 0, [True, True, False], 7]


WARM_UP_CHECK = """
import gc
import fave_core as fave
from numba.core.dispatcher import Dispatcher
from dashboard import server
from tests.support.networks import loaded_network

def compiled():
    kernels = [each for each in gc.get_objects() if isinstance(each, Dispatcher) and each.__module__.startswith("fave")]
    return {each.__name__: len(each.signatures) for each in kernels if not each.targetoptions.get("forceinline")}

server.compile_kernels()
ready = compiled()
assert len(ready) > 20 and all(ready.values()), ready
for scenario in (loaded_network(1, cities=16), fave.load_scenario("abilene")):
    flow = scenario.flows[0]
    fave.simulate(scenario, [scenario.links[0].name]), fave.plan(scenario, 1), fave.seeds(scenario, flow.name)
    fave.admit(scenario, flow.source, flow.target), fave.study(scenario, flows=[flow.name], samples=100)
assert compiled() == ready, [name for name, count in compiled().items() if count != ready[name]]
"""


@pytest.mark.slow
def test_the_warm_up_leaves_no_kernel_to_compile_later():
    ran = subprocess.run([sys.executable, "-c", WARM_UP_CHECK], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr


def test_the_version_is_the_packages(monkeypatch, capsys):
    assert fave(monkeypatch, "--version") == 0
    assert capsys.readouterr().out == f"FAVE {__version__}\n"
