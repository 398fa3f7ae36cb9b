// A table whose rows can be clicked. Python sorts, and sends only the rows in view. It is joined to outbox.js.
function element(parent, tag, className = "", text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

const highlightOnMap = (detail) => window.dispatchEvent(new CustomEvent("fave-highlight", { detail }));

class RowTable {
  constructor(root) {
    Object.assign(this, { root, outbox: new Outbox(), rows: new Map() });
    const table = element(root, "table");
    this.head = element(element(table, "thead"), "tr");
    this.body = element(table, "tbody");
    this.foot = element(root, "div", "foot");
    root.onpointerleave = () => this.show(this.data, false);
  }

  show(data, mayHold = true) {
    const isSameView = data.view === this.data?.view;
    this.data = data;
    if (!isSameView) {
      this.showHead(data);
      if (data.order !== this.order) this.root.scrollTop = 0;
      this.order = data.order;
    }
    // While a result is refined, its figures change in place, but rows do not move from under the pointer.
    const hold = mayHold && isSameView && this.wasRefining && this.root.matches(":hover");
    if (!hold) this.wasRefining = data.refining;
    for (const row of data.rows) if (!hold || this.rows.has(row.id)) this.showRow(row, data);
    if (!hold) this.arrange(data.rows.map((row) => row.id));
    this.foot.replaceChildren();
    if (data.footer) element(this.foot, "span", "", data.footer);
    if (data.hasMore) element(this.foot, "button", "", "Show more").onclick = () => this.outbox.send({ more: true });
  }

  showHead({ columns, sorted }) {
    this.head.replaceChildren();
    columns.forEach(({ title, help, numeric }, at) => {
      const cell = Object.assign(element(this.head, "th", numeric ? "numeric" : ""), { title: help });
      cell.classList.toggle("long", title.split(" ").length > 3);
      const isSorted = sorted?.[0] === at;
      if (isSorted) cell.ariaSort = sorted[1] ? "descending" : "ascending";
      const text = isSorted ? `${title}\u00a0${sorted[1] ? "↓" : "↑"}` : title;
      element(cell, "button", "", text).onclick = () => this.outbox.send({ sort: at });
    });
  }

  // A row's element is kept, so that a click which spans a redraw still counts.
  showRow(row, { columns, clickable }) {
    if (!this.rows.has(row.id)) this.rows.set(row.id, document.createElement("tr"));
    const line = this.rows.get(row.id);
    line.ariaSelected = row.selected;
    line.onpointerenter = () => highlightOnMap(row.onMap);
    line.onpointerleave = () => highlightOnMap(null);
    if (clickable) {
      line.tabIndex = 0;
      line.onclick = () => (highlightOnMap(null), this.outbox.send({ id: row.id }));
      line.onkeydown = (event) => event.key === "Enter" && line.click();
    }
    const content = JSON.stringify(row.cells);
    if (line.content === content) return;
    line.content = content;
    while (line.cells.length > row.cells.length) line.deleteCell(-1);
    row.cells.forEach(({ text, note, bar, color }, at) => {
      const cell = line.cells[at] ?? line.insertCell();
      cell.replaceChildren();
      cell.className = columns[at].numeric ? "numeric" : columns[at].wraps ? "wraps" : "";
      cell.style.setProperty("--color", color ?? "");
      const main = element(cell, "div", bar === null ? (color ? "toned" : "") : "with-bar");
      if (bar !== null) element(element(main, "span", "track"), "i").style.width = `${100 * Math.min(1, bar)}%`;
      element(main, "span", "", text);
      if (note) element(cell, "div", "note", note);
    });
  }

  arrange(ids) {
    const wanted = new Set(ids);
    for (const [id, line] of this.rows) if (!wanted.has(id)) (line.remove(), this.rows.delete(id));
    ids.forEach((id, at) => {
      const line = this.rows.get(id);
      if (this.body.children[at] !== line) this.body.insertBefore(line, this.body.children[at] ?? null);
    });
  }
}

export default function (component) {
  const root = component.parentElement.querySelector(".row-table");
  root.table ??= new RowTable(root);
  root.table.outbox.connect(component);
  root.table.show(component.data);
  return () => highlightOnMap(null);
}
