"""Driving the Network page's drawing and grids, which have no labels to find things by."""

from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import Locator, expect

from dashboard.state.library import Library
from dashboard.views.network.columns import columns_of
from fave_core import Scenario
from tests.browser.harness import Visitor

KEY_MS, AFTER_TAB_MS = 120, 150
TABLES = {"nodes": "Nodes", "links": "Links", "flows": "Flows", "risk_groups": "Risk groups"}
_ZOOM_FRAMES = """async (svg, frames) => {
  const frame = () => new Promise(requestAnimationFrame), box = svg.getBoundingClientRect(), seconds = [];
  for (let step = 0; step < frames; step++) {
    const started = performance.now();
    const [clientX, clientY] = [box.x + box.width / 2, box.y + box.height / 2];
    svg.dispatchEvent(new WheelEvent("wheel", {deltaY: -30, clientX, clientY}));
    await frame();
    seconds.push((performance.now() - started) / 1000);
  }
  return seconds;
}"""


class NetworkPage:
    """Its gestures do not wait for the page, so that tests can make several in a row."""

    def __init__(self, visitor: Visitor) -> None:
        self.visitor, self.page = visitor, visitor.page
        self.table = "links"
        self.drawing = self.page.locator(".editor svg")
        self.grid = self.page.locator(".grid")

    def node(self, name: str) -> Locator:
        return self.drawing.locator(f'.node[data-name="{name}"] circle')

    def centre(self, name: str) -> tuple[float, float]:
        self.node(name).wait_for()
        return self.visitor.on_map(f"node:{name}")

    def use(self, tool: str) -> None:
        self.page.locator(".editor").get_by_role("button", name=tool, exact=True).click()

    def click_drawing(self, x: float, y: float) -> None:
        self.drawing.click(position={"x": x, "y": y})

    def drag(self, name: str, right: float, down: float) -> None:
        x, y = self.centre(name)
        self._stroke((x, y), (x + right, y + down))

    def connect(self, source: str, target: str) -> None:
        self._stroke(self.centre(source), self.centre(target))

    def _stroke(self, start: tuple[float, float], end: tuple[float, float]) -> None:
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=3)
        self.page.mouse.up()

    def zoom_frame_seconds(self, frames: int) -> list[float]:
        return self.drawing.evaluate(_ZOOM_FRAMES, frames)

    def show(self, table: str) -> None:
        self.table = table
        self.visitor.press(TABLES[table])

    def cell(self, row: int, column: str) -> Locator:
        """Row -1 is the empty one at the end."""
        columns = [each.name for each in columns_of(Scenario(), self.table)]
        return self.grid.locator("tbody tr").nth(row).locator("td").nth(columns.index(column))

    def tick(self, row: int) -> None:
        self.grid.locator("tbody th input").nth(row).click()

    def type(self, row: int, column: str, text: str) -> None:
        self.cell(row, column).click()
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Enter")

    def type_row(self, row: int, texts: list[str]) -> None:
        """Key by key from the first column, at an ordinary pace."""
        self.cell(row, "name").click()
        for text in texts:
            self.page.keyboard.type(text, delay=KEY_MS)
            self.page.keyboard.press("Tab")
            self.page.wait_for_timeout(AFTER_TAB_MS)

    def paste(self, row: int, column: str, lines: list[list[str]]) -> None:
        self.page.evaluate("text => navigator.clipboard.writeText(text)", "\n".join(map("\t".join, lines)))
        self.cell(row, column).click()
        self.page.keyboard.press("ControlOrMeta+V")


def upload(visitor, files):
    visitor.open("network").press("Import").page.locator("input[type=file]").set_input_files(files)
    expect(visitor.page.get_by_text("How the files were read")).to_be_visible()
    return visitor.settle().page.locator(".fave-answer").last


def on_disk(visitor):
    """The scenario that the visitor's address names, read from the server's data folder."""
    [key] = parse_qs(urlsplit(visitor.page.url).query)["scenario"]
    return Library(visitor.server.folder).load(key)
