// A grid to type and paste into. It is joined to outbox.js.
// One text box keeps the focus and is moved from cell to cell, so every key lands in it, however busy the page is.
// The grid shows Python's rows with the changes that Python has not yet handled laid over them.
const MAX_CHOICES_SHOWN = 6;
const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1], PageUp: [-10, 0], PageDown: [10, 0] };

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const between = (a, b) => Array.from({ length: Math.abs(a - b) + 1 }, (_, step) => Math.min(a, b) + step);
const blankRow = () => ({ id: `new-${Math.random().toString(36).slice(2)}`, label: "+", cells: {}, isBlank: true });
const quoted = (text, special) => (special.test(text) ? `"${text.replaceAll('"', '""')}"` : text);

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// As spreadsheets copy it: tabs between cells, and quotes around a cell that holds a tab or a line break.
function parseClipboard(text) {
  const lines = [[]];
  const cells = /(?:"((?:[^"]|"")*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/g;
  for (const [, inQuotes, plain, end] of text.replace(/[\r\n]+$/, "").matchAll(cells)) {
    lines.at(-1).push(inQuotes?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end !== "\t") lines.push([]);
  }
  return lines;
}

class Grid {
  constructor(root) {
    this.outbox = new Outbox();
    this.lines = new Map(); // Each row's element, by its id.
    this.ticked = new Set();
    this.blank = blankRow();
    this.scroller = element(root, "div", { className: "scroller" });
    const table = element(this.scroller, "table");
    this.head = element(element(table, "thead"), "tr");
    this.body = element(table, "tbody");
    this.box = element(this.scroller, "input", { className: "box", autocomplete: "off", spellcheck: false });
    this.choices = element(this.scroller, "div", { className: "choices", role: "listbox" });
    const foot = element(root, "div", { className: "foot" });
    this.note = element(foot, "span");
    this.deleteButton = element(foot, "button", { onclick: () => this.deleteTicked() });
    this.addButton = element(foot, "button", { textContent: "Add a row", onclick: () => this.select(this.rows.length - 1, 0) });

    this.body.onmousedown = (event) => this.press(event);
    this.body.onmouseover = (event) => this.isDragging && event.buttons === 1 && this.selectUnder(event, true);
    this.body.ondblclick = (event) => event.target.closest("td") && this.startEditing();
    this.box.onkeydown = (event) => this.keyDown(event);
    this.box.oninput = () => this.startEditing(this.box.value);
    this.box.onblur = () => document.hasFocus() && this.commit(); // Not when the user turns to another window.
    this.box.onpaste = (event) => this.paste(event);
    this.box.oncopy = this.box.oncut = (event) => this.copy(event);
    new ResizeObserver(() => this.keepInView()).observe(this.scroller);
    // Streamlit has one-letter shortcuts of its own.
    root.onkeydown = root.onkeypress = root.onkeyup = (event) => event.stopPropagation();
  }

  receive(data) {
    const isAnother = data.subject !== this.data?.subject || data.epoch !== this.data.epoch;
    const columns = JSON.stringify(data.columns);
    const activeColumn = this.data?.columns[this.active.column].name;
    this.data = data;
    if (isAnother) {
      this.stopEditing();
      this.ticked.clear();
      this.active = this.corner = { row: 0, column: 0 };
      this.rows = [];
      this.scroller.scrollTo(0, 0);
    } else if (columns !== this.shownColumns) {
      const column = data.columns.findIndex(({ name }) => name === activeColumn);
      this.active = this.corner = { ...this.active, column: Math.max(column, 0) };
    }
    if (isAnother || columns !== this.shownColumns) this.drawHead();
    this.shownColumns = columns;
    this.draw();
  }

  get column() {
    return this.data.columns[this.active.column];
  }

  text(row, column) {
    return this.rows[row]?.cells[this.data.columns[column].name] ?? "";
  }

  currentRows() {
    const rows = new Map(this.data.rows.map((row) => [row.id, row]));
    for (const { typed, deleted } of this.outbox.queue.filter(({ subject }) => subject === this.data.subject)) {
      for (const [id, cells] of Object.entries(typed ?? {})) {
        const row = rows.get(id) ?? { id, label: "new" };
        rows.set(id, { ...row, cells: { ...row.cells, ...cells } });
      }
      for (const id of deleted ?? []) rows.delete(id);
    }
    return [...rows.values(), ...(this.data.hasFixedRows ? [] : [this.blank])];
  }

