// @ts-check
// Updating a page in place. A *live part* is an element with `data-live` and an id. It is replaced when the
// server renders it differently, unless someone is working in it. Each update fires a "refresh" event.
import { SCRIPT_HEADERS, createQueue, pageData, queryAll } from "./dom.js";
import { enhance, loadScripts } from "./enhance.js";
import { hasUnsavedChange, restoreUnsaved, stashUnsaved, changedControls } from "./unsaved.js";
import { captureViewState } from "./view_state.js";

const TIMEOUT_MILLISECONDS = 30_000;
/** @type {WeakMap<Element, string>} Each live part as it was served. */
const served = new WeakMap();
/** @type {WeakMap<Element, Element>} The newer version of each part that was in use when it arrived. */
const postponed = new WeakMap();
/** Updates run one at a time, so that an older response never replaces a newer one. */
const enqueue = createQueue();

/**
 * Runs `task` while no update is under way.
 * @template T
 * @param {() => Promise<T>} task
 */
export const betweenUpdates = (task) => enqueue(task);

/** @param {ParentNode} root */
export function recordServedParts(root) {
  for (const part of root.querySelectorAll("[data-live]")) served.set(part, part.outerHTML);
}

/** Returns the page in `response`, ready to be shown. @param {Response} response */
export async function parsePage(response) {
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  recordServedParts(page);
  await loadScripts(page);
  return page;
}

/** @param {Element} part */
const isInUse = (part) =>
  part.querySelector(
    "dialog[open], .menu[open], [aria-busy], [aria-expanded=true], form :is([role=alert], [aria-invalid]):not(dialog *)",
  ) ||
  part.querySelector("details[open] :is(input, textarea):focus") ||
  hasUnsavedChange(part) ||
  changedControls(part).some((control) => control.name !== "ticket" && !control.closest("dialog"));

/**
 * If `data-live` has a value, the part counts as changed only when that value differs. Otherwise its HTML is compared.
 * @param {HTMLElement} part
 * @param {Element} fresh
 */
const hasChanged = (part, fresh) =>
  part.dataset.live
    ? part.dataset.live !== fresh.getAttribute("data-live")
    : served.get(part) !== served.get(fresh);

/** Runs `replace`, and keeps the reader's place and input. @param {() => void} replace */
export function updateInPlace(replace) {
  const restoreViewState = captureViewState({ sameList: true, samePath: true });
  replace();
  restoreUnsaved();
  enhance();
  restoreViewState();
  document.dispatchEvent(new Event("refresh"));
}

/** @param {(part: Element) => Element | null | undefined} freshVersionOf */
function replaceChangedParts(freshVersionOf) {
  for (const part of queryAll("[data-live]", HTMLElement)) {
    const fresh = part.isConnected && freshVersionOf(part);
    if (!fresh) continue;
    postponed.delete(part);
    if (!hasChanged(part, fresh)) continue;
    if (!isInUse(part)) {
      stashUnsaved(part);
      part.replaceWith(fresh);
    } else if (!part.closest("[data-autosave]")) postponed.set(part, fresh);
  }
}

/**
 * Fetches this page again and takes its changed parts. Resolves to false if another page was shown meanwhile.
 * @param {object} options
 * @param {boolean} [options.ticketOnly] Leaves out the list and the counts, which are costly to read.
 * @param {boolean} [options.takesFlash] Uses up the last form's confirmation, which the next page would show.
 * @param {(page: Document) => void} [options.prepare] Runs just before the parts are replaced.
 */
export const refresh = ({ ticketOnly, takesFlash, prepare } = {}) =>
  enqueue(async () => {
    const shown = document.getElementById("page");
    const url = new URL(pageData().here ?? "", location.href);
    if (ticketOnly) url.search += `${url.search && "&"}live=ticket`;
    const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
    const response = await fetch(url, { headers: takesFlash ? {} : SCRIPT_HEADERS, signal });
    if (response.status >= 500) throw new Error(`The refresh failed with status ${response.status}`);
    const page = await parsePage(response);
    if (!shown?.isConnected) return false;
    if (!ticketOnly) document.dispatchEvent(new Event("listread"));
    if (!response.ok) return true;
    updateInPlace(() => {
      prepare?.(page);
      replaceChangedParts((part) => page.getElementById(part.id));
    });
    return true;
  });

function takePostponedParts() {
  const isReady = (/** @type {Element} */ part) => postponed.has(part) && !isInUse(part);
  if (queryAll("[data-live]", HTMLElement).some(isReady)) {
    updateInPlace(() => replaceChangedParts((part) => postponed.get(part)));
  }
}

// A dialog or menu has closed. Neither event bubbles.
document.addEventListener("close", takePostponedParts, true);
document.addEventListener("toggle", takePostponedParts, true);
