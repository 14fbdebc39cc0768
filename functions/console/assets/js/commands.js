// @ts-check
// What can be done on this page. The shortcuts, their help and the palette all read it from the page's elements:
//
// - `data-key` names an element's key, and `data-go` the key that follows g.
// - `aria-keyshortcuts` names a button's chord, such as Control+Enter, which works inside its form.
// - `data-command` offers an element in the palette. Its value, if it has one, is the element's name there.
// - `data-focuses` makes a button move the focus to the field with that id.
import { closestTarget, queryAll } from "./dom.js";

/** @typedef {{label: string, keys: string, run: () => void}} Command */

const WITH_KEYS = "[data-key], [data-go], [aria-keyshortcuts]";

/** @param {Element} element */
const isDisplayed = (element) => getComputedStyle(element).display !== "none";

/**
 * It need not be in sight: it may be in a closed menu, or exist only for its key. But a form must not hide it,
 * as the composer does with a reply's buttons while a note is being written.
 * @param {Element} element
 */
export function isUsable(element) {
  const form = element.closest("form");
  const wrappers = form
    ? [form, ...queryAll("*", Element, form)].filter((wrapper) => wrapper.contains(element))
    : [];
  return !element.matches(":disabled") && wrappers.every(isDisplayed);
}

/**
 * @param {Node} node
 * @returns {string}
 */
function visibleText(node) {
  if (!(node instanceof Element)) return node instanceof Text ? node.data : "";
  const isName = !node.matches("kbd, .count, [aria-hidden]") && isDisplayed(node);
  return isName ? [...node.childNodes].map(visibleText).join("") : "";
}

/** @param {HTMLElement} element */
const labelOf = (element) =>
  element.dataset.command || element.ariaLabel || visibleText(element.closest("label") ?? element).trim();

/** @param {HTMLElement} element */
function keysOf({ dataset, ariaKeyShortcuts }) {
  const control = navigator.userAgent.includes("Mac") ? "⌘" : "Ctrl";
  const chord = ariaKeyShortcuts?.split(" ")[0]?.replace("Control", control);
  return dataset.go ? `g ${dataset.go}` : (dataset.key?.replace(/^[A-Z]$/, "Shift+$&") ?? chord ?? "");
}

/** Does what the element's key does. @param {HTMLElement} element */
export function activate(element) {
  if (element.matches("select, [type=search]")) element.focus();
  else element.click();
  if (element.matches("#composer [type=radio]")) document.getElementById("composer-body")?.focus();
}

/**
 * @param {string} selector
 * @returns {Command[]}
 */
function commandsOf(selector) {
  const elements = queryAll(selector, HTMLElement).filter(isUsable);
  const isRepeat = (/** @type {HTMLElement} */ element) =>
    element.closest("#destinations") &&
    elements.some(
      (other) =>
        !other.closest("#destinations") &&
        other.getAttribute("href") === element.getAttribute("href") &&
        labelOf(other) === labelOf(element),
    );
  return elements
    .filter((element) => !isRepeat(element))
    .map((element) => ({
      label: labelOf(element),
      keys: element.closest("dialog") ? "" : keysOf(element),
      run: () => activate(element),
    }));
}

/** One command for each value that a list in the side panel offers. */
function fieldCommands() {
  const selects = queryAll("#details select:enabled", HTMLSelectElement);
  return selects.flatMap((select) =>
    [...select.options]
      .filter((option) => !option.selected)
      .map(({ text, value }) => ({
        label: select.name === "assignee" ? `Assign to ${text}` : `${select.labels[0]?.textContent}: ${text}`,
        keys: "",
        run: () => {
          select.value = value;
          select.dispatchEvent(new Event("change", { bubbles: true }));
        },
      })),
  );
}

/** One command for each field of the side panel that is typed into. */
const typedFieldCommands = () =>
  queryAll("#details .field:not([hidden]) > input[name]:enabled", HTMLInputElement).map((input) => ({
    label: `Edit: ${input.labels?.[0]?.textContent}`,
    keys: "",
    run: () => input.focus(),
  }));

/** The commands that have a key, those of the open ticket first. */
export const shortcutCommands = () => [...ticketCommands(), ...otherCommands()].filter(({ keys }) => keys);

const ticketCommands = () => commandsOf(`.ticket :is([data-command], ${WITH_KEYS})`);
const otherCommands = () =>
  commandsOf(`:is(#side a, [data-command], ${WITH_KEYS}):not(.ticket *, [data-opens=palette])`);

/** @returns {Command[]} */
export const allCommands = () => [
  ...ticketCommands(),
  ...otherCommands(),
  ...fieldCommands(),
  ...typedFieldCommands(),
];

document.addEventListener("click", (event) => {
  const field = document.getElementById(
    closestTarget(event, "[data-focuses]", HTMLElement)?.dataset.focuses ?? "",
  );
  field?.closest("details")?.setAttribute("open", "");
  field?.focus();
  // A list of people opens its search.
  field?.dispatchEvent(new Event("pick", { bubbles: true }));
});
