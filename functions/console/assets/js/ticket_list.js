// @ts-check
// Moving through the list of tickets, also after the open ticket has left it.
import { closestTarget, queryAll } from "./dom.js";
import { fetchPage, showPage } from "./navigation.js";
import { bufferKeysDuring } from "./key_buffer.js";

/** @typedef {{path: string, after: string[], before: string[]}} Position A row and its neighbours, nearest first. */

/** @type {Position | null} Where the focused or open ticket last stood. */
let position = null;
/** The query string of the list that `position` is in. */
let listQuery = location.search;
let shownPath = "";

/** @param {ParentNode} root */
const rowLinks = (root = document) => queryAll("#rows ul li > a", HTMLAnchorElement, root);
const openLink = () => rowLinks().find((link) => link.parentElement?.ariaCurrent);
const focusedLink = () => rowLinks().find((link) => link.parentElement?.contains(document.activeElement));
/** @param {HTMLAnchorElement} link */
const pathOf = (link) => link.getAttribute("href")?.split("?")[0] ?? "";

/**
 * The row of the first of `paths` that the list still has.
 * @param {string[]} paths
 * @param {ParentNode} [root]
 */
function firstListed(paths, root) {
  const links = new Map(rowLinks(root).map((link) => [pathOf(link), link]));
  return paths.map((path) => links.get(path)).find(Boolean);
}

/** @param {HTMLAnchorElement | undefined} link */
function positionOf(link) {
  if (!link) return null;
  const path = pathOf(link);
  const paths = rowLinks().map(pathOf);
  // A reply moves its ticket in the list. The rows that were after it still come next.
  const former = position?.path === path && link === openLink() ? position : null;
  const isAfter = (/** @type {string} */ other) =>
    former?.after.includes(other) ||
    (!former?.before.includes(other) && paths.indexOf(other) > paths.indexOf(path));
  const others = paths.filter((other) => other !== path);
  return { path, after: others.filter(isAfter), before: others.filter((other) => !isAfter(other)).reverse() };
}

const rememberPosition = () => (position = positionOf(focusedLink() ?? openLink()) ?? position);

/** The list's next page, with no ticket open. */
function nextPageUrl() {
  const link = queryAll("#rows a[rel=next]", HTMLAnchorElement)[0];
  return link && `/app${link.search}`;
}

/** @param {"after" | "before"} direction */
export function moveInList(direction) {
  rememberPosition();
  const nextPage = direction === "after" && position && !firstListed(position.after) && nextPageUrl();
  if (nextPage) return moveToPage(nextPage);
  const nearest = position && [...position[direction], position.path, ...position.before, ...position.after];
  const link = (nearest && firstListed(nearest)) ?? rowLinks()[0];
  const staysPut = link === focusedLink() || (!focusedLink() && link === openLink());
  link?.focus();
  if (document.querySelector(".split") && !staysPut) link?.click();
}

/** @param {string} url */
function moveToPage(url) {
  const fetchFirst = document.querySelector(".split") ? fetchFirstTicket : fetchPage;
  // With the focus outside the list, a further j waits for the page too.
  focusedLink()?.blur();
  bufferKeysDuring(false, async () => {
    const isShown = await showPage(() => fetchFirst(url));
    if (isShown) rowLinks()[0]?.focus();
    return isShown;
  }).catch(() => location.assign(url));
}

export const toggleSelection = () =>
  (focusedLink() ?? openLink())?.parentElement?.querySelector("input")?.click();

/**
 * Call this before a change to the open ticket. It returns a function that opens the next ticket in the present
 * order, also from the next page, or else the previous one, or else the list.
 */
export function planAdvance() {
  const own = positionOf(openLink()) ?? (position?.path === location.pathname ? position : null);
  const candidates = own ? [...own.after, ...own.before] : [];
  const first = firstListed(candidates)?.getAttribute("href");
  const listUrl = document.getElementById("back-to-list")?.getAttribute("href") ?? "/app";
  const nextPage = own && !firstListed(own.after) && nextPageUrl();
  const load = () => (nextPage ? fetchFirstTicket(nextPage) : fetchNext(first, candidates, listUrl));
  return async () => {
    const isShown = await showPage(load);
    if (isShown) openLink()?.focus();
    return isShown;
  };
}

/**
 * The list on screen can be seconds old, so a ticket that has left it by now is skipped.
 * @param {string | null | undefined} url
 * @param {string[]} candidates
 * @param {string} listUrl
 */
async function fetchNext(url, candidates, listUrl) {
  const first = await fetchPage(url ?? listUrl);
  if (!url || first.page.querySelector("#rows li[aria-current]")) return first;
  const current = first.ok ? first : await fetchPage(listUrl);
  return fetchInstead(first, firstListed(candidates, current.page)?.getAttribute("href") ?? listUrl);
}

/** The first ticket of a page of the list, or that page if it has none. @param {string} listUrl */
async function fetchFirstTicket(listUrl) {
  const list = await fetchPage(listUrl);
  const url = rowLinks(list.page)[0]?.getAttribute("href");
  return url ? fetchInstead(list, url) : list;
}

/**
 * Only the first page after a change has its flash message, so that is carried over.
 * @param {import("./navigation.js").FetchedPage} first
 * @param {string} url
 */
async function fetchInstead(first, url) {
  const second = await fetchPage(url);
  second.page.getElementById("toast")?.append(...first.page.querySelectorAll("#toast p"));
  return second;
}

document.addEventListener("page", () => {
  // After a reply the ticket stays open, and the list must not follow it to its new position.
  if (shownPath !== location.pathname) openLink()?.parentElement?.scrollIntoView({ block: "nearest" });
  shownPath = location.pathname;
  if (position?.path !== location.pathname || listQuery !== location.search) position = null;
  listQuery = location.search;
  rememberPosition();
});
document.addEventListener("refresh", rememberPosition);
document.addEventListener("focusin", (event) => closestTarget(event, "#rows", Element) && rememberPosition());

function showSelectionCount() {
  const count = document.querySelectorAll("#rows [name=ticket]:checked").length;
  document.getElementById("selection-count")?.replaceChildren(`${count} selected`);
}
for (const type of ["change", "page", "refresh"]) document.addEventListener(type, showSelectionCount);
