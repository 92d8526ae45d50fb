import { byId, count, element, heat, highest, index } from "./dom.js";

/**
 * @typedef {import("./types.js").Summary} Summary
 * @typedef {{title: string, basis: string, key: (summary: Summary) => number | string, cell: (summary: Summary) => HTMLElement}} Column
 */

const ROWS_AT_A_TIME = 2000;
const MOST_RANKED = 300;

/** @param {Summary} summary @returns {string} */
export function linkTo(summary) {
  const name = encodeURIComponent(summary.name);
  return index.modules.length > 1 ? `#${summary.module}/${name}` : `#${name}`;
}

/** @param {Summary} summary @param {...(Node | string)} children @returns {HTMLElement} */
function link(summary, ...children) {
  const made = element("a", "", ...children);
  made.setAttribute("href", linkTo(summary));
  made.title = `${summary.display}\n${index.modules[summary.module].path}`;
  return made;
}

/** A name's own part first, and then its type or module, since a narrow list cuts the end.
 * @param {string} name @returns {string} */
function lastOf(name) {
  let plain = name.replace(/ #\d+ .*/, "").replace(/^<(.*) as .*>::/, "$1::");
  while (/\w<[^<>]*>/.test(plain)) plain = plain.replace(/(\w)<[^<>]*>/g, "$1");
  const parts = plain.split("::");
  const own = parts.splice(parts.at(-1)?.startsWith("{") ? -2 : -1).join("::");
  return parts.length > 0 && !name.includes("(") ? `${own} · ${parts.at(-1)}` : name;
}

/** @returns {Summary[]} */
function searched() {
  const query = /** @type {HTMLInputElement} */ (byId("search")).value.toLowerCase();
  return index.functions.filter((summary) => [summary.display, summary.name].some((text) => text.toLowerCase().includes(query)));
}

/** The worst functions, beside whatever else is shown. One link is in the tab order, and arrows reach the rest.
 * @param {Summary | undefined} current */
export function drawRanking(current) {
  const [found, most] = [searched(), highest(index.functions.map((summary) => summary.weight[0]))];
  const hadFocus = byId("ranking").contains(document.activeElement);
  const links = found.slice(0, MOST_RANKED).map((summary, position) => {
    const [weight, text] = summary.weight;
    const made = link(summary, element("span", "weight", text), element("span", "name", lastOf(summary.short)));
    /** @type {HTMLElement} */ (made.firstElementChild).style.background = heat(weight, most);
    made.setAttribute("aria-current", String(summary === current));
    made.tabIndex = summary === current || position === 0 ? 0 : -1;
    return made;
  });
  const rest = found.length > MOST_RANKED ? [element("p", "", `Search finds the other ${count(found.length - MOST_RANKED, "function")}.`)] : [];
  byId("ranking").replaceChildren(...links, ...rest);
  if (hadFocus) links.find((made) => made.getAttribute("aria-current") === "true")?.focus();
}

/** @param {KeyboardEvent} event */
export function moveInRanking(event) {
  const [target, first] = [/** @type {HTMLElement} */ (event.target), byId("ranking").querySelector("a")];
  if (event.key === "Enter" && target === byId("search")) first?.click();
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  const next = target.parentElement !== byId("ranking") ? first : event.key === "ArrowUp" ? target.previousElementSibling : target.nextElementSibling;
  if (next instanceof HTMLElement) next.focus();
  event.preventDefault();
}

/** Every figure of every function, to sort. */
export class FunctionTable {
  constructor() {
    const rank = new Map(index.functions.map((summary, position) => [summary, position]));
    /** @type {Column[]} */
    this.columns = [
      { title: "function", basis: "", key: (summary) => summary.short, cell: (summary) => element("td", "", link(summary, summary.short)) },
      {
        title: "spill",
        basis: index.functions.some((summary) => summary.measured) ? "measured" : "estimated",
        key: (summary) => -(rank.get(summary) ?? 0),
        cell: (summary) => element("td", "", summary.measured ? (summary.spill ? "yes" : "no") : summary.verdict),
      },
      ...FunctionTable.figureColumns(),
    ];
    this.sorted = this.columns[1];
    this.descending = true;
    this.limit = ROWS_AT_A_TIME;
    this.headers = this.columns.map((column) => {
      const button = element("button", "", column.title);
      button.addEventListener("click", () => this.sortBy(column));
      return element("th", "", button);
    });
    byId("functions").firstElementChild?.append(this.basisRow(), element("tr", "", ...this.headers));
    byId("more").addEventListener("click", () => {
      this.limit += ROWS_AT_A_TIME;
      this.draw();
    });
  }

  /** @returns {Column[]} */
  static figureColumns() {
    return index.columns.map(({ title, basis }, position) => ({
      title,
      basis,
      key: (summary) => summary.figures[position]?.[0] ?? -1,
      cell: (summary) => {
        const [value, limit, text] = summary.figures[position] ?? [0, null, "-"];
        return element("td", limit !== null && value > limit ? "over" : "", text);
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

  /** @param {Column} column */
  sortBy(column) {
    this.descending = column === this.sorted ? !this.descending : column !== this.columns[0];
    this.sorted = column;
    this.draw();
  }

  draw() {
    if (byId("table-frame").hidden) return;
    const [found, { key }] = [searched(), this.sorted];
    found.sort((one, other) => (Number(key(one) > key(other)) - Number(key(one) < key(other))) * (this.descending ? -1 : 1));
    const body = document.createDocumentFragment();
    for (const summary of found.slice(0, this.limit)) body.append(element("tr", "", ...this.columns.map((column) => column.cell(summary))));
    byId("functions").lastElementChild?.replaceChildren(body);
    this.headers.forEach((header, position) => {
      const order = this.descending ? "descending" : "ascending";
      header.setAttribute("aria-sort", this.columns[position] === this.sorted ? order : "none");
    });
    byId("more").hidden = found.length <= this.limit;
    byId("more").textContent = `Show more of the ${count(found.length, "function")}`;
  }
}
