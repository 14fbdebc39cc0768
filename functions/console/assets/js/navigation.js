// @ts-check
// Navigation without a reload, which keeps the WebSocket and unsaved input. Each new page fires a "page"
// event.
import { pageData, closestTarget, queryAll } from "./dom.js";
import { enhance, enhanceFirstPage } from "./enhance.js";
import { parsePage, recordServedParts } from "./live_parts.js";
import { bufferKeysDuring } from "./key_buffer.js";
import { carryOverUnsavedFields, stashUnsaved, restoreUnsaved } from "./unsaved.js";
import { captureViewState } from "./view_state.js";

/** @typedef {{page: Document, ok: boolean}} FetchedPage */

/** Counts navigations, so that a late response to an earlier one is dropped. */
let latestNavigation = 0;

/**
 * @param {Response} response
 * @returns {Promise<FetchedPage>}
 */
export const readPage = async (response) => ({ page: await parsePage(response), ok: response.ok });

/** @param {string} url */
export const fetchPage = async (url) => readPage(await fetch(url));

/**
 * Shows the page that `load` gives, unless another navigation starts first. Resolves to whether it did.
 * @param {() => Promise<FetchedPage>} load
 */
export async function showPage(load) {
  const navigation = ++latestNavigation;
  const fetched = await load();
  if (navigation === latestNavigation) swap(fetched);
  return navigation === latestNavigation;
}

/** @param {FetchedPage} fetched */
function swap({ page, ok }) {
  const [old, fresh] = [document, page].map((root) => root.getElementById("page"));
  if (!old || !fresh) throw new Error("The answer is not a page");
  const from = new URL(old.dataset.here ?? "", location.href);
  const to = new URL(fresh.dataset.here ?? "", location.href);
  const samePath = from.pathname === to.pathname;
  const dialog = old.querySelector("dialog[open]:not(:has([aria-busy])):not([aria-busy] *)");
  if (dialog && samePath && ok) page.getElementById(dialog.id)?.setAttribute("open", "");

  const restoreViewState = captureViewState({ sameList: from.search === to.search, samePath });
  stashUnsaved(old);
  old.replaceWith(fresh);
  if (samePath) carryOverUnsavedFields(old);
  restoreUnsaved();
  enhance();
  restoreViewState();

  history[to.href === location.href || !ok ? "replaceState" : "pushState"](null, "", to);
  document.title = page.title;
  document.getElementById("toast")?.replaceChildren(...page.querySelectorAll("#toast p"));
  if (!samePath) scrollTo(0, 0);
  document.dispatchEvent(new Event("page"));
}

/** @param {string} url */
export function navigate(url) {
  const isLeaving = new URL(url, location.href).pathname !== location.pathname;
  return bufferKeysDuring(isLeaving, () => showPage(() => fetchPage(url)).then(() => true)).catch(() =>
    location.assign(url),
  );
}

/** @param {MouseEvent} event */
function followLink(event) {
  const link = closestTarget(event, "a[href]:not([data-native], [target])", HTMLAnchorElement);
  const isModified = event.metaKey || event.ctrlKey || event.shiftKey || event.altKey;
  if (link?.origin !== location.origin || isModified || event.defaultPrevented) return;
  event.preventDefault();
  navigate(link.href);
}

export function start() {
  recordServedParts(document);
  // A rejected form is shown at its POST URL, which cannot be reloaded.
  history.replaceState(null, "", (pageData().here ?? "") + location.hash);
  for (const box of queryAll("[data-scroll=end]", HTMLElement)) box.scrollTop = box.scrollHeight;
  addEventListener(
    "popstate",
    () => location.pathname + location.search === pageData().here || navigate(location.href),
  );
  // On the window, so that any other listener can cancel the click first.
  addEventListener("click", followLink);
  bufferKeysDuring(false, async () => {
    await enhanceFirstPage();
    document.dispatchEvent(new Event("page"));
    return true;
  });
}
