// Finds room for text, so that nothing is written over anything else. What has no room appears on zooming in.
const MAX_LABEL_LETTERS = 24;
// Best first: above, below, right, left, then the corners and the spots between.
const LABEL_SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1], [0.5, -1], [-0.5, -1], [0.5, 1], [-0.5, 1]];
// As bad as this many pixels of line running through a name.
const AMBIGUITY_COST = 14;

const textWidths = new Map();
const ruler = document.createElement("canvas").getContext("2d");
document.fonts.addEventListener("loadingdone", () => textWidths.clear());

function textWidth(text, font) {
  const key = `${font} ${text}`;
  if (!textWidths.has(key)) {
    ruler.font = font;
    textWidths.set(key, ruler.measureText(text).width);
  }
  return textWidths.get(key);
}

function shortened(text) {
  const letters = [...text];
  return letters.length > MAX_LABEL_LETTERS ? `${letters.slice(0, MAX_LABEL_LETTERS - 1).join("")}…` : text;
}

// A box is its centre, with half its width and half its height.
const overlap = (a, b) => Math.abs(a.x - b.x) < a.across + b.across && Math.abs(a.y - b.y) < a.up + b.up;

class LabelSpace {
  constructor(width, height, halves) {
    Object.assign(this, { width, height, halves, taken: [] });
  }

  take(box) {
    this.taken.push(box);
    return box;
  }

  isFree(box) {
    const { x, y, across, up } = box;
    if (x < across || x > this.width - across || y < up || y > this.height - up) return false;
    return !this.taken.some((other) => overlap(other, box));
  }

  // The first of the spots with room for a box of this size.
  takeFirst(spots, across, up) {
    const box = spots.map((spot) => ({ ...spot, across, up })).find((each) => this.isFree(each));
    return box && this.take(box);
  }

  // The free side of a circle with the fewest lines through it.
  takeBeside(centre, radius, across, up) {
    const reach = radius + 2 * across + 10;
    const near = this.halves.filter((half) => distanceToHalf(centre, half) < reach);
    let best;
    for (const [x, y] of LABEL_SIDES) {
      const clearance = radius + 2;
      const box = { x: centre.x + x * (across + clearance), y: centre.y + y * (up + clearance), across, up };
      if (Math.abs(x) === 1 && y) box.y -= y * Math.min(up, clearance * 0.6);
      if (y) box.x = clamp(box.x, across, this.width - across);
      if (!this.isFree(box)) continue;
      const along = [-0.8, -0.4, 0, 0.4, 0.8].map((share) => ({ x: box.x + share * across, y: box.y }));
      // A name that touches another point could be read as that point's.
      const padded = { ...box, across: across + 7, up: up + 5 };
      const others = this.taken.filter((other) => other.isPoint && distance(other, centre) > 1 && overlap(other, padded));
      box.crossings = others.length * AMBIGUITY_COST;
      for (const half of near) {
        const touches = along.some((spot) => distanceToHalf(spot, half) < up + half.width / 2 - 1);
        if (touches) box.crossings += half.width + 2;
      }
      if (!best || box.crossings < best.crossings) best = box;
      if (!best.crossings) break;
    }
    return best && this.take(best);
  }
}
