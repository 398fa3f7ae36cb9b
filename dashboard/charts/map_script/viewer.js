// A map that can be panned, zoomed, pointed at and clicked.
// A press that moves less than this is a click.
const DRAG_PIXELS = 4;
const ZOOM_STEP = 1.5;
// As multiples of the view that fits the network. Further out, the land would end.
const MIN_ZOOM = 0.45;
const MAX_ZOOM = 400;

class MapViewer {
  constructor(root, { onClick, wheelZooms = true, grouping } = {}) {
    Object.assign(this, { root, onClick, memory: {} });
    root.viewer = this;
    const stage = htmlElement(root, "div", "stage");
    this.canvas = new Canvas(svgElement(stage, "svg", { role: "img" }), grouping);
    htmlElement(stage, "div", "key", "Width shows capacity");
    this.hoverBox = Object.assign(htmlElement(stage, "div", "hover"), { hidden: true });
    this.legend = htmlElement(root, "div", "legend");
    const buttons = htmlElement(stage, "div", "zoom");
    const button = (parent, text, label, onclick) =>
      Object.assign(htmlElement(parent, "button", "", text), { title: label, ariaLabel: label, onclick });
    button(buttons, "+", "Zoom in", () => this.zoom(ZOOM_STEP));
    button(buttons, "−", "Zoom out", () => this.zoom(1 / ZOOM_STEP));
    button(buttons, "Fit", "Fit the network", () => this.fit());
    this.closeAll = button(htmlElement(stage, "div", "sites"), "Close sites", "Close sites", () => this.setOpen([]));

    const { svg } = this.canvas;
    svg.onpointerdown = (event) => event.button === 0 && this.press(event);
    svg.onpointermove = (event) => this.move(event);
    svg.onpointerup = (event) => this.drag && this.release(event);
    svg.onpointercancel = () => (this.drag = null);
    svg.onpointerleave = () => this.hover((this.lastPointer = null));
    if (wheelZooms) svg.onwheel = (event) => this.wheel(event);
    this.resizing = new ResizeObserver(() => this.redraw());
    this.resizing.observe(svg);
    document.fonts.ready.then(() => this.redraw());
  }

  // `memory` keeps the user's zoom and open sites, which may outlive this map.
  show(scene, memory = this.memory) {
    this.memory = memory;
    this.canvas.openSites = new Set(memory.openSites);
    this.canvas.load(scene);
    const size = `${counted(scene.nodes.length, "node")} and ${counted(scene.links.length, "link")}`;
    this.canvas.svg.ariaLabel = `A map of ${size}. ${scene.title}`;
    showLegend(this.legend, scene);
    this.redraw();
  }

  redraw() {
    const { canvas } = this;
    if (!canvas.scene) return;
    canvas.view = this.memory.view ?? canvas.fitted();
    canvas.draw();
    this.closeAll.hidden = !canvas.places.some((place) => place.open);
    this.hover(this.lastPointer);
  }

  // From now on the view stays as it is, whatever the window and the network do.
  keepView() {
    this.memory.view = this.canvas.view;
  }

  fit() {
    this.memory.view = null;
    this.redraw();
  }

  zoom(factor, around = { x: this.canvas.width / 2, y: this.canvas.height / 2 }) {
    const { canvas } = this;
    const [before, whole] = [canvas.toPlane(around), canvas.fitted().scale];
    const least = canvas.scene.geographic ? Math.min(canvas.view.scale, whole * MIN_ZOOM) : 0;
    canvas.view.scale = clamp(canvas.view.scale * factor, least, whole * MAX_ZOOM);
    canvas.holdUnder(before, around);
    this.keepView();
    this.hover(null);
  }

  wheel(event) {
    event.preventDefault();
    this.zoom(Math.exp(-clamp(event.deltaY, -200, 200) / 400), this.pointer(event));
  }

  setOpen(sites) {
    this.memory.openSites = sites;
    this.show(this.canvas.scene);
  }

  openSite(site) {
    this.setOpen([...this.canvas.openSites, site]);
    // Slide the map if the ring would lie partly outside it.
    const { canvas } = this;
    const { at, reach } = canvas.places.find((place) => place.site === site);
    const margin = reach + FIT_MARGIN.y;
    const inside = { x: clamp(at.x, margin, canvas.width - margin), y: clamp(at.y, margin, canvas.height - margin) };
    if (distance(at, inside) < 1) return;
    canvas.holdUnder(canvas.toPlane(at), inside);
    this.keepView();
  }

  pointer(event) {
    const box = this.canvas.svg.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  press(event) {
    const from = this.pointer(event);
    this.drag = { from, grip: this.canvas.toPlane(from), moved: false };
    this.canvas.svg.setPointerCapture(event.pointerId);
  }

  move(event) {
    const pointer = (this.lastPointer = this.pointer(event));
    if (this.drag) this.drag.moved ||= distance(pointer, this.drag.from) > DRAG_PIXELS;
    if (this.drag?.moved) this.dragTo(pointer);
    this.hover(pointer);
  }

  dragTo(pointer) {
    this.canvas.holdUnder(this.drag.grip, pointer);
    this.keepView();
  }

  release() {
    const { moved, from } = this.drag;
    this.drag = null;
    if (!moved) this.click(this.canvas.itemAt(from) ?? {}, this.canvas.toPlane(from));
  }

  click({ point, half, place }, at) {
    const { picksSites, picksPlaces } = this.canvas.scene;
    if (point?.closed && picksSites) this.onClick?.([`site:${point.name}`]);
    else if (point?.closed) this.openSite(point.name);
    else if (place) this.setOpen([...this.canvas.openSites].filter((site) => site !== place.site));
    else if (point) this.onClick?.([`node:${point.name}`]);
    else if (half) this.onClick?.(linksOf(half).map((link) => `link:${link.name}`));
    else if (picksPlaces) this.onClick?.([`place:${at.x} ${at.y}`]);
  }

  hover(pointer) {
    const { canvas } = this;
    const { point, half, place } = (pointer && canvas.width && !this.drag?.moved && canvas.itemAt(pointer)) || {};
    canvas.svg.querySelector(".hovered")?.classList.remove("hovered");
    canvas.svg.classList.toggle("clickable", Boolean(place || point?.closed || (this.onClick && (point || half))));
    this.hoverBox.hidden = true;
    const { looks, hint, picksSites } = canvas.scene ?? {};
    if (point) showHover(this.hoverBox, describePoint(point, looks, hint, picksSites), pointer, canvas);
    else if (half) showHover(this.hoverBox, describeHalf(half, hint), pointer, canvas);
    else if (place) showHover(this.hoverBox, { title: place.site, rows: [], notes: ["Click to close the site"] }, pointer, canvas);
    (point ?? half)?.element.classList.add("hovered");
  }
}
