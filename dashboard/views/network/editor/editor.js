// Turns the pointer and keys into gestures for Python. It is joined to canvas.js, which comes first.
const DRAG_PIXELS = 4;
const RETRY_MS = 3000;
const HINTS = {
  move: "Drag a node, or the background. Click to rename or delete.",
  moveOnMap: "Drag a node to change its coordinates. Click to rename or delete.",
  add: "Click where the new node goes.",
  connect: "Drag from one node to another, or click the two in turn.",
};

class Editor {
  constructor(root) {
    this.root = root;
    this.canvas = new Canvas(root.querySelector("svg"));
    this.sender = Math.random().toString(36).slice(2);
    this.sent = 0;
    this.queue = [];
    this.listen();
  }

  listen() {
    const { root, canvas } = this;
    canvas.svg.onpointerdown = (event) => this.press(event);
    canvas.svg.onpointermove = (event) => this.move(event);
    canvas.svg.onpointerup = (event) => this.release(event);
    canvas.svg.onpointercancel = () => (this.drag = null);
    canvas.svg.onwheel = (event) => {
      event.preventDefault();
      canvas.zoom(Math.exp(-Math.max(-200, Math.min(200, event.deltaY)) / 400), this.pointer(event));
    };
    const actions = {
      in: () => canvas.zoom(1.5),
      out: () => canvas.zoom(1 / 1.5),
      fit: () => (canvas.fit(), canvas.draw()),
      arrange: () => ((this.fitted = null), this.send({ do: "arrange" })),
      delete: () => this.deleteSelection(),
    };
    for (const button of root.querySelectorAll("button")) {
      button.onclick = () => (button.dataset.tool ? this.use(button.dataset.tool) : actions[button.dataset.act]());
    }
    this.nameInput = root.querySelector("input");
    this.nameInput.onchange = () => this.rename(this.nameInput.value.trim());
    root.onkeydown = (event) => {
      event.stopPropagation(); // Streamlit has one-letter shortcuts of its own.
      if (event.target === this.nameInput) return;
      if (event.key === "Delete" || event.key === "Backspace") this.deleteSelection();
      if (event.key === "Escape") this.use("move");
    };
    this.resizing = new ResizeObserver(() => {
      if (!canvas.width) canvas.fit();
      canvas.drawSoon();
    });
    this.resizing.observe(canvas.svg);
  }

  receive(data) {
    const opened = data.epoch !== this.epoch;
    if (opened) this.queue = [];
    if (data.heard?.[0] === this.sender) this.queue = this.queue.filter(({ number }) => number > data.heard[1]);
    // A picture from before the latest gesture would make a dropped node jump back.
    this.waiting = this.queue.length || this.drag?.moved ? data : null;
    if (this.waiting) return;
    const { canvas } = this;
    ({ epoch: this.epoch, geographic: this.geographic } = data);
    canvas.load(data);
    const frame = `${data.epoch} ${data.geographic}`;
    const newcomer = canvas.nodes.length > this.count ? canvas.nodes.at(-1) : null;
    if (frame !== this.fitted || (newcomer && !canvas.shows(canvas.toScreen(newcomer)))) canvas.fit();
    [this.fitted, this.count] = [frame, canvas.nodes.length];
    this.root.querySelector('[data-act="arrange"]').hidden = data.geographic;
    canvas.draw();
    if (opened) this.use(data.nodes.length ? "move" : "add");
    else this.select(this.selected);
  }

  send(gesture) {
    this.queue.push({ ...gesture, number: ++this.sent });
    this.post(RETRY_MS);
  }

  // A run that another click cuts short may never hear its gestures, so they are repeated until it has.
  post(patience) {
    clearTimeout(this.retry);
    if (!this.queue.length || !this.root.isConnected) return;
    this.trigger("gestures", { sender: this.sender, epoch: this.epoch, queue: this.queue });
    this.retry = setTimeout(() => this.post(2 * patience), patience);
  }

