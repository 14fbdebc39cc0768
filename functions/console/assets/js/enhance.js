// @ts-check
// Finishes a page that the server rendered: local times, and the scripts that only some pages need.
//
// Such a script may export `restore`. It is called after each navigation and each live update, so that the script can
// put its own state back into the new elements.
import { queryAll } from "./dom.js";
import { changedControls } from "./unsaved.js";

/** @type {[string, () => Promise<object>][]} Each script, after the elements that need it. */
const OPTIONAL_SCRIPTS = [
  ["#composer", () => import("./composer.js")],
  ["#composer[data-macro]", () => import("./macros.js")],
  ["[data-articles]", () => import("./article_links.js")],
  ["[data-article]", () => import("./article_editor.js")],
  ["[data-suggest-articles]", () => import("./article_suggestions.js")],
  ["#logo-file", () => import("./logo.js")],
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

/** The first page is usable before its scripts arrive. They get the events that they missed meanwhile. */
export async function enhanceFirstPage() {
  await loadScripts(document);
  // A field that has been left must not open its suggestions.
  const edited = changedControls(document).filter((control) => control.matches("textarea, select, :focus"));
  const withFiles = queryAll("[type=file]", HTMLInputElement).filter(({ files }) => files?.length);
  enhance();
  for (const control of edited) control.dispatchEvent(new InputEvent("input", { bubbles: true }));
  for (const input of withFiles) input.dispatchEvent(new Event("change", { bubbles: true }));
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
