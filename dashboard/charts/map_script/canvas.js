// Draws a scene as SVG. Names only ever go into textContent and data attributes, so they stay text.
// More than this many names are noise, and slow to place.
const MAX_LABELS = 120;
// Only the highest few figures, such as "84%", are written on the map. The rest are shown on hovering.
const MAX_FIGURES = 6;
// The highest few figures are placed before any name.
const FIGURES_BEFORE_NAMES = 3;
// Lines bend around other points only while checking every line against every point takes a few milliseconds.
const MAX_PAIRS_CHECKED = 30_000;
const MAX_BADGES_ALWAYS_SHOWN = 4;
// The widest line against the narrowest.
const MAX_WIDTH_RATIO = 5;
// Room around the network for its outermost names.
const FIT_MARGIN = { x: 60, y: 32 };
// How near the pointer must come to a point or a line.
const POINTER_REACH = 6;
// The corners that the zoom buttons and the note on widths cover.
const KEY = { width: 128, height: 22 };
const BUTTONS = { width: 44, height: 112 };

function svgElement(parent, tag, attributes = {}) {
  return parent.appendChild(withAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes));
}

function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

const pair = ({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`;

class Canvas {
  constructor(svg, grouping) {
    Object.assign(this, { svg, grouping, openSites: new Set(), places: [], points: [], lines: [], halves: [] });
    const names = ["world", "discs", "halos", "lines", "points", "texts"];
    this.layers = Object.fromEntries(names.map((name) => [name, svgElement(svg, "g", { class: name })]));
    // The point of the plane at the centre of the drawing, and pixels to the unit.
    this.view = { x: 0, y: 0, scale: 1 };
  }

  load(scene) {
    const backdrops = scene.backdrops === this.scene?.backdrops ? this.backdrops : JSON.stringify(scene.backdrops);
    if (backdrops !== this.backdrops) this.buildWorld(scene.backdrops);
    Object.assign(this, { scene, backdrops });
    this.svg.classList.toggle("geographic", scene.geographic);
    this.regroup();
  }

  buildWorld(backdrops) {
    this.layers.world.replaceChildren();
    for (const { origin, step, frame, land, borders } of backdrops) {
      if (frame) svgElement(this.layers.world, "rect", { class: "sea", ...frame });
      const group = svgElement(this.layers.world, "g", { transform: `translate(${origin}) scale(${step})` });
      svgElement(group, "path", { class: "land", d: land });
      svgElement(group, "path", { class: "borders", d: borders });
      if (frame) svgElement(this.layers.world, "rect", { class: "inset", ...frame });
    }
  }

  regroup() {
    Object.assign(this, groupScene(this.scene, this.openSites, this.grouping));
    for (const name of ["discs", "lines", "points"]) this.layers[name].replaceChildren();
    this.halves = this.lines.flatMap((line) => line.halves);
    // Measured with every site closed, so that opening one leaves the other lines as they are.
    const closed = this.openSites.size ? groupScene(this.scene, new Set(), this.grouping) : this;
    const capacities = closed.lines.flatMap((line) => line.halves).map((half) => half.capacity).filter(Number.isFinite).sort((a, b) => a - b);
    this.largestCapacity = capacities.at(-1) ?? 1;
    // By a root, so that a 10G link can still be seen beside a 400G one: the wider the range, the higher the root.
    const range = this.largestCapacity / (capacities[0] ?? 1);
    this.widthExponent = Math.min(0.5, Math.log(MAX_WIDTH_RATIO) / Math.log(range));
    // Trouble is drawn last, and so on top.
    const urgency = (line) => Math.max(...line.halves.map(({ look }) => (look.absent ? 2.5 : look.priority)));
    for (const line of this.lines.sort((a, b) => urgency(a) - urgency(b))) this.buildLine(line);
    for (const place of this.places) if (place.open) place.disc = svgElement(this.layers.discs, "circle");
    for (const point of this.points) this.buildPoint(point);
  }

  buildLine(line) {
    line.element = svgElement(this.layers.lines, "g", { class: "line" });
    line.element.classList.toggle("elsewhere", this.places.some(({ open }) => open) && !touchesOpenSite(line));
    line.casing = svgElement(line.element, "path", { class: "casing" });
    for (const half of line.halves) {
      half.element = svgElement(line.element, "g", { class: "half" });
      half.element.style.color = half.look.color;
      half.shaft = svgElement(half.element, "path", { class: "shaft" });
      half.head = svgElement(half.element, "path", { class: "head" });
    }
  }

  buildPoint(point) {
    const { mark, closed, nodes } = point;
    point.element = svgElement(this.layers.points, "g", { class: closed ? "site" : "node", "data-name": point.name });
    point.element.classList.toggle("guessed", nodes[0].guessed && !mark);
    point.circle = svgElement(point.element, "circle");
    if (mark) point.element.style.color = mark.color;
    point.sign = svgElement(point.element, "text");
    const inside = point.inside.flatMap((link) => link.halves.map((half) => this.scene.looks[half.look]));
    const [ring] = inside.filter((look) => look.notable).sort((a, b) => b.priority - a.priority);
    if (ring) point.ring = svgElement(point.element, "circle", { class: "ring", stroke: "currentColor" });
    if (ring) point.ring.style.color = ring.color;
    const badged = point.inside.find((link) => link.badge);
    if (badged) point.flag ??= { sign: badged.badge, color: this.scene.looks[badged.halves[0].look].color };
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

  shows({ x, y }) {
    return x >= 0 && x <= this.width && y >= 0 && y <= this.height;
  }

  // The view that holds the whole network.
  fitted() {
    this.measure();
    const frames = this.scene.backdrops.flatMap(({ frame }) => frame ?? []);
    const corners = [...this.places, ...frames, ...frames.map((f) => ({ x: f.x + f.width, y: f.y + f.height }))];
    if (!corners.length) return { x: 0, y: 0, scale: 1 };
    const span = (axis) => [Math.min, Math.max].map((pick) => pick(...corners.map((corner) => corner[axis])));
    const [[left, right], [top, bottom]] = [span("x"), span("y")];
    const wraps = this.lines.some(({ a, b }) => Math.abs(a.nodes[0].longitude - b.nodes[0].longitude) > 180);
    const margin = FIT_MARGIN.x + (wraps ? OVERSHOOT : 0);
    const scale = Math.min((this.width - 2 * margin) / (right - left), (this.height - 2 * FIT_MARGIN.y) / (bottom - top));
    const lone = this.scene.geographic ? 20 : 1;
    return { x: (left + right) / 2, y: (top + bottom) / 2, scale: scale > 0 && scale < Infinity ? scale : lone };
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
    if (!this.scene) return;
    const whole = this.fitted();
    const zoom = this.view.scale / whole.scale;
    const showsWhole = zoom === 1 && !distance(this.view, whole);
    if (!this.width) return;
    const origin = this.toScreen({ x: 0, y: 0 });
    this.layers.world.setAttribute("transform", `translate(${origin.x} ${origin.y}) scale(${this.view.scale})`);
    // The distance between places if they were evenly spread. Everything is sized by it.
    const room = Math.sqrt((this.width * this.height * clamp(zoom, 0.5, 16)) / Math.max(this.places.length, 1));
    const widest = clamp(room * 0.1, 2.5, 14);
    this.fontSize = Math.round(clamp(9.5 + room / 45, 11, 15));
    for (const point of this.points) point.radius = pointRadius(point, room);
    for (const place of this.places) place.at = this.toScreen(place);
    // In a diagram no place has a true spot to keep to, so a crowd may spread into the empty part of the frame.
    const leastGap = this.scene.geographic ? 7 : clamp(room * 0.6, 7, 18);
    const frames = this.scene.backdrops.flatMap(({ frame }) => frame ?? []);
    const insets = frames.map((f) => [this.toScreen(f), this.toScreen({ x: f.x + f.width, y: f.y + f.height })]);
    spacePlaces(this.places, clamp(room * room * 0.0042, leastGap, 62), this.held, showsWhole && this, insets);
    const avoids = this.lines.length * this.points.length <= MAX_PAIRS_CHECKED;
    const edges = [Math.min, Math.max].map((pick) => pick(...this.places.map((place) => place.at.x)));
    for (const line of this.lines) {
      const lane = line.lane * (widest + 5) * Math.min(1, Math.sqrt(6 / line.lanes));
      const detour = avoids && !touchesOpenSite(line) ? bowAround(line, this.points, widest / 2) : 0;
      routeHalves(line, lane + detour, this.view.scale, edges);
      this.drawLine(line, touchesOpenSite(line) ? Math.min(widest, 5) : widest);
    }
    for (const { disc, at, reach } of this.places) if (disc) withAttributes(disc, { cx: at.x, cy: at.y, r: reach });
    for (const point of this.points) this.drawPoint(point);
    this.drawTexts();
    this.highlight(this.pointedAt);
  }

  drawLine(line, widest) {
    for (const half of line.halves) {
      const share = Math.min(1, half.capacity / this.largestCapacity) ** this.widthExponent;
      const width = (half.width = Math.max(1.5, widest * share * half.look.weight));
      const forwards = direction(half.bend, half.tip);
      const hasArrow = !half.look.absent && !(half.look.quiet && line.halves.length === 2 && !half.wraps);
      const length = hasArrow ? Math.min(width * 0.8 + 2, distance(half.bend, half.tip)) : 0;
      const [base, tip] = [plus(half.tip, forwards, -length), plus(half.tip, forwards, -0.5)];
      const barb = (side) => pair(plus(base, { x: -forwards.y, y: forwards.x }, side * (width / 2 + 1.6)));
      half.path = `M${pair(half.from.at)}Q${pair(half.bend)} ${pair(plus(base, forwards, 0.4))}`;
      const dashes = half.look.dashed ? `${width + 3} ${width / 2 + 3}` : "none";
      withAttributes(half.shaft, { d: half.path, "stroke-width": width, "stroke-dasharray": dashes });
      half.head.setAttribute("d", hasArrow ? `M${barb(1)}L${pair(tip)}L${barb(-1)}Z` : "");
    }
    line.width = Math.max(...line.halves.map((half) => half.width));
    line.path = line.halves.map((half) => `${half.path}L${pair(half.tip)}`).join("");
    const narrowest = Math.min(...line.halves.map((half) => half.width));
    withAttributes(line.casing, { d: line.path, "stroke-width": narrowest + 2 });
  }

  drawPoint(point) {
    const { radius, mark, closed, nodes } = point;
    point.element.setAttribute("transform", `translate(${pair(point.at)})`);
    point.circle.setAttribute("r", radius);
    point.ring?.setAttribute("r", radius + 2.5);
    point.sign.textContent = radius < 6.5 ? "" : (mark?.sign ?? (closed ? nodes.length : ""));
    point.sign.style.fontSize = `${Math.min(13, radius * 1.25)}px`;
  }

  drawTexts() {
    this.layers.texts.replaceChildren();
    this.family = getComputedStyle(this.svg).fontFamily;
    const space = new LabelSpace(this.width, this.height, this.halves);
    space.take({ x: this.width, y: 0, across: BUTTONS.width, up: BUTTONS.height });
    space.take({ x: 0, y: this.height, across: KEY.width, up: KEY.height });
    const visible = this.points.filter((point) => this.shows(point.at));
    for (const { at, radius } of visible) space.take({ ...at, across: radius, up: radius, isPoint: true });
    for (const point of visible.filter((each) => each.flag)) {
      const corner = plus(point.at, heading(-Math.PI / 4), point.radius + 3);
      this.pill("badge flag", point.flag.sign, point.flag.color, 9, (across, up) => space.take({ ...corner, across, up }));
    }
    for (const { open, site, at, reach } of this.places) if (open) this.drawTitle(site, at, reach, space);
    const badged = this.lines.filter((line) => line.links.some((link) => link.badge));
    for (const line of badged) this.drawBadge(line, space, badged.length <= MAX_BADGES_ALWAYS_SHOWN);
    const anyOpen = this.places.some(({ open }) => open);
    const inFocus = (line) => !anyOpen || touchesOpenSite(line);
    const figures = this.halves.filter((half) => half.figure && this.shows(half.middle) && inFocus(half.line));
    figures.sort((a, b) => b.value - a.value).splice(MAX_FIGURES);
    for (const half of figures.slice(0, FIGURES_BEFORE_NAMES)) this.drawFigure(half, space);
    const importance = (point) => 1e6 * Boolean(point.mark) + 1e3 * point.place.open + point.lines.length + point.nodes.length;
    for (const point of visible.sort((a, b) => importance(b) - importance(a)).slice(0, MAX_LABELS)) {
      this.name(point.place.open ? "member" : "name", point.label, point.at, point.radius + 2 * Boolean(point.ring), space);
    }
    for (const half of this.halves) if (half.wraps) this.name("member", `to ${half.to.label}`, half.tip, 2, space);
    for (const half of figures.slice(FIGURES_BEFORE_NAMES)) this.drawFigure(half, space);
  }

  name(kind, text, at, radius, space) {
    const [size, weight] = { name: [this.fontSize, 600], member: [11, 400] }[kind];
    const label = shortened(text);
    const box = space.takeBeside(at, radius, textWidth(label, `${weight} ${size}px ${this.family}`) / 2 + 1.5, size * 0.62);
    if (!box) return;
    const look = { class: "label", x: box.x, y: box.y, "font-size": size, "font-weight": weight };
    svgElement(this.layers.texts, "text", look).textContent = label;
  }

  drawTitle(site, centre, reach, space) {
    const spots = [0, 4, 1, 7, 3, 5].map((eighth) => plus(centre, heading(((eighth - 2) * Math.PI) / 4), reach));
    this.pill("badge", shortened(site), "var(--node)", 13, (across, up) => space.takeFirst(spots, across, up));
  }

  drawBadge(line, space, areFew) {
    const members = line.halves.flatMap((half) => half.members.map((member) => ({ ...member, half })));
    const badged = members.filter(({ link }) => link.badge).sort((a, b) => b.look.priority - a.look.priority || b.value - a.value);
    // Where the halves are two one-way links, each has its own badge.
    const isPair = line.links.length === 2 && members.length === 2;
    for (const { link, look, half } of isPair ? badged : badged.slice(0, 1)) {
      const alike = line.links.filter((other) => other.badge === link.badge).length;
      const some = look.absent && !isPair && alike < line.links.length;
      const spots = [...(isPair ? [] : [line.middle]), ...spotsAlong(half)];
      const find = (across, up) => space.takeFirst(spots, across, up);
      // Among many, a badge with no room is left out. Among a few, each matters more than what it covers.
      const insist = (across, up) => find(across, up) ?? (areFew && space.take({ ...spots[0], across, up }));
      const text = some ? `${link.badge} ${alike}/${line.links.length}` : link.badge;
      this.pill("badge", text, look.color, 12, insist);
    }
  }

  drawFigure(half, space) {
    const size = clamp(this.fontSize - 1, 11, 13);
    this.pill("figure", half.figure, half.look.color, size, (across, up) => {
      // On a short half it would hide the colour and the arrow, so it goes beside it.
      const { x, y } = direction(half.from.at, half.tip);
      const clearance = Math.abs(y) * across + Math.abs(x) * up + half.width / 2 - 1;
      const sides = [1, -1].map((side) => plus(half.middle, { x: -y, y: x }, side * clearance));
      const isClear = (spot) => this.halves.every((other) => other.line === half.line || distanceToHalf(spot, other) > up + 2);
      // Over another line it could be read as that line's, unless its colour tells them apart.
      const beside = [...sides.filter(isClear), ...(half.look.notable ? sides : [])];
      const isShort = distance(half.from.at, half.tip) < 2 * (Math.abs(x) * across + Math.abs(y) * up) + 26;
      // Trouble must not lose its figure to a badge on the same line.
      const further = half.look.notable ? sides.map((side) => partWay(half.middle, side, 1.5)).filter(isClear) : [];
      return space.takeFirst(isShort ? [...beside, half.middle, ...further] : spotsAlong(half), across, up);
    });
  }

  // Text in a rounded box. `find` gives the box its place, or none.
  pill(kind, text, color, size, find) {
    const up = size * 0.62 + 1.5;
    const box = find(Math.max(up, textWidth(text, `700 ${size}px ${this.family}`) / 2 + size * 0.4), up);
    if (!box) return;
    const group = svgElement(this.layers.texts, "g", { class: kind, transform: `translate(${pair(box)})` });
    group.style.color = color;
    svgElement(group, "rect", { x: -box.across, y: -up, width: 2 * box.across, height: 2 * up, rx: up });
    svgElement(group, "text", { "font-size": size }).textContent = text;
  }

  // Picks out the scene's own choice of links or, for the moment, the links and nodes that the user points at in a table.
  highlight(pointedAt) {
    this.pointedAt = pointedAt;
    const [links, nodes] = [new Set(pointedAt ? pointedAt.links : this.scene.highlighted), new Set(pointedAt?.nodes)];
    this.layers.halos.replaceChildren();
    this.svg.classList.toggle("highlighting", links.size > 0);
    for (const line of this.lines) {
      const picked = line.halves.filter((half) => half.members.some(({ link }) => links.has(link.name)));
      line.element.classList.toggle("picked", picked.length > 0);
      const d = picked.map((half) => `${half.path}L${pair(half.tip)}`).join("");
      if (d) svgElement(this.layers.halos, "path", { d, "stroke-width": line.width + 12 });
    }
    for (const { at, radius, inside, nodes: members } of this.points) {
      const picked = inside.some((link) => links.has(link.name)) || members.some((node) => nodes.has(node.name));
      if (picked) svgElement(this.layers.halos, "circle", { cx: at.x, cy: at.y, r: radius + 9 });
    }
  }

  // The nearest point, half or open site under the pointer, as {point}, {half} or {place}.
  itemAt(pointer) {
    const nearest = (items, gap) => {
      let best = { gap: POINTER_REACH };
      for (const item of items) if (gap(item) < best.gap) best = { item, gap: gap(item) };
      return best.item;
    };
    const point = nearest(this.points, ({ at, radius }) => distance(pointer, at) - radius + POINTER_REACH / 2);
    if (point) return { point };
    const half = nearest(this.halves, (each) => {
      const [gap, width] = [distanceToHalf(pointer, each), each.width];
      return (gap < width / 2 ? gap / width - 1 : gap - width / 2) + (each.look.quiet ? 0.6 : 0); // What is on top wins.
    });
    if (half) return { half };
    const place = this.places.find(({ open, at, reach }) => open && distance(pointer, at) < reach);
    return place && { place };
  }
}

const touchesOpenSite = ({ a, b }) => a.place.open || b.place.open;

function pointRadius({ mark, closed, nodes, place }, room) {
  const plain = place.open ? 5 : clamp(room * 0.05, 2.5, 8.5);
  if (mark) return Math.max(plain, mark.radius * clamp(room / 110, 0.62, 1.1));
  return closed ? Math.max(plain, clamp(room * 0.06, 4.5, 8)) + Math.min(5, Math.log2(nodes.length)) + 0.8 : plain;
}

// Spots on a half for a figure or a badge, best first.
function spotsAlong({ from, middle, tip }) {
  return [middle, partWay(middle, tip, 0.4), partWay(middle, from.at, 0.35), partWay(middle, tip, 0.75)];
}
