"""Starting Streamlit so that it stays on this computer and sends nothing anywhere."""

import ctypes
import errno
import gc
import ipaddress
import os
import platform
import socket
import sys
import threading
import time
import webbrowser
from pathlib import Path

from dashboard.settings import Settings, configure, data_folder
from dashboard.warm_up import compile_every_kernel
from fave_core import InputError, load_scenario
from fave_core.formats.scenario_file import EXAMPLES_FOLDER

DEFAULT_HOST = "127.0.0.1"
DEFAULT_PORT = 8501
APP_SCRIPT = Path(__file__).with_name("app.py")
# A large network's result is tens of thousands of small objects. At Python's default of 700, making one sets off a
# full garbage collection, which adds a tenth of a second to a click.
OBJECTS_BETWEEN_COLLECTIONS = 50_000
# glibc's numbers for the options of `mallopt`.
M_TRIM_THRESHOLD, M_MMAP_THRESHOLD, M_ARENA_MAX = -1, -3, -8

# Given as flags, which outrank any Streamlit configuration of the user's.
STREAMLIT_OPTIONS = {
    "server.headless": "true",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "server.baseUrlPath": "",
    # There is no login, so these are all that keeps other web pages from driving the dashboard.
    "server.enableCORS": "true",
    "server.enableXsrfProtection": "true",
    "server.enableAgentApi": "false",
    "browser.gatherUsageStats": "false",
    # Printing the welcome message is what looks up the public address.
    "logger.hideWelcomeMessage": "true",
    "logger.level": "warning",
    "logger.enableRich": "false",
    "client.toolbarMode": "viewer",
    "client.showErrorLinks": "false",
    "runner.magicEnabled": "false",
    # A full collection after every run adds a tenth of a second to each click.
    "runner.postScriptGC": "false",
    "global.developmentMode": "false",
}


def serve(chosen: Settings, *, host: str, port: int, open_browser: bool) -> None:
    """Run the dashboard until it is interrupted."""
    if chosen.scenario is not None:
        load_scenario(chosen.scenario)  # A bad file is reported in the terminal, before a browser opens.
    require_free_port(host, port)
    if warning := exposure_warning(host):
        print(warning, file=sys.stderr)
    configure(chosen)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    return_freed_memory()
    threading.Thread(target=_announce, args=(host, port, open_browser), daemon=True).start()

    threading.Thread(target=compile_kernels, name="fave-warm-up", daemon=True).start()

    from streamlit.web.cli import main as streamlit

    from dashboard.polls import drop_untimely_polls

    prevent_address_lookups()
    drop_untimely_polls()
    streamlit(["run", str(APP_SCRIPT), *streamlit_flags(host, port)], standalone_mode=False)


def compile_kernels() -> None:
    """So that no page but the first waits for the compiler."""
    compile_every_kernel(*(load_scenario(EXAMPLES_FOLDER / f"{name}.json") for name in ("five-node", "germany")))


def return_freed_memory() -> None:
    """By default, glibc keeps what each of many threads has freed for that thread alone. With five visitors that came
    to a gigabyte. So they share two heaps, and a large array goes straight back to the system."""
    if platform.libc_ver()[0] == "glibc":
        for option, value in ((M_ARENA_MAX, 2), (M_MMAP_THRESHOLD, 4 << 20), (M_TRIM_THRESHOLD, 32 << 20)):
            ctypes.CDLL(None).mallopt(option, value)


def prevent_address_lookups() -> None:
    """When a foreign origin connects, Streamlit asks an outside service for this machine's public address, to see
    whether the origin is this machine after all. No option turns that off. Pages that this server has served are
    accepted without it, because their origin is the host that they ask for."""
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)


def streamlit_flags(host: str, port: int) -> list[str]:
    options = {**STREAMLIT_OPTIONS, "server.address": host, "server.port": port}
    flags = [f"--{name}={value}" for name, value in options.items()]
    if _is_loopback(host):
        # Keeps out web pages that point a name of their own at this computer.
        flags += [f"--server.allowedHosts={name}" for name in sorted({host, DEFAULT_HOST, "localhost"})]
    return flags


def exposure_warning(host: str) -> str | None:
    if _is_loopback(host):
        return None
    return f"Warning: there is no login. Anyone who can reach {host} can read, change and delete the saved scenarios."


def require_free_port(host: str, port: int) -> None:
    try:
        with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            if os.name == "posix":  # A server that has just stopped must not count; on Windows this would hide any.
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((host, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use. If FAVE is already running, open {_url(host, port)}. "
                "Otherwise choose another port with `fave dashboard --port N`."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port.") from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _reachable(host: str) -> str:
    return {"0.0.0.0": DEFAULT_HOST, "::": "::1"}.get(host, host)


def _url(host: str, port: int) -> str:
    address = _reachable(host)
    return f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"


def _announce(host: str, port: int, open_browser: bool) -> None:
    while True:
        try:
            socket.create_connection((_reachable(host), port), timeout=1).close()
            break
        except OSError:
            time.sleep(0.1)
    print(f"FAVE is at {_url(host, port)}\nScenarios are saved in {data_folder()}\nPress Ctrl-C to stop.", flush=True)
    if open_browser:
        webbrowser.open(_url(host, port))