  use(tool) {
    this.tool = this.root.dataset.using = tool;
    for (const button of this.root.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    this.startLink(null);
    this.select(null);
  }

  select(reference) {
    const item = this.canvas.find(reference);
    const typing = this.root.getRootNode().activeElement === this.nameInput && item?.name === this.selected?.name;
    this.selected = item && { table: item.table, name: item.name };
    this.root.querySelector(".selected")?.classList.remove("selected");
    const hint = this.root.querySelector(".hint");
    hint.textContent = HINTS[this.tool === "move" && this.geographic ? "moveOnMap" : this.tool];
    hint.hidden = Boolean(item);
    this.root.querySelector(".selection").hidden = !item;
    if (!item) return;
    item.group.classList.add("selected");
    if (!typing) this.nameInput.value = item.name;
    this.root.querySelector(".about").textContent = item.about ?? "";
    this.root.querySelector('[data-act="delete"]').textContent = `Delete ${item.goes}`.trim();
  }

  rename(to) {
    if (!this.selected || to === this.selected.name) return;
    this.send({ do: "rename", ...this.selected, to });
    // A refused name leaves the selection where it is, with the text still in the box.
    if (to && !this.canvas.find({ ...this.selected, name: to })) this.selected.name = to;
  }

  deleteSelection() {
    if (this.selected) this.send({ do: "delete", ...this.selected });
    this.select(null);
  }

  startLink(name) {
    this.linkFrom = name;
    this.canvas.part("band").removeAttribute("d");
  }

  pointer(event) {
    const box = this.canvas.svg.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  // Found by position, because a captured pointer's events all go to the drawing as a whole.
  itemAt(event) {
    const element = this.root.getRootNode().elementFromPoint(event.clientX, event.clientY);
    return this.canvas.find(element?.closest("[data-table]")?.dataset);
  }

  press(event) {
    if (event.button !== 0) return;
    this.root.focus({ preventScroll: true });
    const [item, from] = [this.itemAt(event), this.pointer(event)];
    const node = item?.table === "nodes" ? item : null;
    this.drag = { item, node, from, grip: this.canvas.toPlane(from), moved: false };
    if (node && this.tool === "connect" && !this.linkFrom) this.startLink(node.name);
    this.canvas.svg.setPointerCapture(event.pointerId);
  }

  move(event) {
    const { canvas, drag } = this;
    const pointer = this.pointer(event);
    const start = this.linkFrom && canvas.find({ table: "nodes", name: this.linkFrom });
    if (start) canvas.part("band").setAttribute("d", `M${start.at.x},${start.at.y}L${pointer.x},${pointer.y}`);
    if (!drag) return;
    drag.moved ||= Math.hypot(pointer.x - drag.from.x, pointer.y - drag.from.y) > DRAG_PIXELS;
    if (!drag.moved) return;
    if (!drag.node) canvas.holdUnder(drag.grip, pointer);
    else if (this.tool !== "connect") {
      Object.assign(canvas.find(drag.node) ?? {}, canvas.toPlane(pointer));
      canvas.drawSoon();
    }
  }

  release(event) {
    const { canvas, drag } = this;
    if (!drag) return;
    this.drag = null;
    const place = canvas.toPlane(this.pointer(event));
    if (this.tool === "connect") {
      const end = this.itemAt(event);
      const joins = this.linkFrom && end?.table === "nodes" && end.name !== this.linkFrom;
      if (joins) this.send({ do: "connect", source: this.linkFrom, target: end.name });
      if (joins || Boolean(drag.node) === drag.moved) this.startLink(null);
    } else if (drag.moved) {
      if (drag.node) this.send({ do: "move", name: drag.node.name, ...place });
    } else if (this.tool === "add" && !drag.node) this.send({ do: "add", ...place });
    else this.select(drag.item);
    if (this.waiting) this.receive(this.waiting);
  }
}

const editors = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".editor");
  if (!editors.has(root)) editors.set(root, new Editor(root));
  const editor = editors.get(root);
  root.style.height = `${data.height}px`;
  editor.trigger = setTriggerValue;
  editor.receive(data);
  return () => editor.resizing.disconnect();
}
