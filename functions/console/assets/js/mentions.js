// @ts-check
// Completes a colleague's username after an @.
import { queryAll, createElement, closestTarget } from "./dom.js";

const list = createElement("ul", {
  id: "mentions",
  className: "mentions",
  role: "listbox",
  ariaLabel: "Colleagues",
});
const options = () => queryAll("li", HTMLElement, list);

/** The start of a mention, up to the cursor. @param {HTMLTextAreaElement} textarea */
const mentionPrefix = (textarea) =>
  /(?:^|[\s(])@([\p{L}\p{N}.+_-]*)$/u.exec(textarea.value.slice(0, textarea.selectionStart))?.[1];

/**
 * @param {HTMLTextAreaElement} textarea
 * @param {number} index Closes the list if it has no such option.
 */
function highlight(textarea, index) {
  options().forEach((option, at) => (option.ariaSelected = `${at === index}`));
  if (options()[index]) return textarea.setAttribute("aria-activedescendant", `mention-${index}`);
  textarea.removeAttribute("aria-activedescendant");
  list.remove();
}

/**
 * @param {HTMLTextAreaElement} textarea
 * @param {string} username
 */
function insert(textarea, username) {
  textarea.setRangeText(
    `${username} `,
    textarea.selectionStart - (mentionPrefix(textarea) ?? "").length,
    textarea.selectionStart,
    "end",
  );
  textarea.dispatchEvent(new Event("input", { bubbles: true }));
}

document.addEventListener("input", (event) => {
  const textarea = closestTarget(event, "#composer textarea", HTMLTextAreaElement);
  if (!textarea) return;
  const start = mentionPrefix(textarea)?.toLowerCase();
  /** @type {[string, string][]} */
  const people = JSON.parse(textarea.form?.dataset.colleagues ?? "[]");
  const matches = people.filter(
    (names) => start !== undefined && names.join(" ").toLowerCase().includes(start),
  );
  const suggestions = matches.slice(0, 6).map(([username, name], index) => {
    const option = createElement("li", {
      id: `mention-${index}`,
      role: "option",
      textContent: `${name} @${username}`,
    });
    option.onmousedown = (click) => {
      click.preventDefault();
      insert(textarea, username);
    };
    return option;
  });
  list.replaceChildren(...suggestions);
  textarea.form?.append(list);
  highlight(textarea, 0);
});

document.addEventListener(
  "keydown",
  (event) => {
    const textarea = closestTarget(event, "#composer textarea", HTMLTextAreaElement);
    if (!textarea || !list.isConnected || event.isComposing) return;
    const [count, index] = [
      options().length,
      options().findIndex((option) => option.ariaSelected === "true"),
    ];
    if (event.key === "ArrowDown") highlight(textarea, (index + 1) % count);
    else if (event.key === "ArrowUp") highlight(textarea, (index + count - 1) % count);
    else if (event.key === "Escape") highlight(textarea, -1);
    else if (["Enter", "Tab"].includes(event.key))
      options()[index]?.dispatchEvent(new MouseEvent("mousedown"));
    else return;
    event.preventDefault();
    event.stopPropagation();
  },
  true,
);

document.addEventListener("focusout", (event) => {
  const textarea = closestTarget(event, "#composer textarea", HTMLTextAreaElement);
  if (textarea && list.isConnected) highlight(textarea, -1);
});
