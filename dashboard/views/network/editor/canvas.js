// Draws the network. Names only ever go into textContent and data attributes, so they stay text.
const MAX_LABELS = 120;
const MAX_LABEL_LETTERS = 22;
const LANE_PIXELS = 12;
const FIT_MARGIN = 42;

function svgElement(parent, tag, className) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  if (className) element.setAttribute("class", className);
  return parent.appendChild(element);
}

class Canvas {
  constructor(svg) {
    this.svg = svg;
    this.nodes = [];
    this.links = [];
    // The point of the plane at the centre of the drawing, and pixels to the unit.
    this.view = { x: 0, y: 0, scale: 1 };
  }

  part(name) {
    return this.svg.querySelector(`.${name}`);
  }

  load({ nodes, links, land, borders }) {
    this.part("land").setAttribute("d", land);
    this.part("borders").setAttribute("d", borders);
    this.links = this.build("links", "link", links, (group) => ({
      wire: svgElement(group, "path", "wire"),
      reach: svgElement(group, "path", "reach"),
    }));
    this.nodes = this.build("nodes", "node", nodes, (group, node) => {
      group.classList.toggle("guessed", node.guessed);
      svgElement(group, "circle");
      const letters = [...node.name];
      const label = svgElement(group, "text");
      label.textContent =
        letters.length > MAX_LABEL_LETTERS ? `${letters.slice(0, MAX_LABEL_LETTERS - 1).join("")}…` : node.name;
      return { label };
    });
    this.byImportance = [...this.nodes].sort((a, b) => b.degree - a.degree);
  }

  build(table, className, rows, addParts) {
    const layer = this.part(table);
    layer.replaceChildren();
    return rows.map((row) => {
      const group = svgElement(layer, "g", className);
      Object.assign(group.dataset, { table, name: row.name });
      svgElement(group, "title").textContent = row.name;
      return { ...row, table, group, ...addParts(group, row) };
    });
  }

  find(reference) {
    return reference && this[reference.table].find((item) => item.name === reference.name);
  }

  toScreen({ x, y }) {
    const { view, width, height } = this;
    return { x: (x - view.x) * view.scale + width / 2, y: (y - view.y) * view.scale + height / 2 };
  }

  toPlane({ x, y }) {
    const { view, width, height } = this;
    return { x: (x - width / 2) / view.scale + view.x, y: (y - height / 2) / view.scale + view.y };
  }

  measure() {
    ({ width: this.width, height: this.height } = this.svg.getBoundingClientRect());
  }

  shows(point) {
    return point.x >= 0 && point.x <= this.width && point.y >= 0 && point.y <= this.height;
  }

  fit() {
    this.measure();
    this.view = { x: 0, y: 0, scale: 1 };
    if (!this.nodes.length || !this.width) return;
    const span = (axis) => [Math.min, Math.max].map((pick) => pick(...this.nodes.map((node) => node[axis])));
    const [[left, right], [top, bottom]] = [span("x"), span("y")];
    const scale = Math.min((this.width - 2 * FIT_MARGIN) / (right - left), (this.height - 2 * FIT_MARGIN) / (bottom - top));
    this.view = { x: (left + right) / 2, y: (top + bottom) / 2, scale: scale > 0 && scale < Infinity ? scale : 1 };
  }

  zoom(factor, around = { x: this.width / 2, y: this.height / 2 }) {
    const before = this.toPlane(around);
    this.view.scale *= factor;
    this.holdUnder(before, around);
  }

  // Pans so that `point` of the plane lies under `pointer` on the screen.
  holdUnder(point, pointer) {
    const now = this.toPlane(pointer);
    this.view.x += point.x - now.x;
    this.view.y += point.y - now.y;
    this.drawSoon();
  }

  drawSoon() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.draw();
    });
  }

  draw() {
    this.measure();
    const origin = this.toScreen({ x: 0, y: 0 });
    this.part("world").setAttribute("transform", `translate(${origin.x} ${origin.y}) scale(${this.view.scale})`);
    for (const node of this.nodes) {
      node.at = this.toScreen(node);
      node.headings = [];
      node.group.setAttribute("transform", `translate(${node.at.x} ${node.at.y})`);
    }
    const visible = this.byImportance.filter((node) => this.shows(node.at));
    const roominess = Math.min(1, Math.max(0.4, Math.sqrt(50 / Math.max(visible.length, 1))));
    this.svg.style.setProperty("--radius", `${6 * roominess}px`);
    this.svg.style.setProperty("--wire", 1.8 * roominess);
    for (const link of this.links) this.drawLink(link, roominess);
    this.placeLabels(visible, 6 * roominess);
  }

  drawLink(link, roominess) {
    const [from, to] = [this.nodes[link.source].at, this.nodes[link.target].at];
    const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
    const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
    this.nodes[link.source].headings.push([dx, dy]);
    this.nodes[link.target].headings.push([-dx, -dy]);
    const bow = link.lane * LANE_PIXELS * roominess;
    const [x, y] = [(from.x + to.x) / 2 - dy * bow, (from.y + to.y) / 2 + dx * bow];
    const curve = `M${from.x},${from.y}Q${x - dy * bow},${y + dx * bow} ${to.x},${to.y}`;
    const barb = (side) => `${x - (3 * dx + side * dy * 3) * roominess},${y - (3 * dy - side * dx * 3) * roominess}`;
    const arrow = link.duplex ? "" : `M${barb(1)}L${x + 2 * dx},${y + 2 * dy}L${barb(-1)}`;
    link.wire.setAttribute("d", curve + arrow);
    link.reach.setAttribute("d", curve);
  }

  // Each label takes the side with fewest links where it covers no node or label; the rest appear on zooming in.
  placeLabels(visible, radius) {
    const taken = visible.map(({ at }) => ({ ...at, halfWidth: radius, halfHeight: radius }));
    for (const node of this.nodes) node.label.style.display = "none";
    for (const node of visible.slice(0, MAX_LABELS)) {
      const [halfWidth, halfHeight] = [node.label.textContent.length * 3.7, 7];
      const [across, up] = [halfWidth + radius + 3, halfHeight + radius + 2];
      const crossings = ([x, y]) => node.headings.filter(([dx, dy]) => x * dx + y * dy > (x ? 0.75 : 0.3)).length;
      const spot = [[0, -1], [0, 1], [1, 0], [-1, 0]]
        .sort((a, b) => crossings(a) - crossings(b))
        .map(([x, y]) => ({ x: node.at.x + x * across, y: node.at.y + y * up, halfWidth, halfHeight }))
        .find((box) => box.x > halfWidth && box.x < this.width - halfWidth && !taken.some((other) => overlap(box, other)));
      if (!spot) continue;
      taken.push(spot);
      node.label.setAttribute("x", spot.x - node.at.x);
      node.label.setAttribute("y", spot.y - node.at.y);
      node.label.style.display = "";
    }
  }
}

function overlap(a, b) {
  return Math.abs(a.x - b.x) < a.halfWidth + b.halfWidth && Math.abs(a.y - b.y) < a.halfHeight + b.halfHeight;
}
