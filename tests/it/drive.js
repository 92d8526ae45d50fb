// Uses the page as a person would, and leaves what it saw on the body for the test to read.
(async () => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const rows = () => all("#functions tbody a").map((link) => link.textContent);
  const press = (key) => document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true, cancelable: true }));
  const facts = { linked: all("#name")[0].textContent, rows: rows() };

  const byLive = all("#functions th button").at(-1);
  byLive.click();
  byLive.click();
  facts.sortedAscending = rows();

  press("/");
  document.activeElement.value = "IMG";
  document.activeElement.dispatchEvent(new Event("input"));
  facts.searched = rows();
  const opened = new Promise((resolve) => addEventListener("hashchange", resolve));
  press("Enter");
  await opened;
  facts.opened = all("#name")[0].textContent;
  facts.images = all("img").length;
  facts.showsSourceLine = all("#listing")[0].textContent.includes("tick(i); // <" + "/script><!" + "--<" + "script>");
  facts.plot = { curves: all("#plot .curve").length, limits: all("#plot .limit").length, loops: all("#plot .loop").length };

  facts.liveRowsBefore = all(".row.live").length;
  all("#listing")[0].focus();
  press("Home");
  press("Enter");
  press("Enter");
  facts.chosenByKeys = all("#choice")[0].textContent.startsWith("%0 (kept) is live") && all(".row.live").length === all(".row:not(.label)").length;
  press("Escape");
  facts.liveRowsAfterEscape = all(".row.live").length;

  const brightness = Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]);
  document.body.dataset.seen = encodeURIComponent(JSON.stringify({ facts, brightness }));
})();
