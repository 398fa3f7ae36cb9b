// Where places and lines go on the screen: close places pushed apart, and open sites as rings.
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
// Enough for a dozen places on one spot to settle.
const SPREADING_ROUNDS = 50;
const SWELLING_ROUNDS = 16;
// In an open site: the distance between its nodes, its least radius, and the room outside the ring for their names.
const RING_SPACING = 21;
const MIN_RING_RADIUS = 30;
const RING_MARGIN = 26;
const EDGE_MARGIN = 24;
// A link over the date line reaches this far past the outermost place, where its far end is named.
const OVERSHOOT = 34;
// How far a line may bend, as shares of its length. The straightest comes first.
const BOWS = [0, 0.03, -0.03, 0.06, -0.06, 0.1, -0.1];

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const distance = (p, q) => Math.hypot(q.x - p.x, q.y - p.y);
const partWay = (p, q, share) => ({ x: p.x + (q.x - p.x) * share, y: p.y + (q.y - p.y) * share });
const plus = (p, direction, length) => ({ x: p.x + direction.x * length, y: p.y + direction.y * length });
const heading = (angle) => ({ x: Math.cos(angle), y: Math.sin(angle) });

function direction(p, q) {
  const length = distance(p, q);
  return length ? { x: (q.x - p.x) / length, y: (q.y - p.y) / length } : { x: 0, y: 0 };
}

function distanceToSegment(point, p, q) {
  const along = ((point.x - p.x) * (q.x - p.x) + (point.y - p.y) * (q.y - p.y)) / (distance(p, q) ** 2 || 1);
  return distance(point, partWay(p, q, clamp(along, 0, 1)));
}

function distanceToHalf(point, { from, middle, tip }) {
  return Math.min(distanceToSegment(point, from.at, middle), distanceToSegment(point, middle, tip));
}

// Each place comes with its true spot in `at`. This moves it, and gives each point a spot. `held` does not move.
// If there is a `frame`, no place is pushed out of it. Nor is any pushed into or out of one of the `insets`.
function spacePlaces(places, gap, held, frame, insets) {
  for (const place of places) {
    place.ring = place.open ? Math.max(MIN_RING_RADIUS, (place.nodes.length * RING_SPACING) / (2 * Math.PI)) : 0;
    place.reach = place.open ? place.ring + RING_MARGIN : Math.max(gap / 2, place.points[0].radius + 2);
    place.inertia = place === held || place.open ? 1e6 : 1 + place.points[0].lines.length;
  }
  separateCoincident(places);
  for (const open of places.filter((place) => place.open)) {
    // Like a lens: near places move most, and all keep their order.
    for (const other of places.filter((place) => place !== open && place !== held && !place.nodes[0].inInset)) {
      other.at = plus(open.at, direction(open.at, other.at), Math.hypot(distance(open.at, other.at), open.reach));
    }
  }
  // The places swell little by little, so that none jumps over another and north stays north.
  for (const place of places) place.home = place.at;
  for (let round = 1; round <= SPREADING_ROUNDS; round++) {
    const swollen = Math.min(1, round / SWELLING_ROUNDS);
    if (!pushApart(places, swollen) && swollen === 1) break;
    for (const place of frame ? places : []) {
      const inside = (axis, size) => clamp(place.at[axis], EDGE_MARGIN, size - EDGE_MARGIN);
      place.at = { x: inside("x", frame.width), y: inside("y", frame.height) };
    }
    for (const inset of insets) for (const place of places) if (place !== held) keepToItsSide(place, inset);
  }
  for (const place of places) for (const point of place.points) point.at = place.at;
  for (const place of places.filter((each) => each.open)) arrangeRing(place);
}

// `low` and `high` are the corners of an inset.
function keepToItsSide(place, [low, high]) {
  const covers = ({ x, y }, rim) => low.x - rim < x && x < high.x + rim && low.y - rim < y && y < high.y + rim;
  const { at } = place;
  const rim = place.points[0].radius;
  if (place.nodes[0].inInset && covers(place.home, 0)) {
    place.at = { x: clamp(at.x, low.x + rim, high.x - rim), y: clamp(at.y, low.y + rim, high.y - rim) };
  } else if (covers(at, rim)) {
    const exits = [{ x: low.x - rim }, { x: high.x + rim }, { y: low.y - rim }, { y: high.y + rim }].map((edge) => ({ ...at, ...edge }));
    place.at = exits.reduce((best, exit) => (distance(at, exit) < distance(at, best) ? exit : best));
  }
}

// A lesser place on the same spot as another starts on the side that the other's lines leave free.
function separateCoincident(places) {
  const spots = new Map();
  for (const place of [...places].sort((a, b) => b.inertia - a.inertia)) {
    const key = `${place.x} ${place.y}`;
    const spot = spots.get(key);
    if (!spot) spots.set(key, { angle: angleOf(pull(place.points[0])) + Math.PI });
    else place.at = plus(place.at, heading((spot.angle += GOLDEN_ANGLE) - GOLDEN_ANGLE), 1);
  }
}

