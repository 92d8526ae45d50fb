import { byId } from "./dom.js";

const ROW_HEIGHT = 19;
const SPARE_ROWS = 20;

/** A list of which only the rows in sight exist, so that a huge function opens at once. */
export class Pane {
  /** @param {string} id @param {number} length @param {(row: number) => HTMLElement} render */
  constructor(id, length, render) {
    this.frame = byId(id);
    this.rows = /** @type {HTMLElement} */ (this.frame.firstElementChild);
    this.length = length;
    this.render = render;
    this.current = -1;
    byId(`${id}-frame`).hidden = length === 0;
    this.resize(length);
  }

  /** @param {number} length */
  resize(length) {
    this.length = length;
    this.rows.style.height = `${length * ROW_HEIGHT}px`;
  }

  rowsInSight() {
    return Math.floor(this.frame.clientHeight / ROW_HEIGHT);
  }

  /** Scrolls a row into sight, to the middle unless it is near. @param {number} row */
  reveal(row) {
    if (row < 0) return;
    const [top, height, scrolled] = [row * ROW_HEIGHT, this.frame.clientHeight, this.frame.scrollTop];
    const nearest = Math.min(Math.max(scrolled, top + 2 * ROW_HEIGHT - height), top - ROW_HEIGHT);
    this.frame.scrollTop = Math.abs(nearest - scrolled) > 3 * ROW_HEIGHT ? top - height / 2 : nearest;
  }

  draw() {
    const first = Math.max(0, Math.floor(this.frame.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const shown = [];
    for (let at = first; at < Math.min(this.length, first + this.rowsInSight() + 2 * SPARE_ROWS); at++) {
      const row = this.render(at);
      row.dataset.row = String(at);
      row.classList.add("row");
      row.classList.toggle("current", at === this.current);
      row.style.top = `${at * ROW_HEIGHT}px`;
      shown.push(row);
    }
    this.rows.replaceChildren(...shown);
  }

  /** The row that a key moves to, if it is one that moves. @param {string} key @returns {number | undefined} */
  rowAfter(key) {
    const page = this.rowsInSight() - 2;
    /** @type {Record<string, number>} */
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -this.length, End: this.length };
    return key in steps ? Math.max(0, Math.min(this.length - 1, this.current + steps[key])) : undefined;
  }
}
