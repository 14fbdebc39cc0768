// @ts-check
// Finishes a page that the server rendered: local times, and the scripts that only some pages need.
import { queryAll } from "./dom.js";

/** @type {[string, () => Promise<object>][]} Each script, after the elements that need it. */
const OPTIONAL_SCRIPTS = [
  ["#composer", () => import("./composer.js")],
  ["#composer[data-macro]", () => import("./macros.js")],
  ["#rule", () => import("./rules.js")],
  ["[data-files]", () => import("./uploads.js")],
  ["[data-image]", () => import("./images.js")],
  ["[data-import-upload], #import-status", () => import("./imports.js")],
  ["#side", () => import("./palette.js")],
  ["[data-suggestions]", () => import("./search.js")],
  ["#snooze-dialog", () => import("./snooze.js")],
];
/** @type {Map<string, {restore?: () => void}>} */
const loaded = new Map();
const format = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/**
 * Call this before showing `page`, so that {@link enhance} is done before the next key arrives.
 * @param {Document} page
 */
export async function loadScripts(page) {
  const missing = OPTIONAL_SCRIPTS.filter(
    ([selector]) => !loaded.has(selector) && page.querySelector(selector),
  );
  await Promise.all(missing.map(async ([selector, load]) => loaded.set(selector, await load())));
}

export function enhance() {
  showLocalTimes();
  for (const [selector, script] of loaded) if (document.querySelector(selector)) script.restore?.();
}

function showLocalTimes() {
  for (const time of queryAll("time", HTMLTimeElement)) {
    time["local" in time.dataset ? "textContent" : "title"] = format.format(new Date(time.dateTime));
  }
  for (const badge of queryAll("[data-due]", HTMLElement)) {
    badge.title = `Due ${format.format(new Date(badge.dataset.due ?? ""))}`;
  }
  for (const input of queryAll("input[name=browser_time_zone]", HTMLInputElement)) {
    input.value = format.resolvedOptions().timeZone;
  }
}
