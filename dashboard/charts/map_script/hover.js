// The figures shown while the pointer is over a point or a line, and the legend.
// More circuits or nodes than this are counted, not listed.
const MAX_HOVER_ROWS = 8;
const HOVER_OFFSET = 16;

function htmlElement(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

const counted = (amount, noun) => `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;

// The links that a click on a half means: its own one-way link, or else all that the line stands for.
function linksOf(half) {
  const { links, halves } = half.line;
  const isPair = links.length === 2 && halves.length === 2 && halves.every(({ members }) => members.length === 1);
  return isPair ? [half.members[0].link] : links;
}

// A title, rows of [colour, name, figures], and closing notes.
function describeHalf(half, hint) {
  const links = linksOf(half);
  if (links.length > 1) {
    const title = `${half.from.name} → ${half.to.name}: ${counted(half.members.length, "circuit")}`;
    return { title, rows: half.members.map(({ look, link, detail }) => [look.color, link.name, detail]), notes: [hint] };
  }
  const [link] = links;
  const rows = [half, ...half.line.halves.filter((other) => other !== half)].flatMap(({ from, to, members }) =>
    members.filter((each) => each.link === link).map(({ look, detail }) => [look.color, `${from.name} → ${to.name}`, detail]),
  );
  return { title: link.name, rows, notes: [link.notes.join(" · "), hint] };
}

function describePoint({ name, nodes, closed, inside }, looks, hint, picksSites) {
  const guess = nodes[0].guessed && "No coordinates: its place is a guess";
  if (!closed) return { title: name, rows: [], notes: [...(nodes[0].mark?.notes ?? []), guess, hint] };
  const marked = nodes.filter(({ mark }) => mark).sort((a, b) => b.mark.priority - a.mark.priority);
  const rows = marked.map(({ name, mark }) => [mark.color, name, mark.notes[0] ?? mark.legend]);
  for (const link of inside) {
    const [worst] = [...link.halves].sort((a, b) => looks[b.look].priority - looks[a.look].priority);
    const look = looks[worst.look];
    if (look.notable) rows.push([look.color, link.name, look.absent ? look.legend : worst.detail]);
  }
  const title = `${name}: ${counted(nodes.length, "node")}, ${counted(inside.length, "link")} inside`;
  return { title, rows, notes: [guess, picksSites ? hint : "Click to open the site"] };
}

function showHover(box, { title, rows, notes }, pointer, frame) {
  box.replaceChildren();
  htmlElement(box, "strong", "", title);
  const table = htmlElement(box, "div", "rows");
  for (const [color, name, figures] of rows.slice(0, MAX_HOVER_ROWS)) {
    htmlElement(table, "i").style.background = color;
    htmlElement(table, "span", "", name);
    htmlElement(table, "span", "", figures);
  }
  const more = rows.length > MAX_HOVER_ROWS && `and ${rows.length - MAX_HOVER_ROWS} more`;
  for (const note of [more, ...notes].filter(Boolean)) htmlElement(box, "p", "", note);
  box.hidden = false;
  const beside = (at, size, limit) => clamp(at + HOVER_OFFSET + size > limit ? at - HOVER_OFFSET - size : at + HOVER_OFFSET, 0, limit);
  box.style.translate = `${beside(pointer.x, box.offsetWidth, frame.width)}px ${beside(pointer.y, box.offsetHeight, frame.height)}px`;
}

function showLegend(legend, scene) {
  legend.replaceChildren();
  if (scene.title) htmlElement(legend, "strong", "", scene.title);
  const marks = scene.nodes.flatMap((node) => node.mark ?? []).sort((a, b) => a.priority - b.priority);
  const entries = new Map([...scene.looks, ...marks].filter((each) => each.legend).map((each) => [each.legend, each]));
  for (const [text, { color, sign, dashed }] of entries) {
    const entry = htmlElement(legend, "span");
    htmlElement(entry, "i", sign === undefined ? (dashed ? "dashed" : "bar") : "dot", sign).style.setProperty("--color", color);
    entry.append(text);
  }
  legend.hidden = !legend.childElementCount;
}
