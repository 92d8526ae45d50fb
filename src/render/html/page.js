// @ts-check
// Users' text reaches the page through text nodes only, never as markup.
// biome-ignore lint/suspicious/noRedundantUseStrict: the page runs this as a classic script.
"use strict";

/**
 * @typedef {{peak: number, limit: number | null, across_call: number, preserved: number | null}} Figures
 * @typedef {[value: number, limit: number | null, text: string]} Reading
 * @typedef {{name: string, short: string, display: string, module: number, size: number, spill: boolean, verdict: string, measured: boolean,
 *   figures: (Reading | null)[], pressure: Record<string, Figures>}} Summary
 * @typedef {{columns: {title: string, basis: string}[], modules: {path: string, triple: string, compiler: string | null}[],
 *   functions: Summary[], errors: string[], leftOut: string}} Index
 * @typedef {{label: string, value: string | null, at: number, cost: string}} Slot
 * @typedef {{verdict: string, measured: string, spilled: Slot[], traffic: [number, string][],
 *   peak: number, held: string[], text: string[], live: number[],
 *   classes: [string, number[]][], source: number[], lines: [string, string][],
 *   blocks: [string, number, number][], calls: [number, string, number, number][],
 *   ranges: [string, number[]][], variables: [string, string][]}} Detail
 * @typedef {{title: string, basis: string, key: (summary: Summary) => number | string, cell: (summary: Summary) => HTMLElement}} Column
 */

