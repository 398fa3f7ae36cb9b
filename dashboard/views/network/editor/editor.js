// The map, with gestures that edit the network. It is joined to the map's scripts and to outbox.js, which come first.
const HINTS = {
  move: "Drag a node, or the background. Click to rename or delete.",
  moveOnMap: "Drag a node to change its coordinates. Click to rename or delete.",
  add: "Click where the new node goes.",
  connect: "Drag from one node to another, or click the two in turn.",
};

class Editor extends MapViewer {
  constructor(frame) {
    super(frame.querySelector(".map"), { grouping: { keepCircuitsApart: true } });
    Object.assign(this, { frame, outbox: new Outbox(), nameInput: frame.querySelector("input") });
    this.band = svgElement(this.canvas.svg, "path", { class: "band" });
    const actions = { arrange: () => this.arrange(), delete: () => this.deleteSelection() };
    for (const button of frame.querySelectorAll(".toolbar button")) {
      button.onclick = () => (button.dataset.tool ? this.use(button.dataset.tool) : actions[button.dataset.act]());
    }
    this.nameInput.onchange = () => this.rename(this.nameInput.value.trim());
    frame.onkeydown = (event) => {
      event.stopPropagation(); // Streamlit has one-letter shortcuts of its own.
      if (event.target === this.nameInput) return;
      if (event.key === "Delete" || event.key === "Backspace") this.deleteSelection();
      if (event.key === "Escape") this.use("move");
    };
  }

  receive(scene) {
    // A picture from before the latest gesture would make a dropped node jump back.
    this.waiting = this.outbox.queue.length || this.drag?.moved ? scene : null;
    if (this.waiting) return;
    const { canvas } = this;
    const before = canvas.scene;
    const opened = scene.epoch !== before?.epoch;
    const newcomer = scene.nodes.length > before?.nodes.length ? scene.nodes.at(-1) : null;
    const isLost = newcomer && !canvas.shows(canvas.toScreen(newcomer));
    this.show(scene, opened || isLost || scene.geographic !== before.geographic ? {} : this.memory);
    this.frame.querySelector('[data-act="arrange"]').hidden = scene.geographic;
    if (opened) this.use(scene.nodes.length ? "move" : "add");
    else this.select(this.selected);
  }

  send(gesture) {
    this.keepView();
    this.outbox.send(gesture);
  }

  arrange() {
    this.send({ do: "arrange" });
    this.memory.view = null;
  }

  use(tool) {
    this.tool = this.frame.dataset.using = tool;
    for (const button of this.frame.querySelectorAll("[data-tool]")) {
      button.setAttribute("aria-pressed", button.dataset.tool === tool);
    }
    this.startLink(null);
    this.select(null);
  }

  find(reference) {
    return reference && this.canvas.scene[reference.table].find((item) => item.name === reference.name);
  }

  select(reference) {
    const item = this.find(reference);
    const typing = this.frame.getRootNode().activeElement === this.nameInput && item?.name === this.selected?.name;
    this.selected = item && { table: reference.table, name: item.name };
    this.canvas.highlight(item && { [reference.table]: [item.name] });
    const hint = this.frame.querySelector(".hint");
    hint.textContent = HINTS[this.tool === "move" && this.canvas.scene.geographic ? "moveOnMap" : this.tool];
    hint.hidden = Boolean(item);
    this.frame.querySelector(".selection").hidden = !item;
    if (!item) return;
    if (!typing) this.nameInput.value = item.name;
    this.frame.querySelector(".about").textContent = item.about ?? "";
    this.frame.querySelector('[data-act="delete"]').textContent = `Delete ${item.alsoDeleted}`.trim();
  }

  rename(to) {
    if (!this.selected || to === this.selected.name) return;
    this.send({ do: "rename", ...this.selected, to });
    // A refused name leaves the selection where it is, with the text still in the box.
    if (to && !this.find({ ...this.selected, name: to })) this.selected.name = to;
  }

  deleteSelection() {
    if (this.selected) this.send({ do: "delete", ...this.selected });
    this.select(null);
  }

  startLink(name) {
    this.linkFrom = name;
    this.band.removeAttribute("d");
  }

  // By name, because a redraw replaces every point.
  pointOf(name) {
    return this.canvas.points.find(({ nodes }) => nodes.some((node) => node.name === name));
  }

  press(event) {
    super.press(event);
    this.frame.focus({ preventScroll: true });
    const point = this.canvas.itemAt(this.drag.from)?.point;
    this.drag.node = point?.nodes[0].name;
    if (point && !point.closed && this.tool === "connect" && !this.linkFrom) this.startLink(point.name);
  }

  move(event) {
    super.move(event);
    const start = this.pointOf(this.linkFrom);
    if (start) this.band.setAttribute("d", `M${pair(start.at)}L${pair(this.pointer(event))}`);
  }

  dragTo(pointer) {
    const { canvas, drag } = this;
    const point = this.pointOf(drag.node);
    if (!point) return super.dragTo(pointer);
    if (this.tool === "connect") return;
    this.keepView();
    canvas.held = Object.assign(point.place, canvas.toPlane(pointer));
    canvas.drawSoon();
  }

  release(event) {
    const { canvas, drag } = this;
    this.drag = canvas.held = null;
    const pointer = this.pointer(event);
    const item = canvas.itemAt(pointer) ?? {};
    if (!drag.moved && (item.point?.closed || item.place)) this.click(item);
    else if (this.tool === "connect") this.connectTo(item.point, drag);
    else if (drag.moved) {
      if (drag.node) this.send({ do: "move", name: drag.node, ...canvas.toPlane(pointer) });
    } else if (this.tool === "add" && !drag.node) this.send({ do: "add", ...canvas.toPlane(pointer) });
    else this.selectItem(item);
    if (this.waiting) this.receive(this.waiting);
  }

  connectTo(point, drag) {
    if (this.linkFrom && point?.closed) return this.openSite(point.name); // The link waits for one of its nodes.
    const joins = this.linkFrom && point && point.name !== this.linkFrom;
    if (joins) this.send({ do: "connect", source: this.linkFrom, target: point.name });
    if (joins || Boolean(drag.node) === drag.moved) this.startLink(null);
  }

  selectItem({ point, half }) {
    const links = half ? linksOf(half) : [];
    // One of several circuits can be chosen only once their sites are open.
    if (links.length > 1) for (const end of [half.from, half.to]) if (end.closed) this.openSite(end.name);
    this.select(point ? { table: "nodes", name: point.name } : links.length === 1 ? { table: "links", name: links[0].name } : null);
  }
}

export default function (component) {
  const frame = component.parentElement.querySelector(".editor");
  const editor = (frame.editor ??= new Editor(frame));
  editor.outbox.connect(component);
  editor.receive(component.data);
  return () => editor.resizing.disconnect();
}
