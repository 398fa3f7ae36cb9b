// From nodes and links to what is drawn.
//
// A *place* is a site, or a node with no site. It is drawn as one *point*, or as a point for each node while it is open.
// A *line* joins two points. It has a *half* for each direction, which stands for one or more circuits.

function groupScene(scene, openSites, { keepCircuitsApart = false } = {}) {
  const places = new Map();
  for (const node of scene.nodes) {
    const key = node.site ? `site:${node.site}` : `node:${node.name}`;
    if (!places.has(key)) places.set(key, { site: node.site, x: node.x, y: node.y, nodes: [] });
    places.get(key).nodes.push(node);
  }
  const pointOf = new Map();
  for (const place of places.values()) {
    place.open = place.nodes.length > 1 && openSites.has(place.site);
    place.points = (place.open ? place.nodes.map((node) => [node]) : [place.nodes]).map((nodes) => {
      const point = newPoint(place, nodes);
      for (const node of nodes) pointOf.set(node, point);
      return point;
    });
  }
  const points = [...places.values()].flatMap((place) => place.points);
  points.forEach((point, index) => (point.index = index));

  const between = new Map();
  for (const link of scene.links) {
    const [from, to] = [link.source, link.target].map((end) => pointOf.get(scene.nodes[end]));
    if (from === to) {
      from.inside.push(link);
      continue;
    }
    const [a, b] = from.index < to.index ? [from, to] : [to, from];
    const key = `${a.index} ${b.index}`;
    if (!between.has(key)) between.set(key, { a, b, circuits: [] });
    between.get(key).circuits.push({ link, forwards: from === a });
  }
  const lines = [...between.values()].flatMap((pair) => linesBetween(pair, scene.looks, keepCircuitsApart));
  for (const line of lines) for (const end of [line.a, line.b]) end.lines.push(line);
  return { places: [...places.values()], points, lines };
}

function newPoint(place, nodes) {
  const closed = nodes.length > 1;
  const label = place.open ? nameWithinSite(nodes[0].name, place.site) : (place.site ?? nodes[0].name);
  const marks = nodes.flatMap((node) => node.mark ?? []).sort((a, b) => b.priority - a.priority);
  return {
    place,
    nodes,
    closed,
    label,
    name: closed ? place.site : nodes[0].name,
    mark: marks.find((mark) => !(mark.flag && closed)),
    flag: closed ? marks.find((mark) => mark.flag) : undefined,
    inside: [],
    lines: [],
  };
}

// In the site "Paris", the node "Paris, France12" is "12" and "paris-cr1" is "cr1".
function nameWithinSite(name, site) {
  if (!name.toLowerCase().startsWith(site.toLowerCase())) return name;
  return name.slice(site.length).replace(/^,[^\d]*(?=\d)|^[-_.\s]+/, "") || name;
}

function linesBetween({ a, b, circuits }, looks, keepCircuitsApart) {
  const joinsSites = [a, b].every(({ place }) => place.site && !place.open) && !keepCircuitsApart;
  const isApart = ({ link }) => looks[link.halves[0].look].apart;
  const lanes = [];
  for (const group of [circuits.filter((circuit) => !isApart(circuit)), circuits.filter(isApart)]) {
    if (group.length) lanes.push(...(a.closed || b.closed || joinsSites ? [group] : pairedOneWayLinks(group)));
  }
  // A one-way link on a route runs the whole way, over its idle partner, so that the route has no gaps.
  const isQuiet = ({ link }) => looks[link.halves[0].look].quiet;
  const isUneven = (members) =>
    members.length === 2 &&
    members.every(({ link }) => link.halves.length === 1 && !looks[link.halves[0].look].absent) &&
    members.filter(isQuiet).length === 1;
  return lanes.flatMap((lane, rank) =>
    (isUneven(lane) ? lane.map((member) => [member]) : [lane]).map((members) => {
      const line = { a, b, lane: rank - (lanes.length - 1) / 2, lanes: lanes.length };
      line.links = members.map(({ link }) => link);
      line.halves = [true, false].flatMap((fromA) => newHalf(line, members, fromA, looks));
      return line;
    }),
  );
}

// Two one-way links in opposite directions are the two halves of one line.
function pairedOneWayLinks(circuits) {
  const oneWay = (forwards) => circuits.filter((each) => each.link.halves.length === 1 && each.forwards === forwards);
  const [there, back] = [oneWay(true), oneWay(false)];
  const pairs = Array.from({ length: Math.max(there.length, back.length) }, (_, at) => [there[at], back[at]]);
  const duplex = circuits.filter(({ link }) => link.halves.length === 2).map((circuit) => [circuit]);
  return [...duplex, ...pairs.map((pair) => pair.filter(Boolean))];
}

function newHalf(line, circuits, fromA, looks) {
  const members = circuits.flatMap(({ link, forwards }) => {
    const half = link.halves[forwards === fromA ? 0 : 1];
    return half ? [{ ...half, link, look: looks[half.look] }] : [];
  });
  if (!members.length) return [];
  members.sort((x, y) => y.look.priority - x.look.priority || y.value - x.value);
  const carrying = members[0].look.absent ? members : members.filter(({ look }) => !look.absent);
  const capacity = carrying.reduce((sum, member) => sum + (member.capacity ?? Infinity), 0);
  const [from, to] = fromA ? [line.a, line.b] : [line.b, line.a];
  const { look, value, figure } = members[0];
  return [{ line, from, to, members, capacity, look, value, figure }];
}
