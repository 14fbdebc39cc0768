// @ts-check
// The inbox's search box. It suggests tickets and people while someone types.
import { SCRIPT_HEADERS, closestTarget, createElement, formFields, queryAll } from "./dom.js";
import { navigate } from "./navigation.js";

const BOX = "[data-suggestions]";
/** A request waits for this pause in the typing. */
const PAUSE_MILLISECONDS = 120;

const list = createElement("div", {
  id: "suggestions",
  className: "suggestions",
  role: "listbox",
  ariaLabel: "Suggestions",
  tabIndex: -1,
});
let timer = 0;
let request = new AbortController();

const searchBox = () => queryAll(BOX, HTMLInputElement)[0];
const options = () => queryAll("a[role=option]", HTMLAnchorElement, list);
const highlightedOption = () =>
  options().find((option) => list.isConnected && option.ariaSelected === "true");

function cancelRequest() {
  clearTimeout(timer);
  request.abort();
  request = new AbortController();
}

function close() {
  cancelRequest();
  list.remove();
  const box = searchBox();
  box?.setAttribute("aria-expanded", "false");
  box?.removeAttribute("aria-activedescendant");
}

/** The parameters of the list of results. @param {HTMLInputElement} box */
function parameters(box) {
  const keepsFilters = !("searchesAll" in box.dataset);
  const filters = keepsFilters && box.form ? [...formFields(box.form)].filter(([, value]) => value) : [];
  return new URLSearchParams({ ...Object.fromEntries(filters), search: box.value });
}

/** @param {HTMLInputElement} box */
async function suggest(box) {
  const url = `${box.dataset.suggestions}?${parameters(box)}`;
  const response = await fetch(url, { headers: SCRIPT_HEADERS, signal: request.signal });
  const text = await response.text();
  if (document.activeElement !== box) return;
  if (response.ok) list.replaceChildren(...new DOMParser().parseFromString(text, "text/html").body.children);
  else list.replaceChildren(createElement("p", { role: "option", ariaDisabled: "true", textContent: text }));
  options().forEach((option, index) => (option.id = `suggestion-${index}`));
  box.closest("label")?.after(list);
  box.ariaExpanded = "true";
  highlight(box, undefined);
}

/**
 * @param {HTMLInputElement} box
 * @param {HTMLElement | undefined} chosen
 */
function highlight(box, chosen) {
  for (const option of options()) option.ariaSelected = `${option === chosen}`;
  if (chosen) box.setAttribute("aria-activedescendant", chosen.id);
  else box.removeAttribute("aria-activedescendant");
  chosen?.scrollIntoView({ block: "nearest" });
}

/**
 * Past either end, no option is highlighted, so that Enter searches again.
 * @param {HTMLInputElement} box
 * @param {1 | -1} step
 */
function moveHighlight(box, step) {
  // A late answer would replace the options that are being chosen from.
  cancelRequest();
  const stops = [undefined, ...options()];
  highlight(box, stops.at((stops.indexOf(highlightedOption()) + step) % stops.length));
}

/** @param {HTMLInputElement} box */
function suggestSoon(box) {
  if (!box.value.trim()) return close();
  cancelRequest();
  highlight(box, undefined);
  // If a request fails, Enter still searches.
  timer = setTimeout(() => suggest(box).catch(() => {}), PAUSE_MILLISECONDS);
}

document.addEventListener("input", (event) => {
  const box = closestTarget(event, BOX, HTMLInputElement);
  if (box) suggestSoon(box);
});

document.addEventListener("keydown", (event) => {
  const box = closestTarget(event, BOX, HTMLInputElement);
  if (!box || event.isComposing) return;
  if (event.key === "Enter" && box.value.trim()) {
    const chosen = highlightedOption();
    close();
    // The keys that follow are meant for the page that was chosen.
    if (chosen) box.blur();
    navigate(chosen?.href ?? `/app?${parameters(box)}`);
  } else if (event.key === "ArrowDown" && !list.isConnected) suggestSoon(box);
  else if (!list.isConnected) return;
  else if (event.key === "ArrowDown") moveHighlight(box, 1);
  else if (event.key === "ArrowUp") moveHighlight(box, -1);
  else if (event.key === "Escape") close();
  else return;
  event.preventDefault();
});

document.addEventListener("focusout", (event) => closestTarget(event, BOX, Element) && close());
// The box keeps the focus until the click, or the list would close under the pointer.
list.addEventListener("mousedown", (event) => event.preventDefault());
list.addEventListener(
  "click",
  (event) => closestTarget(event, "a", Element) && setTimeout(() => searchBox()?.blur()),
);

export function restore() {
  const box = searchBox();
  if (!box || box.role) return;
  Object.assign(box, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  box.setAttribute("aria-controls", list.id);
}
