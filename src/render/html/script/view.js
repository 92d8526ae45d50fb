import { byId, count, element, heat, highest } from "./dom.js";
import { Pane } from "./pane.js";
import { Plot } from "./plot.js";

/** @typedef {"source" | "assembly" | "ir"} PaneName */

const VALUE_NAME = /(%(?:"[^"]*"|[-\w$.]+))/;
const MOST_LEADING = 6;
const MOST_LABELS = 4;

/** Deep nesting would otherwise push the code out of its pane. @param {string} text @returns {string} */
function withHalfIndent(text) {
  return text.replace(/(?<=^ {8}) +/, (indent) => indent.slice(indent.length / 2));
}

/** One function: its source, assembly and IR. What is chosen in one pane is lit in the others. */
export class FunctionView {
  /** @param {import("./types.js").Summary} summary @param {import("./types.js").Detail} detail */
  constructor(summary, detail) {
    const { source, assembly, ir } = detail;
    this.summary = summary;
    this.detail = detail;
    this.names = new Map(ir.names);
    this.traffic = new Map(ir.traffic.map(([at, words, weight]) => [at, { words, weight }]));
    this.calls = new Map(ir.calls.map(([at, name, held, preserved]) => [at, `${held}/${preserved} ${name} across`]));
    /** For each row of the IR an instruction or, as -1 - index, a block's label. @type {number[]} */
    this.irRows = [];
    /** @type {Map<string, number[]>} */
    this.ranges = new Map();
    this.readIr();
    /** The calls whose inlined code is unfolded. */
    this.unfolded = new Set(source.flatMap(([, , , , , , , [own, total]], row) => (total[0] > own[0] ? [row] : [])));
    /** For each row of the source a line or, as -1 - index, the name of an inlined function. @type {number[]} */
    this.sourceRows = [];
    this.fold();
    this.most = {
      source: highest(source.map((row) => row[7][0][0])),
      assembly: highest(assembly.map((row) => row[6])),
      ir: highest(ir.traffic.map((entry) => entry[2])),
    };
    /** @type {{line: number | null, instruction: number | null, variable: number, values: string[]}} */
    this.chosen = { line: null, instruction: null, variable: -1, values: [] };
    this.panes = {
      source: new Pane("source", this.sourceRows.length, (row) => this.sourceRow(this.sourceRows[row])),
      assembly: new Pane("assembly", assembly.length, (row) => this.assemblyRow(row)),
      ir: new Pane("ir", this.irRows.length, (row) => this.irRow(this.irRows[row])),
    };
    this.plot = new Plot(summary, ir);
    this.drawHeading();
    const costliest = assembly.findIndex((row) => row[6] > 0 && row[6] === this.most.assembly);
    if (costliest >= 0) this.goTo("assembly", costliest);
    else this.goToInstruction(ir.peak);
  }

  readIr() {
    const { text, blocks, ranges } = this.detail.ir;
    let block = 0;
    text.forEach((line, at) => {
      if (blocks[block]?.[1] === at) this.irRows.push(-1 - block++);
      this.irRows.push(at);
      const [before, result] = line.split(VALUE_NAME);
      if (before === "") this.ranges.set(result, [at, text[at + 1]?.split(VALUE_NAME).includes(result) ? at + 1 : at]);
    });
    for (const [name, bounds] of ranges) this.ranges.set(name, bounds);
  }

  fold() {
    /** @type {boolean[]} */
    const isShown = [];
    this.sourceRows = this.detail.source.flatMap(([, , parent, starts], row) => {
      isShown[row] = parent === null || (isShown[parent] && this.unfolded.has(parent));
      return isShown[row] ? (starts ? [-1 - row, row] : [row]) : [];
    });
    this.panes?.source.resize(this.sourceRows.length);
  }

  /** A line, and the calls that it was inlined through. @param {number | null} line @returns {number[]} */
  withCalls(line) {
    return line === null ? [] : [line, ...this.withCalls(this.detail.source[line][2])];
  }

  drawHeading() {
    const { variables, focus, ir, overheads, isProfiled } = this.detail;
    const buttons = variables.slice(0, MOST_LEADING).map(({ label, weight, text }, variable) => {
      const button = element("button", "", element("b", "", text), " ", label);
      button.style.background = heat(weight, variables[0].weight);
      button.dataset.variable = String(variable);
      return button;
    });
    const held = ir.held.slice(0, 4 * MOST_LEADING).map((name) => {
      const button = element("button", "", this.names.get(name) ?? name);
      button.dataset.value = button.title = name;
      return button;
    });
    const rest = variables.length > MOST_LEADING ? ` and ${variables.length - MOST_LEADING} more` : "";
    const lead = `Spilled${focus ? `, most in the loop at ${focus}` : ""}: `;
    byId("costliest").replaceChildren(...(buttons.length > 0 ? [lead, ...buttons, rest] : ["Held at the peak: ", ...held]));
    byId("overheads").textContent = overheads.join(" ");
    const [unit, classes] = [isProfiled ? "part of the run" : "measured cost", ir.classes.map(([name]) => name).join(" and ")];
    byId("source-margin").textContent = `${unit} · estimated ${classes} in use · line`;
    byId("assembly-margin").textContent = `${unit} · line · a bar for each loop`;
    byId("ir-margin").textContent = `estimated ${classes} · exact live; the plot has the limits dashed and the loops shaded`;
  }

  /** @param {PaneName} pane @param {number} row */
  goTo(pane, row) {
    const { assembly, sourceRows } = this.detail;
    const at = pane === "source" ? this.sourceRows[row] : pane === "ir" ? this.irRows[row] : (assembly[row][4] ?? -1);
    this.chosen.instruction = pane === "source" || at < 0 ? null : at;
    this.chosen.line = at < 0 ? null : pane === "source" ? at : sourceRows[at];
    for (const other of Object.values(this.panes)) other.current = other === this.panes[pane] ? row : -1;
    this.panes[pane].reveal(row);
    this.revealChosen(pane);
    this.draw();
  }

  /** @param {number} instruction */
  goToInstruction(instruction) {
    this.goTo("ir", this.irRows.indexOf(Math.max(0, Math.min(this.detail.ir.text.length - 1, instruction))));
  }

  /** @param {PaneName} from */
  revealChosen(from) {
    const { assembly } = this.detail;
    if (from !== "source") {
      const rows = this.withCalls(this.chosen.line).map((line) => this.sourceRows.indexOf(line));
      this.panes.source.reveal(rows.find((row) => row >= 0) ?? -1);
    }
    if (from !== "assembly") {
      // Of a line's many instructions, the costliest is the one to see.
      const lit = assembly.flatMap((row, position) => (this.isLit(row[4]) ? [position] : []));
      this.panes.assembly.reveal(lit.reduce((best, row) => (assembly[row][6] > assembly[best][6] ? row : best), lit[0] ?? -1));
    }
    if (from !== "ir") this.panes.ir.reveal(this.irRows.findIndex((at) => at >= 0 && this.isLit(at)));
  }

  /** @param {number | null} at @returns {boolean} */
  isLit(at) {
    const { line, instruction } = this.chosen;
    if (at === null || instruction !== null) return at !== null && at === instruction;
    return line !== null && this.withCalls(this.detail.sourceRows[at]).includes(line);
  }

  /** @param {number} variable @param {boolean} goesThere */
  chooseVariable(variable, goesThere) {
    const isNew = variable >= 0 && variable !== this.chosen.variable;
    this.chosen.variable = isNew ? variable : -1;
    this.chosen.values = isNew ? this.detail.variables[variable].values : [];
    const own = this.detail.assembly.flatMap((row, position) => (row[5].includes(variable) ? [[row[6], position]] : []));
    own.sort((one, other) => other[0] - one[0]);
    if (isNew && goesThere && own.length > 0) this.goTo("assembly", own[0][1]);
    else this.draw();
  }

  /** @param {string} name */
  chooseValue(name) {
    const isNew = name !== "" && this.chosen.values.join() !== name;
    this.chosen.values = isNew ? [name] : [];
    this.chosen.variable = isNew ? this.detail.variables.findIndex(({ values }) => values.includes(name)) : -1;
    this.draw();
  }

  draw() {
    const { values, variable, instruction } = this.chosen;
    const bounds = values.flatMap((name) => this.ranges.get(name) ?? []);
    /** @type {[number, number][]} */
    this.segments = bounds.flatMap((first, position) => (position % 2 === 0 ? [[first, bounds[position + 1]]] : []));
    /** @type {Set<number>} */
    const live = new Set();
    for (const [first, last] of this.segments) for (let at = first; at <= last; at++) live.add(at);
    this.live = live;
    this.liveLines = new Set([...live].flatMap((at) => this.withCalls(this.detail.sourceRows[at])));
    for (const pane of Object.values(this.panes)) pane.draw();
    this.plot.mark(this.segments, instruction ?? -1);
    for (const button of byId("costliest").querySelectorAll("button")) {
      button.setAttribute("aria-pressed", String(button.dataset.variable === String(variable) || values.includes(button.dataset.value ?? "")));
    }
    const label = this.detail.variables[variable]?.label ?? this.names.get(values[0]) ?? values[0];
    const range = live.size > 0 ? ` is live at ${count(live.size, "instruction")} of the IR, marked at the left` : " is marked in the assembly";
    byId("choice").textContent = label
      ? `${label}${range}. Escape clears it.`
      : "Choose a line, a variable or an instruction to light it in the other panes. Arrows move, and ▸ unfolds inlined code.";
  }

  /** @param {string} verb @param {number[]} variables @returns {(Node | string)[]} */
  listOf(verb, variables) {
    const shown = variables.filter((variable, position) => position < MOST_LABELS || variable === this.chosen.variable);
    const words = shown.flatMap((variable, position) => {
      const word = element("span", variable === this.chosen.variable ? "value chosen" : "value", this.detail.variables[variable].label);
      word.dataset.variable = String(variable);
      return [position === 0 ? `  ${verb} ` : ", ", word];
    });
    return shown.length < variables.length ? [...words, ` and ${variables.length - shown.length} more`] : words;
  }

  /** @param {number[]} counts @returns {HTMLElement[]} */
  registersOf(counts) {
    return this.detail.ir.classes.map(([name], position) => {
      const isOver = counts[position] > (this.summary.pressure[name].limit ?? Number.POSITIVE_INFINITY);
      return element("span", isOver ? "count over" : "count", String(counts[position] ?? ""));
    });
  }

  /** @param {number} at @returns {HTMLElement} */
  sourceRow(at) {
    const position = at < 0 ? -1 - at : at;
    const [line, text, , starts, registers, spills, reloads, [own, total]] = this.detail.source[position];
    const bars = element("span", "faint", "│ ".repeat(this.withCalls(position).length - 1));
    if (at < 0) return element("div", "", element("span", "weight"), ...this.registersOf([]), element("span", "line"), element("span", "fold"), bars, element("i", "faint", starts ?? ""));
    const canFold = this.detail.source[at + 1]?.[2] === at;
    const [weight, weightText] = this.unfolded.has(at) ? own : total;
    const fold = element("span", "fold", canFold ? (this.unfolded.has(at) ? "▾" : "▸") : "");
    const notes = element("span", "note", ...this.listOf("reloads", reloads), ...this.listOf("spills", spills));
    const row = element("div", "", element("span", "weight", weightText), ...this.registersOf(registers), element("span", "line", String(line)), fold, bars, withHalfIndent(text), notes);
    row.style.backgroundColor = heat(weight, this.most.source);
    row.classList.toggle("lit", this.withCalls(this.chosen.line).includes(at));
    row.classList.toggle("live", this.liveLines?.has(at) ?? false);
    return row;
  }

  /** @param {number} position @returns {HTMLElement} */
  assemblyRow(position) {
    const [text, role, depth, line, instruction, variables, weight, weightText] = this.detail.assembly[position];
    const margin = [element("span", "weight", weightText), element("span", "line", role ? String(line ?? "") : ""), element("span", "faint", ` ${"│".repeat(depth)} `)];
    if (role === null) return element("div", "", ...margin, element("b", "", text), element("span", "faint", depth > 0 && line ? `  in the loop on line ${line}` : ""));
    const isNamed = variables.length > 0;
    const isMarked = role === "spill" || role === "reload" || (role === "copy" && depth > 0);
    const note = element("span", "note", ...(isNamed ? this.listOf(role, variables) : [isMarked ? `  ${role}` : ""]));
    const row = element("div", "", ...margin, `  ${text}`, note);
    row.style.backgroundColor = heat(weight, this.most.assembly);
    row.classList.toggle("lit", this.isLit(instruction));
    row.classList.toggle("live", variables.includes(this.chosen.variable));
    return row;
  }

  /** @param {number} at @returns {HTMLElement} */
  irRow(at) {
    const { text, classes, live, peak, blocks } = this.detail.ir;
    if (at < 0) return element("div", "", element("b", "", `${blocks[-1 - at][0]}:`), element("span", "faint", blocks[-1 - at][2] > 0 ? `  loop depth ${blocks[-1 - at][2]}` : ""));
    const pieces = text[at].split(VALUE_NAME).map((piece, position) => {
      if (position % 2 === 0 || !this.ranges.has(piece)) return piece;
      const value = element("span", this.chosen.values.includes(piece) ? "value chosen" : "value", piece);
      value.dataset.value = piece;
      value.title = this.names.get(piece) ?? piece;
      return value;
    });
    const [before, result] = text[at].split(VALUE_NAME);
    const name = before === "" && this.names.has(result) ? `= ${this.names.get(result)}` : "";
    const notes = [name, this.traffic.get(at)?.words, this.calls.get(at), at === peak ? "◀ peak" : ""].filter(Boolean);
    const counts = [...this.registersOf(classes.map(([, held]) => held[at])), element("span", "count", String(live[at]))];
    const row = element("div", "", ...counts, "  ", ...pieces, element("span", "note", `  ${notes.join(" · ")}`));
    row.style.backgroundColor = heat(this.traffic.get(at)?.weight ?? 0, this.most.ir);
    row.classList.toggle("lit", this.isLit(at));
    row.classList.toggle("live", this.live?.has(at) ?? false);
    return row;
  }

  /** What Enter does on a row. @param {PaneName} pane */
  activate(pane) {
    const row = this.panes[pane].current;
    if (pane === "source") {
      if (!this.unfolded.delete(this.sourceRows[row])) this.unfolded.add(this.sourceRows[row]);
      this.fold();
      this.draw();
    } else if (pane === "assembly") {
      this.chooseVariable(this.detail.assembly[row]?.[5][0] ?? -1, false);
    } else {
      const names = [...new Set((this.detail.ir.text[this.irRows[row]] ?? "").split(VALUE_NAME))].filter((piece) => this.ranges.has(piece));
      this.chooseValue(names[names.indexOf(this.chosen.values[0]) + 1] ?? "");
    }
  }

  /** @param {PaneName} pane @param {KeyboardEvent} event */
  onKey(pane, event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const row = this.panes[pane].rowAfter(event.key);
    if (row !== undefined) this.goTo(pane, row);
    else if (event.key.toLowerCase() === "p") this.goToInstruction(this.detail.ir.peak);
    else if (event.key === "Enter") this.activate(pane);
    else return;
    event.preventDefault();
  }

  /** @param {HTMLElement} target */
  onClick(target) {
    const pane = /** @type {PaneName | undefined} */ (target.closest(".pane")?.id);
    const row = /** @type {HTMLElement | null} */ (target.closest(".row"))?.dataset.row;
    const { value, variable } = (target.closest("button") ?? target).dataset;
    if (pane && row !== undefined) this.goTo(pane, Number(row));
    if (target.classList.contains("fold")) this.activate("source");
    if (variable !== undefined) this.chooseVariable(Number(variable), !pane);
    if (value !== undefined) this.chooseValue(value);
  }
}
