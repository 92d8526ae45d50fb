// Uses the page as a person would, and leaves what it saw on the body for the test to read.
(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const texts = (selector) => all(selector).map((found) => found.textContent);
  const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
  const follow = async (action) => {
    const opened = new Promise((resolve) => addEventListener("hashchange", resolve));
    action();
    await opened;
  };
  const has = (selector, text) => texts(selector).some((own) => own.includes(text));
  const rowWith = (pane, text) => all(`#${pane} .row`).find((row) => row.textContent.includes(text));
  const facts = { linked: texts("#name span")[0], ranked: texts("#ranking .name") };

  await follow(() => all("h1 a")[0].click());
  const byLive = all("#functions th button").at(-1);
  byLive.click();
  byLive.click();
  facts.sortedAscending = texts("#functions tbody a");

  press("/");
  document.activeElement.value = "IMG";
  document.activeElement.dispatchEvent(new Event("input"));
  facts.searched = texts("#ranking .name");
  await follow(() => press("Enter"));
  facts.opened = texts("#name span")[0];
  facts.images = all("img").length;
  facts.showsSourceLine = has("#source", "tick(i); // <" + "/script><!" + "--<" + "script>");
  facts.plot = { curves: all("#plot .curve").length, limits: all("#plot .limit").length, loops: all("#plot .loop").length };

  rowWith("source", "tick(i)").click();
  facts.lineLights = [has("#assembly .lit", "tick"), has("#ir .lit", "@tick"), has("#assembly .lit", "ret")];
  rowWith("assembly", "ret").click();
  facts.instructionLights = [has("#source .lit", "return kept"), has("#ir .lit", "ret "), has("#source .lit", "tick(i)")];
  all("#costliest button")[0].click();
  facts.variableLights = [has("#source .chosen", "kept"), has("#assembly .live", "reload kept"), has("#ir .live", "@tick")];
  facts.coloured = all("#assembly .row").every((row) => (row.style.backgroundColor !== "") === /spill|reload/.test(row.textContent));

  press("Escape");
  all("#ir")[0].focus();
  press("Home");
  press("ArrowDown");
  press("Enter");
  facts.chosenByKeys = texts("#choice")[0].includes(" is live at ") && all("#ir .live").length > 0;
  press("Escape");
  facts.liveRowsAfterEscape = all(".row.live").length;

  const brightness = Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]);
  document.body.dataset.seen = encodeURIComponent(JSON.stringify({ facts, brightness }));
})();