const ROW_HEIGHT = 20;
const ROWS_AT_A_TIME = 2000;
const PLOT_POINTS = 1200;
const VALUE_NAME = /(%(?:"[^"]*"|[-\w$.]+))/;

/** @param {string} id @returns {HTMLElement} */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @returns {SVGElement} */
function shape(tag, attributes) {
  const made = /** @type {SVGElement} */ (document.createElementNS(byId("plot").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** @param {number} number @param {string} noun @returns {string} */
function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @type {Index} */
const index = JSON.parse(byId("index").textContent ?? "");

/** The sortable, searchable list of functions. */
class FunctionTable {
  constructor() {
    const rank = new Map(index.functions.map((summary, position) => [summary, position]));
    /** @type {Column[]} */
    this.columns = [
      { title: "function", basis: "", key: (summary) => summary.short, cell: FunctionTable.nameCell },
      {
        title: "spill",
        basis: index.functions.some((summary) => summary.measured) ? "measured" : "estimated",
        key: (summary) => -(rank.get(summary) ?? 0),
        cell: (summary) => element("td", summary.spill ? "bad" : "", summary.measured ? (summary.spill ? "yes" : "no") : summary.verdict),
      },
      ...FunctionTable.figureColumns(),
    ];
    this.sorted = this.columns[1];
    this.descending = true;
    this.limit = ROWS_AT_A_TIME;
    /** @type {Map<Summary, HTMLElement>} */
    this.rows = new Map();
    /** @type {Summary | undefined} */
    this.current = undefined;
    this.search = /** @type {HTMLInputElement} */ (byId("search"));
    this.headers = this.columns.map((column) => {
      const button = element("button", "", column.title);
      button.addEventListener("click", () => this.sortBy(column));
      return element("th", "", button);
    });
    byId("functions").firstElementChild?.append(this.basisRow(), element("tr", "", ...this.headers));
    this.search.addEventListener("input", () => this.draw());
    byId("more").addEventListener("click", () => {
      this.limit += ROWS_AT_A_TIME;
      this.draw();
    });
    byId("table-frame").parentElement?.addEventListener("keydown", (event) => this.onKey(event));
    this.draw();
  }

  /** @returns {Column[]} */
  static figureColumns() {
    return index.columns.map(({ title, basis }, position) => ({
      title,
      basis,
      key: (summary) => summary.figures[position]?.[0] ?? -1,
      cell: (summary) => {
        const [value, limit, text] = summary.figures[position] ?? [0, null, "-"];
        return element("td", limit !== null && value > limit ? "bad" : "", text);
      },
    }));
  }

  /** A heading over each run of columns that are one kind of answer. @returns {HTMLElement} */
  basisRow() {
    const row = element("tr", "basis");
    this.columns.forEach(({ basis }, position) => {
      if (basis !== this.columns[position - 1]?.basis) row.append(element("th", "", basis));
      else if (row.lastElementChild instanceof HTMLTableCellElement) row.lastElementChild.colSpan += 1;
    });
    return row;
  }

  /** @param {Summary} summary @returns {HTMLElement} */
  static nameCell(summary) {
    const link = element("a", "", summary.short);
    link.setAttribute("href", linkTo(summary));
    link.title = `${summary.display}\n${index.modules[summary.module].path}`;
    return element("td", "", link);
  }

  /** @param {Column} column */
  sortBy(column) {
    this.descending = column === this.sorted ? !this.descending : column !== this.columns[0];
    this.sorted = column;
    this.draw();
  }

  draw() {
    const query = this.search.value.toLowerCase();
    const found = index.functions.filter((summary) =>
      [summary.display, summary.name].some((text) => text.toLowerCase().includes(query)));
    const { key } = this.sorted;
    found.sort((one, other) => (Number(key(one) > key(other)) - Number(key(one) < key(other))) * (this.descending ? -1 : 1));
    const body = document.createDocumentFragment();
    for (const summary of found.slice(0, this.limit)) body.append(this.rowOf(summary));
    byId("functions").lastElementChild?.replaceChildren(body);
    this.headers.forEach((header, position) => {
      const order = this.descending ? "descending" : "ascending";
      header.setAttribute("aria-sort", this.columns[position] === this.sorted ? order : "none");
    });
    byId("more").hidden = found.length <= this.limit;
    byId("more").textContent = `Show more of the ${count(found.length, "function")}`;
    this.mark(this.current);
  }

  /** @param {Summary} summary @returns {HTMLElement} */
  rowOf(summary) {
    const row = this.rows.get(summary) ?? element("tr", "", ...this.columns.map((column) => column.cell(summary)));
    this.rows.set(summary, row);
    return row;
  }

  /** One link is in the tab order and arrows reach the rest, so that Tab gets past the table.
   * @param {Summary | undefined} summary */
  mark(summary) {
    this.current = summary;
    const current = summary && this.rows.get(summary);
    const stop = current?.isConnected ? current : byId("functions").lastElementChild?.firstElementChild;
    for (const row of this.rows.values()) {
      row.setAttribute("aria-current", String(row === current));
      row.querySelector("a")?.setAttribute("tabindex", row === stop ? "0" : "-1");
    }
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const row = /** @type {HTMLElement} */ (event.target).closest("tbody tr");
    const first = byId("functions").lastElementChild?.firstElementChild;
    if (event.key === "Enter" && event.target === this.search) first?.querySelector("a")?.click();
    if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
    const next = event.key === "ArrowUp" ? row?.previousElementSibling : row ? row.nextElementSibling : first;
    next?.querySelector("a")?.focus();
    event.preventDefault();
  }
}

/** One function's plot and listing. Only the rows in sight exist, so a huge function opens at once. */
class FunctionView {
  /** @param {Summary} summary @param {Detail} detail */
  constructor(summary, detail) {
    this.summary = summary;
    this.detail = detail;
    this.variables = new Map(detail.variables);
    this.calls = new Map(detail.calls.map(([at, name, held, preserved]) => [at, `${held}/${preserved} ${name} across`]));
    this.traffic = new Map(detail.traffic);
    /** @type {Map<string, number[]>} */
    this.ranges = new Map();
    /** For each row an instruction or, as -1 - index, a block's label. @type {number[]} */
    this.rows = [];
    /** @type {number[]} */
    this.rowOfInstruction = [];
    let block = 0;
    detail.text.forEach((text, at) => {
      if (detail.blocks[block]?.[1] === at) this.rows.push(-1 - block++);
      this.rowOfInstruction.push(this.rows.push(at) - 1);
      const [before, result] = text.split(VALUE_NAME);
      if (before === "") this.ranges.set(result, [at, detail.text[at + 1]?.split(VALUE_NAME).includes(result) ? at + 1 : at]);
    });
    for (const [name, bounds] of detail.ranges) this.ranges.set(name, bounds);
    this.chosen = "";
    this.current = detail.peak;
    this.highest = 1;
    this.overlay = shape("g", {});
    byId("rows").style.height = `${this.rows.length * ROW_HEIGHT}px`;
    this.drawPlot();
    this.drawSpilled();
    this.drawHeld();
    this.choose("");
    this.goTo(detail.peak, true);
  }

  /** @param {string} name @returns {number | null} */
  limitOf(name) {
    return this.summary.pressure[name].limit;
  }

  drawPlot() {
    const { classes, blocks, text, calls } = this.detail;
    const length = text.length;
    const figures = classes.flatMap(([name]) => [this.summary.pressure[name].peak, this.limitOf(name) ?? 0]);
    const top = Math.max(1, ...figures) * 1.08;
    this.highest = top;
    const plot = byId("plot");
    plot.setAttribute("viewBox", `0 0 ${length} ${top}`);
    plot.replaceChildren();
    for (let first = 0, next = 1; first < blocks.length; first = next++) {
      const [, start, depth] = blocks[first];
      while (blocks[next]?.[2] === depth) next++;
      const width = (blocks[next]?.[1] ?? length) - start;
      if (depth > 0) plot.append(shape("rect", { class: "loop", x: start, width, height: top, opacity: Math.min(0.45, depth * 0.13) }));
    }
    const stride = Math.ceil(length / PLOT_POINTS);
    const legend = classes.map(([name, counts], series) => {
      let path = `M0 ${top}`;
      for (let at = 0; at < length; at += stride) path += `V${top - Math.max(...counts.slice(at, at + stride))}H${at + stride}`;
      plot.append(shape("path", { class: `curve series-${series}`, d: path }));
      const limit = this.limitOf(name);
      if (limit !== null) plot.append(shape("path", { class: `limit series-${series}`, d: `M0 ${top - limit}H${length}` }));
      const against = limit === null ? "" : `, limit ${limit} (dashed)`;
      return element("span", `series-${series}`, `━ ${name}: estimated peak ${this.summary.pressure[name].peak}${against}`);
    });
    plot.append(shape("path", { class: "call", d: calls.map(([at]) => `M${at + 0.5} 0v${top / 16}`).join("") }), this.overlay);
    const ticks = [...this.traffic.keys()].map((at) => `M${at + 0.5} ${top}v${-top / 9}`);
    plot.append(shape("path", { class: "traffic", d: ticks.join("") }));
    if (ticks.length > 0) legend.push(element("span", "bad", "╷ spills and reloads (measured)"));
    if (blocks.some((block) => block[2] > 0)) legend.push(element("span", "", "▒ loops, stronger when deeper"));
    if (calls.length > 0) legend.push(element("span", "bad", "╵ calls that preserve too few"));
    byId("legend").replaceChildren(...legend);
  }

  drawSpilled() {
    const buttons = this.detail.spilled.map(({ label, value, at, cost }) => {
      const button = element("button", "", label, element("span", "place", ` ${cost}`));
      if (value) button.dataset.value = button.title = value;
      button.addEventListener("click", () => this.goTo(at, true));
      return button;
    });
    byId("spilled").hidden = buttons.length === 0;
    byId("spilled").replaceChildren("Spilled, with the cost of each: ", ...buttons);
  }

  drawHeld() {
    const buttons = this.detail.held.map((name) => {
      const button = element("button", "", this.variables.get(name) ?? name);
      button.dataset.value = button.title = name;
      return button;
    });
    byId("held").replaceChildren("Held at the peak: ", ...buttons);
  }

  /** @param {string} name */
  choose(name) {
    this.chosen = name === this.chosen ? "" : name;
    for (const button of byId("detail").querySelectorAll("button")) {
      button.setAttribute("aria-pressed", String(button.dataset.value === this.chosen));
    }
    const length = this.chosenSegments().reduce((sum, [first, last]) => sum + last - first + 1, 0);
    const variable = this.variables.has(this.chosen) ? ` (${this.variables.get(this.chosen)})` : "";
    byId("choice").textContent = this.chosen
      ? `${this.chosen}${variable} is live at ${count(length, "instruction")}, marked in purple. Escape clears it.`
      : "Choose a value to see its live range. In the listing: ↑ ↓ move, Enter chooses, P goes to the peak.";
    this.draw();
  }

  /** @returns {[number, number][]} */
  chosenSegments() {
    const bounds = this.ranges.get(this.chosen) ?? [];
    return bounds.flatMap((first, position) => (position % 2 === 0 ? [[first, bounds[position + 1]]] : []));
  }

  /** @param {number} instruction @param {boolean} centre */
  goTo(instruction, centre) {
    this.current = Math.max(0, Math.min(this.detail.text.length - 1, instruction));
    const listing = byId("listing");
    const top = this.rowOfInstruction[this.current] * ROW_HEIGHT;
    const nearest = Math.min(Math.max(listing.scrollTop, top + 2 * ROW_HEIGHT - listing.clientHeight), top - ROW_HEIGHT);
    byId("instruction").textContent = [this.detail.text[this.current], this.traffic.get(this.current)].filter(Boolean).join(" · ");
    listing.scrollTop = centre ? top - listing.clientHeight / 2 : nearest;
    this.draw();
  }

  draw() {
    const listing = byId("listing");
    const segments = this.chosenSegments();
    const first = Math.max(0, Math.floor(listing.scrollTop / ROW_HEIGHT) - 20);
    const shown = this.rows.slice(first, first + Math.ceil(listing.clientHeight / ROW_HEIGHT) + 40).map((at, offset) => {
      const row = at < 0 ? this.labelRow(-1 - at) : this.instructionRow(at, this.rows[first + offset - 1] < 0);
      row.classList.toggle("live", segments.some(([start, last]) => start <= at && at <= last));
      row.style.top = `${(first + offset) * ROW_HEIGHT}px`;
      return row;
    });
    byId("rows").replaceChildren(...shown);
    const [top, band] = [this.highest, this.highest / 14];
    this.overlay.replaceChildren(
      shape("path", { class: "range", d: segments.map(([start, last]) => `M${start} ${top}v${-band}H${last + 1}v${band}z`).join("") }),
      shape("path", { class: "cursor", d: `M${this.current + 0.5} 0V${top}` }),
    );
  }

  /** @param {number} block @returns {HTMLElement} */
  labelRow(block) {
    const [name, , depth] = this.detail.blocks[block];
    return element("div", "row label", element("span", "", `${name}:${depth > 0 ? `  loop depth ${depth}` : ""}`));
  }

  /** @param {number} at @param {boolean} startsBlock @returns {HTMLElement} */
  instructionRow(at, startsBlock) {
    const { text, source, lines, classes, live, peak } = this.detail;
    const row = element("div", at === this.current ? "row current" : "row");
    row.dataset.at = String(at);
    if (lines.length > 1) {
      const [place, line] = startsBlock || source[at] !== source[at - 1] ? lines[source[at]] : ["", ""];
      row.append(element("span", "source", element("span", "place", `${place} `), line));
      row.title = lines[source[at]].join(" ");
    }
    const figures = classes.map(([name, counts]) => `${String(counts[at]).padStart(3)} ${name}`).join("");
    const pieces = text[at].split(VALUE_NAME).map((piece, position) => {
      if (position % 2 === 0 || !this.ranges.has(piece)) return piece;
      const value = element("span", piece === this.chosen ? "value chosen" : "value", piece);
      value.dataset.value = piece;
      value.title = this.variables.get(piece) ?? piece;
      return value;
    });
    row.append(element("span", "counts", `${figures}${String(live[at]).padStart(4)} live`), element("span", "code", ...pieces));
    const notes = [this.traffic.get(at), this.calls.get(at), at === peak ? "◀ peak" : ""].filter(Boolean);
    const [before, result] = text[at].split(VALUE_NAME);
    if (before === "" && this.variables.has(result)) row.append(element("span", "name", this.variables.get(result) ?? ""));
    if (notes.length > 0) row.append(element("span", "bad", notes.join(" · ")));
    const fullness = Math.max(0, ...classes.map(([name, counts]) => counts[at] / (this.limitOf(name) ?? this.highest)));
    const over = `rgb(var(--over) / ${0.1 + 0.22 * Math.min(1, Math.max(0, ...classes.map(([, counts]) => counts[at])) / this.highest)})`;
    row.style.background = fullness > 1 || this.calls.has(at) ? over : `rgb(var(--heat) / ${0.3 * fullness ** 2})`;
    return row;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const page = Math.floor(byId("listing").clientHeight / ROW_HEIGHT) - 2;
    /** @type {Record<string, number>} */
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -this.current, End: Number.POSITIVE_INFINITY };
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in steps) this.goTo(this.current + steps[event.key], false);
    else if (event.key.toLowerCase() === "p") this.goTo(this.detail.peak, true);
    else if (event.key === "Enter") {
      const names = [...new Set(this.detail.text[this.current].split(VALUE_NAME))].filter((piece) => this.ranges.has(piece));
      this.choose(names[names.indexOf(this.chosen) + 1] ?? "");
    } else return;
    event.preventDefault();
  }
}

/** @param {Summary} summary @returns {string} */
function linkTo(summary) {
  const name = encodeURIComponent(summary.name);
  return index.modules.length > 1 ? `#${summary.module}/${name}` : `#${name}`;
}

/** @type {FunctionView | undefined} */
let view;
const table = new FunctionTable();

function openLinkedFunction() {
  const position = Math.max(0, index.functions.findIndex((summary) => linkTo(summary) === location.hash));
  const summary = index.functions[position];
  if (!summary) return;
  const stored = document.getElementById(`detail-${position}`)?.textContent;
  /** @type {Detail | undefined} */
  const detail = stored ? JSON.parse(stored) : undefined;
  const { path, triple } = index.modules[summary.module];
  const likelihood = `Estimated: ${summary.spill ? "" : "not "}likely to spill.`;
  const brief = summary.measured ? `Measured: ${summary.spill ? "it spills" : "no spills"}.` : likelihood;
  const full = detail && `${detail.measured && `Measured: ${detail.measured}. `}Estimated: ${detail.verdict}.`;
  const verdict = full ?? `${brief} ${index.leftOut}`;
  document.title = `${summary.short} · irlive`;
  byId("name").textContent = summary.short;
  byId("name").title = summary.display;
  byId("verdict").replaceChildren(element("span", summary.spill ? "bad" : "", verdict), ` · ${count(summary.size, "instruction")} · ${path} · ${triple}`);
  byId("detail").hidden = !detail;
  table.mark(summary);
  view = detail && new FunctionView(summary, detail);
}

function showTotals() {
  const total = index.functions.length;
  const spilling = index.functions.filter((summary) => summary.spill).length;
  const inputs = index.modules.length === 1 ? index.modules[0].path : count(index.modules.length, "module");
  const finding = index.functions.some((summary) => summary.measured) ? "with spills" : "likely to spill";
  const compilers = [...new Set(index.modules.flatMap((module) => module.compiler ?? []))];
  const source = compilers.length === 0 ? "" : `, compiled by ${compilers.join(" and ")}`;
  byId("totals").textContent = `${inputs}: ${count(total, "function")}, ${spilling} ${finding}${source}`;
  const missing = total - document.querySelectorAll('script[id^="detail-"]').length;
  byId("left-out").hidden = missing === 0;
  byId("left-out").textContent = `The IR of ${count(missing, "function")} is left out. ${index.leftOut}`;
  byId("errors").hidden = index.errors.length === 0;
  byId("errors").textContent = index.errors.join("\n");
}

showTotals();
openLinkedFunction();
addEventListener("hashchange", openLinkedFunction);
addEventListener("resize", () => view?.draw());
addEventListener("keydown", (event) => {
  if (event.key === "Escape") view?.choose("");
  if (event.key === "/" && event.target !== table.search) {
    table.search.focus();
    event.preventDefault();
  }
});
byId("listing").addEventListener("scroll", () => view?.draw());
byId("listing").addEventListener("keydown", (event) => view?.onKey(event));
byId("plot").addEventListener("click", (event) => {
  const { left, width } = byId("plot").getBoundingClientRect();
  view?.goTo(Math.floor(((event.clientX - left) / width) * view.detail.text.length), true);
});
byId("detail").addEventListener("click", (event) => {
  const target = /** @type {HTMLElement} */ (event.target);
  const at = /** @type {HTMLElement | null} */ (target.closest(".row"))?.dataset.at;
  if (at !== undefined) view?.goTo(Number(at), false);
  if (target.dataset.value) view?.choose(target.dataset.value);
});