  drawHead() {
    this.head.replaceChildren();
    this.body.replaceChildren();
    this.lines.clear();
    this.tickAll = this.drawRowHeader(this.head, this.data.rowTitle, () => this.rows);
    for (const { title, help, kind } of this.data.columns) {
      element(this.head, "th", { textContent: title, title: help, className: kind });
    }
  }

  drawRowHeader(line, text, rowsTicked) {
    const label = element(element(line, "th"), "label");
    const tick = element(label, "input", { type: "checkbox", tabIndex: -1, hidden: this.data.hasFixedRows });
    element(label, "span", { textContent: text });
    tick.onclick = (event) => {
      const rows = rowsTicked(event).filter((row) => !row.isBlank);
      for (const { id } of rows) this.ticked[tick.checked ? "add" : "delete"](id);
      this.box.focus({ preventScroll: true });
      this.draw();
    };
    return tick;
  }

  draw() {
    const before = this.rows;
    this.rows = this.currentRows();
    const positions = new Map(this.rows.map((row, at) => [row.id, at]));
    // The selection stays on its rows when they move.
    const follow = (cell) => ({ ...cell, row: positions.get(before[cell.row]?.id) ?? clamp(cell.row, 0, this.rows.length - 1) });
    this.active = follow(this.active);
    this.corner = follow(this.corner);
    for (const [id, line] of this.lines) {
      if (positions.has(id)) continue;
      line.remove();
      this.lines.delete(id);
      this.ticked.delete(id);
    }
    this.rows.forEach((row, at) => {
      const line = this.drawRow(row);
      if (this.body.children[at] !== line) this.body.insertBefore(line, this.body.children[at] ?? null);
    });
    this.note.textContent = this.data.note;
    this.addButton.hidden = this.data.hasFixedRows;
    this.deleteButton.hidden = !this.ticked.size;
    this.deleteButton.textContent = `Delete ${this.ticked.size} ${this.ticked.size === 1 ? "row" : "rows"}`;
    this.tickAll.checked = this.ticked.size > 0 && this.ticked.size === this.rows.length - 1;
    this.drawSelection();
  }

  drawRow(row) {
    if (!this.lines.has(row.id)) this.lines.set(row.id, this.newLine());
    const line = this.lines.get(row.id);
    line.tick.checked = this.ticked.has(row.id);
    const content = JSON.stringify(row);
    if (line.content === content) return line;
    line.content = content;
    line.className = row.problems ? "unfinished" : "";
    line.tick.style.visibility = row.isBlank ? "hidden" : "";
    line.tick.nextSibling.textContent = row.problems ? `✕ ${row.label}` : row.label;
    this.data.columns.forEach((column, at) => {
      const cell = line.cells[at + 1];
      const text = row.cells[column.name] || column.default;
      const problem = row.problems?.[column.name];
      cell.className = column.kind + (row.cells[column.name] ? "" : " default") + (problem ? " problem" : "");
      cell.title = problem ?? (text.length > 40 ? text : "");
      const isTickBox = column.kind === "flag" && ["yes", "no"].includes(text);
      cell.textContent = isTickBox ? "" : text;
      if (isTickBox) element(cell, "input", { type: "checkbox", tabIndex: -1, checked: text === "yes" });
    });
    return line;
  }

  newLine() {
    const line = document.createElement("tr");
    line.tick = this.drawRowHeader(line, "", ({ shiftKey }) => {
      const at = line.sectionRowIndex;
      const from = shiftKey ? (this.lastTicked ?? at) : at;
      this.lastTicked = at;
      return between(from, at).flatMap((row) => this.rows[row] ?? []);
    });
    for (const _ of this.data.columns) line.insertCell();
    return line;
  }

  cellElement({ row, column }) {
    return this.body.children[row].cells[column + 1];
  }

  // The selected cells, row by row.
  selection() {
    const columns = between(this.active.column, this.corner.column);
    return between(this.active.row, this.corner.row).map((row) => columns.map((column) => ({ row, column })));
  }

