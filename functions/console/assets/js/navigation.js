// @ts-check
// Navigation without a reload, which keeps the WebSocket and unsaved input. Each new page fires a "page"
// event.
import { queryAll, pageData, closestTarget } from "./dom.js";
import { changedControls, stashUnsaved, restoreUnsaved } from "./unsaved.js";

/** @type {WeakMap<Element, string>} Each live part as it was served. */
const served = new WeakMap();
/** Counts visits, so that a late answer to an earlier one is dropped. */
let latestNavigation = 0;

/** @param {ParentNode} root */
function recordServedParts(root) {
  for (const part of root.querySelectorAll("[data-live]")) served.set(part, part.outerHTML);
}

/** @param {Element} box */
const isAtEnd = (box) => box.scrollHeight - box.scrollTop - box.clientHeight < 40;

/**
 * Runs `swap`, and puts ticks, focus and scroll positions back.
 * @param {() => void} swap
 * @param {boolean} sameList
 */
function preservingViewState(swap, sameList) {
  const checkboxes = () => queryAll("[name=ticket][type=checkbox]", HTMLInputElement);
  const checkedValues = checkboxes()
    .filter((checkbox) => checkbox.checked && sameList)
    .map((checkbox) => checkbox.value);
  const boxes = queryAll("[data-scroll]", HTMLElement).filter((box) => sameList || box.id !== "rows");
  const scrollTops = new Map(
    boxes.filter((box) => !box.dataset.scroll || !isAtEnd(box)).map((box) => [box.id, box.scrollTop]),
  );
  const [id, href] = ["id", "href"].map((name) => document.activeElement?.getAttribute(name));
  swap();
  restoreUnsaved();
  for (const checkbox of checkboxes()) checkbox.checked = checkedValues.includes(checkbox.value);
  for (const box of queryAll("[data-scroll]", HTMLElement)) {
    box.scrollTop = scrollTops.get(box.id) ?? (box.dataset.scroll ? box.scrollHeight : 0);
  }
  if (document.activeElement === document.body) {
    const link = queryAll("#page a", HTMLElement).find((link) => link.getAttribute("href") === href);
    (document.getElementById(id ?? "") ?? link)?.focus({ preventScroll: true });
  }
}

/** @param {Response} response */
async function parse(response) {
  const next = new DOMParser().parseFromString(await response.text(), "text/html");
  recordServedParts(next);
  return next;
}

/**
 * @param {Response} response
 */
export async function showPage(response, navigation = ++latestNavigation) {
  const next = await parse(response);
  const [old, fresh] = [document, next].map((root) => root.getElementById("page"));
  if (navigation !== latestNavigation) return;
  if (!old || !fresh) throw new Error(`No page in an answer with status ${response.status}`);
  const from = new URL(old.dataset.here ?? "", location.href);
  const to = new URL(fresh.dataset.here ?? "", location.href);
  const isSamePath = from.pathname === to.pathname;
  const dialog =
    isSamePath &&
    response.ok &&
    old.querySelector("dialog[open]:not(:has([aria-busy])):not([aria-busy] *)")?.id;
  if (dialog) next.getElementById(dialog)?.setAttribute("open", "");
  stashUnsaved(old);
  preservingViewState(() => old.replaceWith(fresh), from.search === to.search);
  history[to.href === location.href || !response.ok ? "replaceState" : "pushState"](null, "", to);
  document.title = next.title;
  document.getElementById("toast")?.replaceChildren(...next.querySelectorAll("#toast p"));
  if (!isSamePath) scrollTo(0, 0);
  document.dispatchEvent(new Event("page"));
}

/**
 * @param {string} url
 */
export async function navigate(url) {
  const navigation = ++latestNavigation;
  try {
    await showPage(await fetch(url), navigation);
  } catch {
    location.assign(url);
  }
}

/** Fetches the page again, and takes the parts that have changed and that nobody is working in. */
export async function refresh() {
  const navigation = latestNavigation;
  const response = await fetch(pageData().here ?? "", { headers: { "x-deskless": "script" } });
  const next = await parse(response);
  if (navigation !== latestNavigation || !response.ok) return;
  preservingViewState(() => {
    for (const part of queryAll("[data-live]", HTMLElement)) {
      const fresh = next.getElementById(part.id);
      // A part that names its state is replaced only when that changes.
      const same = part.dataset.live
        ? part.dataset.live === fresh?.dataset.live
        : served.get(part) === fresh?.outerHTML;
      const busy =
        part.querySelector("dialog[open], .menu[open], [aria-busy]") ||
        changedControls(part).some((control) => control.name !== "ticket" && !control.closest("dialog"));
      if (!fresh || same || busy) continue;
      stashUnsaved(part);
      part.replaceWith(fresh);
    }
  }, true);
  document.dispatchEvent(new Event("refresh"));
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
  document.addEventListener("click", (event) => {
    const link = closestTarget(event, "a[href]:not([data-native], [target])", HTMLAnchorElement);
    if (link?.origin !== location.origin || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey)
      return;
    event.preventDefault();
    navigate(link.href);
  });
}
