"""A real server and a real browser, for the browser tests and the page benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Locator, Page, Playwright, expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from dashboard.state.library import Library
from fave_core import Scenario

HOST = "127.0.0.1"
CHECKOUT = Path(__file__).parents[2]
FIRST_PAGE = "overview"
# Long enough for the first compilation on a busy machine.
PATIENCE_MS = 120_000
QUIET_CHROMIUM = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
_PROTOCOL_NUMBERS = [
    BackMsg.RERUN_SCRIPT_FIELD_NUMBER,
    ForwardMsg.NEW_SESSION_FIELD_NUMBER,
    ForwardMsg.SCRIPT_FINISHED_FIELD_NUMBER,
    ForwardMsg.FINISHED_EARLY_FOR_RERUN,
]

# The page says "notRunning" both before a run that it has asked for and after it, and a busy server can take any time
# to start one. So follow the messages instead: a run is due from the request until a run begun after it has finished.
_FOLLOW_RUNS = """(() => {
  const [RERUN_REQUEST, RUN_STARTED, RUN_FINISHED, CUT_SHORT] = %s;
  const fields = (message) => {  // The top level of a protocol buffer: each field's number, with its value or length.
    const bytes = ArrayBuffer.isView(message) ? message : new Uint8Array(message), found = new Map();
    let at = 0;
    const varint = () => {
      for (let value = 0, scale = 1; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    while (at < bytes.length) {
      const tag = varint(), value = varint();
      found.set(tag >> 3, value);
      if ((tag & 7) === 2) at += value;
    }
    return found;
  };
  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({data}) => {
        const message = fields(data);
        if (message.has(RUN_STARTED)) window.run = "running";
        const finished = message.has(RUN_FINISHED) && message.get(RUN_FINISHED) !== CUT_SHORT;
        if (finished && window.run === "running") window.run = null;
      });
    }
    send(data) {
      if (fields(data).has(RERUN_REQUEST)) window.run = "requested";
      super.send(data);
    }
  };
})()""".replace("%s", str(_PROTOCOL_NUMBERS))

# Idle means: connected, no run due, nothing stale or still loading, and so for `quiet` milliseconds on end.
_IDLE = """([quiet, jobs]) => {
  const app = document.querySelector('[data-testid="stApp"]');
  const busy = '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stPlotlyChart"]:not(:has(.main-svg))'
    + (jobs ? ', [class*="st-key-cancel-"]' : '');
  const idle = !window.run && app?.dataset.testScriptState === "notRunning"
    && app.dataset.testConnectionState === "CONNECTED"
    && document.querySelector('.fave-header, [data-testid="stAlert"], [data-testid="stException"]')
    && !document.querySelector(busy);
  window.idleSince = idle ? window.idleSince ?? performance.now() : null;
  return idle && performance.now() - window.idleSince >= quiet;
}"""


_PLACE_ON_SCREEN = """({viewer: {canvas}}, wanted) => {
  const [, kind, name] = wanted.match(/^(\\w+):(.*)$/s), box = canvas.svg.getBoundingClientRect();
  let spot = canvas.points.find(point => point.name === name && point.closed === (kind === "site"))?.at;
  if (kind === "link") {  // Somewhere on it that no other line covers.
    const halves = canvas.halves.filter(half => half.members.some(member => member.link.name === name));
    const spots = halves.flatMap(({from, middle, tip}) => [0.1, 0.5, 0.8].flatMap(share => [tip, from.at].map(end => (
      {x: middle.x + (end.x - middle.x) * share, y: middle.y + (end.y - middle.y) * share}))));
    spot = spots.find(each => halves.includes(canvas.itemAt(each)?.half));
  }
  if (!spot) throw new Error(`${wanted} cannot be pointed at`);
  return [box.left + spot.x, box.top + spot.y];
}"""


def find_chromium() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("FAVE_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def launch_browser(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_CHROMIUM)


class Server:
    """`fave dashboard` on a free port of 127.0.0.1, with its data in `folder`.

    It runs this checkout, whichever one is installed, unless `program` names another `fave`.
    """

    def __init__(self, folder: Path, *arguments: str, program: list[str] | None = None) -> None:
        self.folder, self._arguments = folder, arguments
        self._program = program or [sys.executable, "-m", "dashboard.launch"]
        self._environment = {**os.environ, "FAVE_DATA_DIR": str(folder), "PYTHONPATH": "" if program else str(CHECKOUT)}
        with socket.socket() as probe:
            probe.bind((HOST, 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://{HOST}:{self.port}"
        self.log = folder / "server.log"

    def __enter__(self) -> "Server":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def start(self) -> None:
        command = [*self._program, "dashboard", "--no-browser", "--port", str(self.port)]
        self.folder.mkdir(parents=True, exist_ok=True)
        with self.log.open("w") as log:
            self.process = subprocess.Popen(
                [*command, *self._arguments],
                cwd=self.folder,
                env=self._environment,
                stdout=log,
                stderr=subprocess.STDOUT,
            )
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.url not in self.log.read_text():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")
            time.sleep(0.1)

    def save(self, scenario: Scenario) -> str:
        """Put a scenario in the library, and return its key."""
        return Library(self.folder).create(scenario).key

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


class Visitor:
    """One person's browser. Requests to anywhere but the server are blocked, and noted in `outside_requests`."""

    def __init__(self, browser: Browser, server: Server, size: tuple[int, int] = (1366, 768), dark: bool = False):
        self.server = server
        self.outside_requests: list[str] = []
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
            permissions=["clipboard-read", "clipboard-write"],
        )
        self.context.route(lambda url: urlsplit(url).netloc != f"{HOST}:{server.port}", self._block)
        self.context.add_init_script(_FOLLOW_RUNS)
        self.page: Page = self.context.new_page()
        self.script_errors: list[str] = []
        self.page.on("pageerror", lambda error: self.script_errors.append(error.stack or error.message))

    def _block(self, route) -> None:
        self.outside_requests.append(route.request.url)
        route.abort()

    def open(self, path: str = "", scenario: str | None = None, *, jobs: bool = True) -> "Visitor":
        """Load a page, such as 'what_if', on a library key, such as 'example.five-node'."""
        path = "" if path == FIRST_PAGE else path  # Streamlit serves the first page only at the root.
        self.page.goto(f"{self.server.url}/{path}" + (f"?scenario={scenario}" if scenario else ""))
        return self.settle(jobs=jobs)

    def page_link(self, title: str) -> Locator:
        return self.page.get_by_test_id("stSidebarNavLink").filter(has_text=title)

    def go_to(self, title: str, patience_ms: int = PATIENCE_MS) -> "Visitor":
        self.page_link(title).click()
        expect(self.page.locator(".fave-header h1")).to_have_text(title, timeout=PATIENCE_MS)
        return self.settle(patience_ms=patience_ms)

    def reload(self) -> "Visitor":
        self.page.reload()
        return self.settle()

    def settle(self, *, jobs: bool = True, quiet_ms: int = 300, patience_ms: int = PATIENCE_MS) -> "Visitor":
        """Wait until the page is idle and, unless `jobs` is false, its jobs are done. Fails on a Python exception."""
        self.page.evaluate("window.idleSince = null")
        self.page.wait_for_function(_IDLE, arg=[quiet_ms, jobs], timeout=patience_ms, polling=20)
        exceptions = self.page.get_by_test_id("stException").all_inner_texts()
        assert not exceptions, f"{self.page.url}: {exceptions}"
        return self

    @property
    def answer(self) -> Locator:
        return self.page.locator(".fave-answer").first

    @property
    def sidebar(self) -> Locator:
        return self.page.get_by_test_id("stSidebar")

    def button(self, label: str) -> Locator:
        return self.page.locator("button:visible").filter(has=self.page.get_by_text(label, exact=True)).first

    def press(self, label: str, *, jobs: bool = True) -> "Visitor":
        self.button(label).click()
        return self.settle(jobs=jobs)

    def downloaded(self, label: str) -> str:
        """Press a button, and return the text of the file that it gives."""
        with self.page.expect_download() as download:
            self.button(label).click()
        return Path(download.value.path()).read_text(encoding="utf-8-sig")

    def tab(self, title: str) -> "Visitor":
        self.page.get_by_role("tab", name=title, exact=True).click()
        return self.settle()

    def fill(self, label: str, text: str, *, jobs: bool = True) -> "Visitor":
        field = self.page.get_by_label(label, exact=True).locator("visible=true").first
        field.fill(text)
        field.press("Tab")
        return self.settle(jobs=jobs)

    def choose(self, label: str, option: str) -> "Visitor":
        """Pick from a select box."""
        field = self.page.get_by_role("combobox", name=label).first
        # A list closes again if it opens while its panel is still unfolding, or while the page scrolls.
        self.settle()
        field.evaluate("""field => {
          const {top, bottom} = field.getBoundingClientRect();
          if (top < 0 || bottom > innerHeight - 200) field.scrollIntoView({block: "center"});
        }""")
        self.settle()
        field.click()
        field.fill(option)
        self.page.get_by_role("option", name=option).first.click()
        return self.settle()

    def table(self, key: str) -> Locator:
        """A `row_table`, by its key."""
        return self.page.locator(f".st-key-{key}, .st-key-stretch-{key}").locator(".row-table")

    def click_row(self, key: str, text: str = "") -> "Visitor":
        self.table(key).locator("tbody tr").filter(has_text=text).first.click()
        return self.settle()

    @property
    def map(self) -> Locator:
        return self.page.locator(".map").first

    def on_map(self, name: str) -> tuple[float, float]:
        """Where 'link:NAME', 'node:NAME' or 'site:NAME' is on the screen."""
        return tuple(self.map.evaluate(_PLACE_ON_SCREEN, name))

    def click_map(self, name: str) -> "Visitor":
        self.page.mouse.click(*self.on_map(name))
        return self.settle()
