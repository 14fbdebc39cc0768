// @ts-check
// Keyboard shortcuts, and the dialog that lists them. commands.js says how an element names its key.
import { activate, isUsable, shortcutCommands } from "./commands.js";
import { closestTarget, createElement, isField, modalDialog, queryAll } from "./dom.js";
import { moveInList, toggleSelection } from "./ticket_list.js";

/** @type {Record<string, () => void>} */
const LIST_KEYS = { j: () => moveInList("after"), k: () => moveInList("before"), x: toggleSelection };
let followsG = false;

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const dialog = modalDialog();
  const attribute = followsG ? "data-go" : "data-key";
  const listAction = !followsG && !dialog && LIST_KEYS[event.key];
  followsG = event.key === "g";
  if (listAction) return listAction();
  const target = queryAll(`[${attribute}="${CSS.escape(event.key)}"]`, HTMLElement).find(
    (element) => element.closest("dialog") === (dialog ?? null) && isUsable(element),
  );
  if (!target) return;
  event.preventDefault();
  // A key that is held down must not resolve one ticket after another.
  if (!event.repeat) activate(target);
}

/** Presses the button that names this chord. Control+Enter submits any form. @param {KeyboardEvent} event */
function handleChord(event) {
  const form = closestTarget(event, "form", HTMLFormElement);
  const modifiers = [
    (event.ctrlKey || event.metaKey) && "Control",
    event.altKey && "Alt",
    event.shiftKey && "Shift",
  ];
  const chord = [...modifiers.filter(Boolean), "Enter"].join("+");
  const named = form ? queryAll(`[aria-keyshortcuts~="${chord}"]`, HTMLElement, form) : [];
  if (!form || (named.length === 0 && (chord !== "Control+Enter" || !isField(event.target)))) return;
  event.preventDefault();
  // A replayed chord with nothing written is a second press that was meant for the previous ticket.
  const isSecondPress = !event.isTrusted && !closestTarget(event, "textarea", HTMLTextAreaElement)?.value;
  if (event.repeat || isSecondPress) return;
  if (named.length > 0) named.find(isUsable)?.click();
  else form.requestSubmit(modalDialog()?.querySelector("button.primary") ?? undefined);
}

// On the window, so that any other listener can take a key first.
addEventListener("keydown", (event) => {
  if (event.defaultPrevented || event.isComposing) return;
  const isModified = event.ctrlKey || event.metaKey || event.altKey;
  if (event.key === "Enter" && isModified) {
    handleChord(event);
  } else if (event.key === "Enter" && closestTarget(event, "#rows input", Element)) {
    event.preventDefault();
    closestTarget(event, "li", Element)?.querySelector("a")?.click();
  } else if (event.key === "Escape") {
    if (isField(event.target) && !modalDialog()) closestTarget(event, "*", HTMLElement)?.blur();
    for (const menu of queryAll(".menu[open]", HTMLDetailsElement)) menu.open = false;
  } else if (!isField(event.target) && !isModified && event.key?.length === 1) {
    handleKey(event);
  }
});

document.addEventListener("opening", (event) => {
  const rows = shortcutCommands().map(({ label, keys }) => {
    const [row, definition] = [createElement("div", {}), createElement("dd", {})];
    definition.append(createElement("kbd", { textContent: keys }));
    row.append(createElement("dt", { textContent: label }), definition);
    return row;
  });
  closestTarget(event, "#shortcuts", Element)
    ?.querySelector("#page-keys")
    ?.replaceChildren(...rows);
});
