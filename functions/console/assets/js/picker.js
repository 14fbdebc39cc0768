// @ts-check
// Searchable lists of people and organizations.
//
// - A select with `data-search` opens a search box. It stays the form's field, and fires "change" on a choice.
// - An input with `data-suggest` lists suggestions for what is typed into it.
//
// Either attribute holds the URL to search. A select without a URL searches only its own options.
import { SCRIPT_HEADERS, closestTarget, createElement, queryAll } from "./dom.js";

/** @typedef {{value: string, label: string, detail?: string, username?: string}} Choice */

const TYPING_PAUSE_MS = 120;
const POPOVER_HEIGHT = 320;

/** A list of choices, which the arrow keys move through while the focus stays in a text field. */
export class Listbox {
  /** @type {Choice[]} */
  choices = [];
  index = -1;
  /** @type {HTMLElement | undefined} */
  field;
  /** Settles once the latest search is shown. */
  searched = Promise.resolve();
  #latestSearch = 0;

  /**
   * @param {Partial<HTMLUListElement>} properties
   * @param {(choice: Choice) => void} choose
   */
  constructor(properties, choose) {
    this.element = createElement("ul", properties);
    this.element.role = "listbox";
    this.choose = choose;
    // Keeps the focus in the field.
    this.element.onmousedown = (event) => event.preventDefault();
  }

  /**
   * @param {Choice[]} choices
   * @param {number} index The choice to highlight, or -1.
   */
  show(choices, index) {
    this.choices = choices;
    const options = choices.map((choice, at) => {
      const id = `${this.element.id}-${at}`;
      const option = createElement("li", { id, role: "option", textContent: choice.label, dir: "auto" });
      if (choice.detail) option.append(" ", createElement("small", { textContent: choice.detail }));
      option.onclick = (event) => {
        // The option is about to be removed, and would then look like a click outside of any open menu.
        event.stopPropagation();
        this.choose(choice);
      };
      return option;
    });
    this.element.replaceChildren(...options);
    this.highlight(index);
  }

  /** @param {number} index */
  highlight(index) {
    this.index = index;
    const options = queryAll("li", HTMLElement, this.element);
    options.forEach((option, at) => (option.ariaSelected = `${at === index}`));
    const active = options[index];
    if (active) this.field?.setAttribute("aria-activedescendant", active.id);
    else this.field?.removeAttribute("aria-activedescendant");
    active?.scrollIntoView({ block: "nearest" });
  }

  /** Handles an arrow key, and returns whether it was one. @param {string} key */
  move(key) {
    const count = this.choices.length;
    if (key === "ArrowDown") this.highlight((this.index + 1) % count);
    else if (key === "ArrowUp") this.highlight(this.index > 0 ? this.index - 1 : count - 1);
    else return false;
    return true;
  }