  drawSelection() {
    for (const cell of this.body.querySelectorAll(".selected")) cell.classList.remove("selected");
    for (const cell of this.selection().flat()) this.cellElement(cell).classList.add("selected");
    const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = this.cellElement(this.active);
    Object.assign(this.box.style, { left: `${offsetLeft}px`, top: `${offsetTop}px`, width: `${offsetWidth}px`, height: `${offsetHeight}px` });
    const isLow = offsetTop - this.scroller.scrollTop > this.scroller.clientHeight / 2;
    Object.assign(this.choices.style, { left: `${offsetLeft}px`, top: `${offsetTop + (isLow ? 0 : offsetHeight)}px`, translate: isLow ? "0 -100%" : "" });
    this.box.ariaLabel = `${this.column.title}, row ${this.rows[this.active.row].label}`;
    this.box.ariaDescription = this.text(this.active.row, this.active.column);
  }

  select(row, column, extend = false) {
    this.corner = { row: clamp(row, 0, this.rows.length - 1), column: clamp(column, 0, this.data.columns.length - 1) };
    if (!extend) this.active = this.corner;
    this.firstTabbed = null;
    this.drawSelection();
    this.box.focus({ preventScroll: true });
    this.cellElement(this.corner).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  // A warning under the grid takes room from it, perhaps while its last row is being typed.
  keepInView() {
    if (!this.data) return;
    this.drawSelection();
    if (this.box.matches(":focus")) this.box.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  selectUnder({ target }, extend) {
    const cell = target.closest("td");
    if (cell) this.select(cell.parentElement.sectionRowIndex, cell.cellIndex - 1, extend);
  }

  press(event) {
    const cell = event.target.closest("td");
    this.isDragging = Boolean(cell) && event.button === 0;
    if (!this.isDragging) return;
    event.preventDefault(); // The box keeps the focus.
    const row = cell.parentElement.sectionRowIndex;
    const column = cell.cellIndex - 1;
    const tickBox = cell.querySelector("input")?.getBoundingClientRect();
    this.commit();
    this.select(row, column, event.shiftKey);
    if (!event.shiftKey && tickBox?.left <= event.clientX && event.clientX <= tickBox.right) this.toggle();
  }

  keyDown(event) {
    if (event.isComposing) return;
    if (this.chooseByKey(event.key) || this.navigate(event) || (!this.isEditing && this.command(event))) event.preventDefault();
  }

  navigate({ key, shiftKey }) {
    const staysInText = this.isEditing && this.keepsArrows && ["ArrowLeft", "ArrowRight"].includes(key);
    const isEnter = key === "Enter" && (this.isEditing || Number.isInteger(this.firstTabbed));
    if (key === "Escape") {
      if (this.isEditing) this.stopEditing();
      else this.box.blur();
      return true;
    }
    if (!(key === "Tab" || isEnter || (key in STEPS && !staysInText))) return false;
    const extend = shiftKey && !this.isEditing;
    this.commit();
    const { row, column } = this.active;
    if (key === "Tab") return this.tab(shiftKey ? -1 : 1);
    // As in a spreadsheet, Enter leads back to the column in which the row was begun.
    if (isEnter) this.select(row + 1, this.firstTabbed ?? column);
    else {
      const from = extend ? this.corner : this.active;
      this.select(from.row + STEPS[key][0], from.column + STEPS[key][1], extend);
    }
    return true;
  }

  // Past the first or last cell, the key leaves the grid.
  tab(step) {
    const width = this.data.columns.length;
    const { row, column } = this.active;
    const next = row * width + column + step;
    if (next < 0 || next >= this.rows.length * width) return false;
    const first = this.firstTabbed ?? column;
    this.select(Math.floor(next / width), next % width);
    if (this.active.row === row) this.firstTabbed = first;
    return true;
  }

  command({ key, ctrlKey, metaKey }) {
    const lastColumn = this.data.columns.length - 1;
    if (key === "Enter" || key === "F2") this.startEditing();
    else if (key === " " && this.column.kind === "flag") this.toggle();
    else if (key === "Delete" && this.ticked.size) this.deleteTicked();
    else if (key === "Delete" || key === "Backspace") this.fill("");
    else if (key === "Home" || key === "End") this.select(this.active.row, key === "Home" ? 0 : lastColumn);
    else if (key === "a" && (ctrlKey || metaKey)) {
      this.select(0, 0);
      this.select(this.rows.findLastIndex((row) => !row.isBlank), lastColumn, true);
    } else return key === "z" && (ctrlKey || metaKey); // The box's own undo would bring back another cell's text.
    return true;
  }

  // With no `typed` text, the cell's own is opened for correction.
  startEditing(typed) {
    if (!this.isEditing) {
      this.keepsArrows = typed === undefined;
      if (this.keepsArrows) this.box.value = this.text(this.active.row, this.active.column);
      this.isEditing = true;
      this.box.classList.add("editing");
    }
    this.offerChoices();
  }

  stopEditing() {
    this.isEditing = false;
    this.box.value = "";
    this.box.classList.remove("editing");
    this.choices.replaceChildren();
  }

  commit() {
    if (!this.isEditing) return;
    const text = this.box.value;
    this.stopEditing();
    this.write([{ ...this.active, text }]);
  }

  offerChoices() {
    const { kind, choices } = this.column;
    const start = kind === "list" ? this.box.value.lastIndexOf(";") + 1 : 0;
    const wanted = this.box.value.slice(start).trim().toLowerCase();
    const found = choices.filter((choice) => choice.toLowerCase().includes(wanted) && choice !== this.box.value);
    this.choices.replaceChildren();
    for (const choice of found.slice(0, MAX_CHOICES_SHOWN)) {
      const option = element(this.choices, "div", { textContent: choice, role: "option" });
      option.take = () => {
        this.box.value = kind === "list" ? `${this.box.value.slice(0, start)} ${quoted(choice, /[;"]/)}; `.trimStart() : choice;
        this.choices.replaceChildren();
      };
      option.onmousedown = (event) => {
        event.preventDefault();
        option.take();
        if (kind !== "list") this.commit();
      };
    }
  }

  // Nothing is completed unasked: a choice counts only once the arrow keys have picked it.
  chooseByKey(key) {
    const options = [...this.choices.children];
    const picked = options.findIndex((option) => option.ariaSelected === "true");
    if (options.length && (key === "ArrowDown" || key === "ArrowUp")) {
      const next = clamp(picked + STEPS[key][0], 0, options.length - 1);
      options.forEach((option, at) => (option.ariaSelected = at === next));
      return true;
    }
    if (picked < 0 || (key !== "Enter" && key !== "Tab")) return false;
    options[picked].take();
    return key === "Enter" && this.column.kind === "list";
  }

  toggle() {
    const isOn = (this.text(this.active.row, this.active.column) || this.column.default) === "yes";
    this.write([{ ...this.active, text: isOn ? "no" : "yes" }]);
  }

  fill(text) {
    this.write(this.selection().flat().map((cell) => ({ ...cell, text })));
  }

  copy(event) {
    if (this.isEditing) return;
    event.preventDefault();
    const lines = this.selection().map((cells) => cells.map(({ row, column }) => quoted(this.text(row, column), /[\t\n"]/)));
    event.clipboardData.setData("text/plain", lines.map((line) => line.join("\t")).join("\n"));
    if (event.type === "cut") this.fill("");
  }

  paste(event) {
    const lines = parseClipboard(event.clipboardData.getData("text/plain"));
    const isOneCell = lines.flat().length === 1;
    if (isOneCell && this.isEditing) return;
    event.preventDefault();
    this.stopEditing();
    if (isOneCell) return this.fill(lines[0][0]);
    const [[{ row, column }]] = this.selection();
    const cells = lines.flatMap((line, down) => line.map((text, across) => ({ row: row + down, column: column + across, text })));
    const fits = (cell) => cell.column < this.data.columns.length && (cell.row < this.rows.length || !this.data.hasFixedRows);
    if (cells.every((cell) => fits(cell) || !cell.text)) this.write(cells.filter(fits));
    else this.note.textContent = "Nothing was pasted: it reaches past the table's edge. Start further up or to the left.";
  }

  // Rows past the last one are added.
  write(cells) {
    const typed = {};
    const rows = [...this.rows];
    for (const { row, column, text } of cells.filter((cell) => cell.text !== this.text(cell.row, cell.column))) {
      const { id } = (rows[row] ??= blankRow());
      (typed[id] ??= {})[this.data.columns[column].name] = text;
    }
    if (this.blank.id in typed) this.blank = blankRow();
    if (Object.keys(typed).length) this.send({ typed });
  }

  deleteTicked() {
    this.send({ deleted: [...this.ticked] });
  }

  send(change) {
    this.outbox.send({ subject: this.data.subject, ...change });
    this.draw();
  }
}

export default function (component) {
  const root = component.parentElement.querySelector(".grid");
  root.grid ??= new Grid(root);
  root.grid.outbox.connect(component);
  root.grid.receive(component.data);
}