function pushApart(places, swollen) {
  const ordered = [...places].sort((a, b) => a.at.x - a.reach - (b.at.x - b.reach));
  let moved = false;
  ordered.forEach((a, first) => {
    for (let second = first + 1; second < ordered.length; second++) {
      const b = ordered[second];
      if (b.at.x - b.reach > a.at.x + a.reach) break;
      const overlap = (a.reach + b.reach) * swollen - distance(a.at, b.at);
      if (overlap < 0.5) continue;
      const between = plus(direction(a.at, b.at), direction(a.home, b.home), 1.2);
      const away = heading(between.x || between.y ? angleOf(between) : second * GOLDEN_ANGLE);
      a.at = plus(a.at, away, (-overlap * b.inertia) / (a.inertia + b.inertia));
      b.at = plus(b.at, away, (overlap * a.inertia) / (a.inertia + b.inertia));
      moved = true;
    }
  });
  return moved;
}

const otherEnd = (line, point) => (line.a === point ? line.b : line.a);
const angleOf = ({ x, y }) => Math.atan2(y, x);
const vectorSum = (vectors) => vectors.reduce((sum, each) => plus(sum, each, 1), { x: 0, y: 0 });

// The sum of the directions in which a point's lines leave its place.
function pull(point) {
  return vectorSum(point.lines.map((line) => direction(point.place, otherEnd(line, point).place)));
}

// Each node faces the way that its links leave, or else sits by its neighbours, so that few lines cross the ring.
function arrangeRing(place) {
  const wanted = (point) => {
    const own = pull(point);
    return angleOf(own.x || own.y ? own : vectorSum(point.lines.map((line) => pull(otherEnd(line, point)))));
  };
  const ordered = place.points.map((point) => ({ point, angle: wanted(point) })).sort((a, b) => a.angle - b.angle);
  const step = (2 * Math.PI) / ordered.length;
  const turn = angleOf(vectorSum(ordered.map(({ angle }, slot) => heading(angle - slot * step))));
  ordered.forEach(({ point }, slot) => (point.at = plus(place.at, heading(turn + slot * step), place.ring)));
}

// How far a line's middle should stand aside, so that it does not seem to end at a point that it only passes.
function bowAround({ a, b }, points, halfWidth) {
  const [along, length] = [direction(a.at, b.at), distance(a.at, b.at)];
  const passed = points.flatMap(({ at, radius }) => {
    const [x, y] = [at.x - a.at.x, at.y - a.at.y];
    const share = (x * along.x + y * along.y) / length;
    return share > 0.04 && share < 0.96 ? [{ share, aside: y * along.x - x * along.y, room: radius + halfWidth }] : [];
  });
  const touching = (bow) => passed.filter(({ share, aside, room }) => Math.abs(4 * bow * share * (1 - share) - aside) < room).length;
  return BOWS.map((share) => share * length).reduce((best, bow) => (touching(bow) < touching(best) ? bow : best));
}

// A half runs from its point, by way of `bend`, to `tip`. `edges` are the least and greatest x of any place.
function routeHalves(line, bow, pixelsPerDegree, edges) {
  const along = direction(line.a.at, line.b.at);
  const sideways = { x: -along.y, y: along.x };
  for (const half of line.halves) {
    const [start, end] = [half.from.at, half.to.at];
    const degrees = half.to.nodes[0].longitude - half.from.nodes[0].longitude;
    half.wraps = Math.abs(degrees) > 180;
    let tip = partWay(start, end, 0.5);
    if (half.wraps) {
      const toMiddle = ((360 - Math.abs(degrees)) / 2) * pixelsPerDegree;
      const toEdge = (degrees > 0 ? start.x - edges[0] : edges[1] - start.x) + OVERSHOOT;
      const length = Math.max(OVERSHOOT, Math.min(toMiddle, toEdge));
      tip = { x: start.x - Math.sign(degrees) * length, y: partWay(start, tip, Math.min(1, length / toMiddle)).y };
    } else if (line.halves.length === 1) {
      tip = plus(end, direction(end, start), half.to.radius + 2);
    }
    const isWhole = line.halves.length === 1 && !half.wraps;
    half.tip = isWhole ? tip : plus(tip, sideways, bow);
    half.bend = plus(partWay(start, tip, 0.5), sideways, isWhole ? 2 * bow : bow);
    half.middle = partWay(partWay(start, half.tip, 0.5), half.bend, 0.5);
  }
  const [first] = line.halves;
  line.middle = line.halves.length === 1 || first.wraps ? first.middle : first.tip;
}