  /**
   * Searches after a pause in typing. `found` gets the result, or null on a failure, unless it is outdated.
   * @param {string} url
   * @param {string} text
   * @param {(choices: Choice[] | null) => void} found
   */
  search(url, text, found) {
    const search = ++this.#latestSearch;
    const run = async () => {
      await new Promise((resolve) => setTimeout(resolve, TYPING_PAUSE_MS));
      if (search !== this.#latestSearch) return;
      const choices = await fetchChoices(url, text).catch(() => null);
      if (search === this.#latestSearch) found(choices);
    };
    this.searched = run();
  }

  /** Empties the list, and drops any search that is under way. */
  clear() {
    this.#latestSearch++;
    this.searched = Promise.resolve();
    this.show([], -1);
  }

  /** Empties the list, and takes it off the page. */
  close() {
    this.clear();
    this.element.remove();
  }

  /**
   * Handles a key in a textarea for which the list offers completions.
   * @param {KeyboardEvent} event
   * @param {(key: string) => void} chooseHighlighted Runs for Enter and Tab.
   */
  handleCompletionKey(event, chooseHighlighted) {
    if (event.isComposing || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "Escape") this.close();
    else if (["Enter", "Tab"].includes(event.key)) chooseHighlighted(event.key);
    else if (!this.move(event.key)) return;
    event.preventDefault();
    event.stopPropagation();
  }
}

/**
 * @param {string} url
 * @param {string} text
 * @returns {Promise<Choice[] | null>}
 */
async function fetchChoices(url, text) {
  const address = new URL(url, location.href);
  address.searchParams.set("search", text);
  const response = await fetch(address, { headers: SCRIPT_HEADERS });
  return response.ok ? response.json() : null;
}

const popover = createElement("div", { className: "picker", popover: "manual" });
const searchBox = createElement("input", { placeholder: "Search…", autocomplete: "off", dir: "auto" });
const status = createElement("p", { className: "hint", role: "status" });
const listbox = new Listbox({ id: "picker-choices" }, choose);

/** The id of the select or input that the popover is open for. A live update may replace the element. */
let controlId = "";

function control() {
  const element = document.getElementById(controlId);
  return element instanceof HTMLSelectElement || element instanceof HTMLInputElement ? element : null;
}

/**
 * @param {HTMLSelectElement | HTMLInputElement} anchor
 * @param {HTMLInputElement} field Where the text is typed.
 */
function open(anchor, field) {
  close();
  controlId = anchor.id;
  listbox.field = field;
  const label = document.querySelector(`label[for="${CSS.escape(anchor.id)}"]`)?.textContent ?? "Search";
  for (const element of [listbox.element, searchBox]) element.setAttribute("aria-label", label);
  Object.assign(field, { role: "combobox", ariaExpanded: "true", ariaAutoComplete: "list" });
  field.setAttribute("aria-controls", listbox.element.id);
  popover.replaceChildren(...(field === searchBox ? [searchBox] : []), listbox.element, status);
  // Everything outside a modal dialog is inert, and a click outside a menu closes it.
  (anchor.closest("dialog, .menu > *, [popover]") ?? document.body).append(popover);
  popover.showPopover();
  place(anchor.getBoundingClientRect());
}

/** Puts the popover below the control, or above it if there is more room. @param {DOMRect} anchor */
function place(anchor) {
  const width = Math.min(Math.max(anchor.width, 260), innerWidth - 16);
  const roomBelow = innerHeight - anchor.bottom;
  const isAbove = roomBelow < POPOVER_HEIGHT && anchor.top > roomBelow;
  Object.assign(popover.style, {
    width: `${width}px`,
    maxHeight: `${Math.min(POPOVER_HEIGHT, (isAbove ? anchor.top : roomBelow) - 12)}px`,
    left: `${Math.max(8, Math.min(anchor.left, innerWidth - width - 8))}px`,
    top: isAbove ? "auto" : `${anchor.bottom + 4}px`,
    bottom: isAbove ? `${innerHeight - anchor.top + 4}px` : "auto",
  });
}

function close() {
  if (!controlId) return;
  controlId = "";
  listbox.clear();
  if (listbox.field) listbox.field.ariaExpanded = "false";
  status.textContent = "";
  popover.remove();
}

function closeAndRefocus() {
  const element = control();
  close();
  element?.focus();
}

/** @param {Choice} choice */
function choose({ value, label }) {
  const element = control();
  closeAndRefocus();
  if (!element || element.value === value) return;
  if (element instanceof HTMLSelectElement && ![...element.options].some((option) => option.value === value))
    element.add(new Option(label, value));
  element.value = value;
  element.dispatchEvent(new Event("change", { bubbles: true }));
}

/**
 * @param {HTMLSelectElement} select
 * @param {string} typed The key that opened it, if that starts the search.
 */
function openSelect(select, typed = "") {
  open(select, searchBox);
  searchBox.value = typed;
  searchBox.focus();
  searchSelect();
}

/** Text in lower case and without accents. @param {string} text */
const normalize = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** Shows the select's own options that match at once, and then adds what the server finds. */
function searchSelect() {
  const select = control();
  if (!(select instanceof HTMLSelectElement)) return;
  const text = searchBox.value.trim();
  const url = select.dataset.search;
  const own = [...select.options].map(({ value, text: label }) => ({ value, label }));
  listbox.clear();
  if (!text) {
    listbox.show(own, select.selectedIndex);
    status.textContent = url ? "Type to find more." : "";
    return;
  }
  const words = normalize(text).split(/\s+/);
  const matches = own.filter(({ label }) =>
    words.every((word) => ` ${normalize(label)}`.includes(` ${word}`)),
  );
  listbox.show(matches, 0);
  status.textContent = url || matches.length ? "" : "No matches.";
  if (!url) return;
  // The form refuses these people, unless it lists them itself.
  const excluded = select.dataset.except?.split(" ") ?? [];
  listbox.search(url, text, (found) => {
    const isOffered = (/** @type {Choice} */ { value }) =>
      !excluded.includes(value) || own.some((option) => option.value === value);
    const byValue = new Map([...matches, ...(found ?? []).filter(isOffered)].map((it) => [it.value, it]));
    listbox.show([...byValue.values()], Math.max(listbox.index, 0));
    status.textContent = !found ? "The search failed. Try again." : byValue.size ? "" : "No matches.";
  });
}

/** No suggestion is highlighted, so that Enter still submits what was typed. @param {HTMLInputElement} input */
function suggest(input) {
  const text = input.value.trim();
  if (!text) {
    listbox.clear();
    return close();
  }
  listbox.search(input.dataset.suggest ?? "", text, (found) => {
    if (!found?.length || document.activeElement !== input) return close();
    open(input, input);
    listbox.show(found, -1);
  });
}

/** Handles a key in the open popover's field, and returns whether it was used. @param {string} key */
function handleKey(key) {
  const isSelect = listbox.field === searchBox;
  if (key === "Escape") closeAndRefocus();
  else if (key === "Enter" && (isSelect || listbox.index >= 0)) chooseHighlighted();
  else return listbox.move(key);
  return true;
}

/** Waits for the search, because a fast typist presses Enter before it is back. */
async function chooseHighlighted() {
  if (listbox.field === searchBox) await listbox.searched;
  const choice = listbox.choices[listbox.index];
  if (choice) choose(choice);
}

/** @param {Event} event */
const selectOf = (event) => closestTarget(event, "select[data-search]:enabled", HTMLSelectElement);

document.addEventListener(
  "keydown",
  (event) => {
    const { key } = event;
    if (event.isComposing || event.ctrlKey || event.metaKey) return;
    const select = selectOf(event);
    const isInOpenField = controlId && event.target === listbox.field;
    // Tab then moves on from the control, and not from the popover.
    if (isInOpenField && key === "Tab") return closeAndRefocus();
    if (select && ["Enter", " ", "ArrowDown", "ArrowUp"].includes(key)) openSelect(select);
    else if (select && /^[\p{L}\p{N}]$/u.test(key)) openSelect(select, key);
    else if (!isInOpenField || !handleKey(key)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

// These events would otherwise open the browser's own list. A touch that scrolled cannot be cancelled.
for (const type of ["mousedown", "touchend", "pick"]) {
  const listener = (/** @type {Event} */ event) => {
    const select = selectOf(event);
    if (!select || (type === "touchend" && !event.cancelable)) return;
    event.preventDefault();
    if (controlId === select.id) closeAndRefocus();
    else openSelect(select);
  };
  document.addEventListener(type, listener, { passive: false });
}

document.addEventListener("input", (event) => {
  const input = closestTarget(event, "input[data-suggest]", HTMLInputElement);
  if (input) suggest(input);
});
searchBox.addEventListener("input", searchSelect);
// The search box can be inside a form, of which it is no field.
for (const type of ["input", "change"]) searchBox.addEventListener(type, (event) => event.stopPropagation());
document.addEventListener("focusout", (event) => event.target === listbox.field && close());
// On a phone, the keyboard moves the page after the popover has opened.
for (const type of ["scroll", "resize"]) {
  const follow = () => {
    const anchor = control();
    if (anchor) place(anchor.getBoundingClientRect());
  };
  addEventListener(type, follow, true);
}
// A new page or a live update may have removed the popover or its control.
for (const type of ["page", "refresh"])
  document.addEventListener(type, () => (popover.isConnected && control()) || close());
