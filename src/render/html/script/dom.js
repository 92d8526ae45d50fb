// Users' text reaches the page through text nodes only, never as markup.

/** @param {string} id @returns {HTMLElement} */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {string} tag @param {string} className @param {...(Node | string)} children @returns {HTMLElement} */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** @param {number} number @param {string} noun @returns {string} */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** Colour means cost, and nothing else has any. @param {number} weight @param {number} most @returns {string} */
export function heat(weight, most) {
  return weight > 0 ? `rgb(var(--cost) / ${0.06 + 0.4 * Math.min(1, weight / most) ** 0.7})` : "";
}

/** @param {number[]} numbers @returns {number} */
export function highest(numbers) {
  return numbers.reduce((most, number) => Math.max(most, number), 0);
}

/** @type {import("./types.js").Index} */
export const index = JSON.parse(byId("index").textContent ?? "");
