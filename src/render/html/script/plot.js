import { byId, highest } from "./dom.js";

const PLOT_POINTS = 1200;

/** @param {string} tag @param {Record<string, string | number>} attributes @returns {SVGElement} */
function shape(tag, attributes) {
  const made = /** @type {SVGElement} */ (document.createElementNS(byId("plot").namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** The estimated pressure along the IR, with its loops shaded and a tick for each spill. */
export class Plot {
  /** @param {import("./types.js").Summary} summary @param {import("./types.js").Ir} ir */
  constructor({ pressure }, { classes, blocks, text, traffic }) {
    const length = text.length;
    const top = Math.max(1, highest(classes.flatMap(([name]) => [pressure[name].peak, pressure[name].limit ?? 0]))) * 1.08;
    this.top = top;
    this.overlay = shape("g", {});
    const plot = byId("plot");
    plot.setAttribute("viewBox", `0 0 ${length} ${top}`);
    plot.replaceChildren();
    for (let first = 0, next = 1; first < blocks.length; first = next++) {
      const [, start, depth] = blocks[first];
      while (blocks[next]?.[2] === depth) next++;
      const width = (blocks[next]?.[1] ?? length) - start;
      if (depth > 0) plot.append(shape("rect", { class: "loop", x: start, width, height: top, opacity: Math.min(0.4, depth * 0.1) }));
    }
    const stride = Math.ceil(length / PLOT_POINTS);
    classes.forEach(([name, counts], series) => {
      let path = `M0 ${top}`;
      for (let at = 0; at < length; at += stride) path += `V${top - highest(counts.slice(at, at + stride))}H${at + stride}`;
      plot.append(shape("path", { class: `curve series-${series}`, d: path }));
      const { limit } = pressure[name];
      if (limit !== null) plot.append(shape("path", { class: `limit series-${series}`, d: `M0 ${top - limit}H${length}` }));
    });
    const ticks = traffic.map(([at]) => `M${at + 0.5} ${top}v${-top / 6}`);
    plot.append(shape("path", { class: "traffic", d: ticks.join("") }), this.overlay);
  }

  /** @param {[number, number][]} segments @param {number} instruction */
  mark(segments, instruction) {
    const band = this.top / 10;
    this.overlay.replaceChildren(
      shape("path", { class: "range", d: segments.map(([start, last]) => `M${start} 0v${band}H${last + 1}v${-band}z`).join("") }),
      shape("path", { class: "cursor", d: `M${instruction + 0.5} 0V${this.top}` }),
    );
  }
}
