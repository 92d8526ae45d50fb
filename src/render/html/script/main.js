import { byId, count, element, index } from "./dom.js";
import { FunctionTable, drawRanking, linkTo, moveInRanking } from "./functions.js";
import { FunctionView } from "./view.js";

/** @type {FunctionView | undefined} */
let view;
/** @type {import("./types.js").Summary | undefined} */
let opened;
const table = new FunctionTable();

function openLink() {
  const isTable = location.hash === "#/all";
  const position = Math.max(0, index.functions.findIndex((summary) => linkTo(summary) === location.hash));
  opened = isTable ? undefined : index.functions[position];
  const stored = opened && document.getElementById(`detail-${position}`)?.textContent;
  /** @type {import("./types.js").Detail | undefined} */
  const detail = stored ? JSON.parse(stored) : undefined;
  byId("table-frame").hidden = !isTable;
  byId("heading").hidden = !opened;
  byId("detail").hidden = !detail;
  table.draw();
  drawRanking(opened);
  if (opened) showHeading(opened, detail);
  view = opened && detail && new FunctionView(opened, detail);
}

/** @param {import("./types.js").Summary} summary @param {import("./types.js").Detail | undefined} detail */
function showHeading(summary, detail) {
  const { path, triple } = index.modules[summary.module];
  const brief = summary.measured ? `Measured: ${summary.spill ? "it spills" : "no spills"}.` : `Estimated spills: ${summary.verdict}.`;
  const full = detail && (detail.measured ? `Measured: ${detail.measured}. ${detail.recorded ?? ""}` : `Estimated: ${detail.verdict}.`);
  document.title = `${summary.short} · irlive`;
  byId("name").replaceChildren(element("span", "", summary.short), element("small", "", `${detail?.place ?? path} · ${triple}`));
  byId("name").title = summary.display;
  byId("verdict").textContent = full ?? `${brief} ${index.leftOut}`;
}

function showTotals() {
  const total = index.functions.length;
  const spilling = index.functions.filter((summary) => summary.spill).length;
  const paths = new Set(index.modules.map((module) => module.path));
  const inputs = paths.size === 1 ? index.modules[0].path : count(paths.size, "input");
  const isMeasured = index.functions.some((summary) => summary.measured);
  const compilers = [...new Set(index.modules.flatMap((module) => module.compiler ?? []))];
  const source = compilers.length === 0 ? "" : `, compiled by ${compilers.join(" and ")}`;
  byId("totals").textContent = `${inputs}: ${count(total, "function")}, ${spilling} ${isMeasured ? "with spills" : "likely to spill"}${source}.`;
  const [headline, ...caveats] = index.run;
  byId("run").hidden = headline === undefined;
  byId("run").replaceChildren(element("summary", "", headline ?? ""), caveats.join(" "));
  const cost = isMeasured ? "Spills and reloads in one call, measured" : "Will it spill? Estimated";
  byId("ranked-by").textContent = index.run.length > 0 ? "Spills and reloads, as a part of the run" : cost;
  const missing = total - document.querySelectorAll('script[id^="detail-"]').length;
  byId("left-out").hidden = missing === 0;
  byId("left-out").textContent = `The code of ${count(missing, "function")} is left out. ${index.leftOut}`;
  byId("errors").hidden = index.errors.length === 0;
  byId("errors").textContent = index.errors.join("\n");
}

showTotals();
openLink();
addEventListener("hashchange", openLink);
addEventListener("resize", () => view?.draw());
addEventListener("keydown", (event) => {
  if (event.key === "Escape") view?.chooseValue("");
  if (event.key === "/" && event.target !== byId("search")) {
    byId("search").focus();
    event.preventDefault();
  }
});
byId("search").addEventListener("input", () => {
  drawRanking(opened);
  table.draw();
});
byId("ranking").parentElement?.addEventListener("keydown", moveInRanking);
for (const pane of /** @type {const} */ (["source", "assembly", "ir"])) {
  byId(pane).addEventListener("scroll", () => view?.panes[pane].draw());
  byId(pane).addEventListener("keydown", (event) => view?.onKey(pane, event));
}
byId("plot").addEventListener("click", (event) => {
  const { left, width } = byId("plot").getBoundingClientRect();
  view?.goToInstruction(Math.floor(((event.clientX - left) / width) * view.detail.ir.text.length));
});
byId("detail").addEventListener("click", (event) => {
  if (event.target instanceof HTMLElement) view?.onClick(event.target);
});
