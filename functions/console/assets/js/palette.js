// @ts-check
// The command palette: a search through everything that this page can do or lead to.
import { allCommands } from "./commands.js";
import { closestTarget, createElement, modalDialog } from "./dom.js";
import { navigate } from "./navigation.js";

/** @typedef {import("./commands.js").Command} Command */

const input = createElement("input", {
  role: "combobox",
  ariaLabel: "Command",
  ariaExpanded: "true",
  ariaAutoComplete: "list",
  placeholder: "Type a command, a view or #123",
  autocomplete: "off",
  spellcheck: false,
});
const list = createElement("ul", {
  id: "palette-options",
  role: "listbox",
  ariaLabel: "Commands",
  tabIndex: -1,
});
// It is outside the page, so that it stays open when the page is replaced.
const dialog = createElement("dialog", { id: "palette", className: "palette", ariaLabel: "Command palette" });
input.setAttribute("aria-controls", list.id);
dialog.append(input, list);
document.body.append(dialog);

/** @type {Command[]} */
let matches = [];
let highlighted = 0;

/** The words of `text`, in lower case and without accents. @param {string} text */
const wordsOf = (text) =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/**
 * Whether `word` has all of `letters` in order, and starts with the first.
 * @param {string} word
 * @param {string} letters
 */
const hasInOrder = (word, letters) => new RegExp(`^${[...letters].join(".*?")}`, "u").test(word);

/**
 * How well one typed word fits: 4 is a whole word, and 0 is not at all.
 * @param {string} typed
 * @param {string[]} words
 * @returns {number}
 */
function wordScore(typed, words) {
  if (words.includes(typed)) return 4;
  if (words.some((word) => word.startsWith(typed))) return 3;
  if (
    words.some((word) => word.includes(typed)) ||
    words
      .map(([first]) => first)
      .join("")
      .startsWith(typed)
  )
    return 2;
  // Letters may be missing, and in a longer word one may be wrong.
  const letters = [...typed];
  const variants =
    letters.length < 5 ? [] : letters.slice(1).map((_, at) => letters.toSpliced(at + 1, 1).join(""));
  return [typed, ...variants].some((variant) => words.some((word) => hasInOrder(word, variant))) ? 1 : 0;
}

/**
 * @param {string[]} typed
 * @param {string} label
 */
function score(typed, label) {
  const words = wordsOf(label);
  const scores = typed.map((word) => wordScore(word, words));
  if (scores.includes(0)) return 0;
  // Of two that fit equally, the shorter comes first.
  return scores.reduce((sum, one) => sum + one, 0) + 1 / (words.length + 1);
}

/** @returns {Command[]} */
function findCommands() {
  const query = input.value.trim();
  if (!query) return allCommands();
  const typed = wordsOf(query);
  const found = allCommands()
    .map((command) => ({ command, score: typed.length > 0 ? score(typed, command.label) : 0 }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score)
    .map(({ command }) => command);
  const number = /^#?(\d{1,12})$/.exec(query)?.[1];
  const ticket = number ? [link(`Open ticket #${number}`, `/app/tickets/${number}`)] : [];
  return [
    ...ticket,
    ...found,
    link(`Search for “${query}”`, `/app?${new URLSearchParams({ search: query })}`),
  ];
}

/**
 * @param {string} label
 * @param {string} url
 */
const link = (label, url) => ({ label, keys: "", run: () => navigate(url) });

/** @param {string} [keptLabel] The command to keep highlighted. */
function render(keptLabel) {
  matches = findCommands();
  const options = matches.map(({ label, keys }, index) => {
    const option = createElement("li", { id: `palette-${index}`, role: "option" });
    option.onclick = (event) => {
      // The click would otherwise close a menu that the command opens.
      event.stopPropagation();
      run(index);
    };
    option.append(createElement("bdi", { textContent: label }));
    if (keys) option.append(createElement("kbd", { textContent: keys }));
    return option;
  });
  list.replaceChildren(...options);
  highlight(
    Math.max(
      matches.findIndex(({ label }) => label === keptLabel),
      0,
    ),
  );
}

/** @param {number} index */
function highlight(index) {
  highlighted = (index + matches.length) % matches.length;
  [...list.children].forEach((option, at) => (option.ariaSelected = `${at === highlighted}`));
  input.setAttribute("aria-activedescendant", `palette-${highlighted}`);
  list.children[highlighted]?.scrollIntoView({ block: "nearest" });
}

/** @param {number} index */
function run(index) {
  dialog.close();
  matches[index]?.run();
}

function reset() {
  input.value = "";
  render();
  list.scrollTop = 0;
}

input.addEventListener("input", () => render());
input.addEventListener("keydown", (event) => {
  if (event.isComposing || !dialog.open) return;
  if (event.key === "ArrowDown") highlight(highlighted + 1);
  else if (event.key === "ArrowUp") highlight(highlighted - 1);
  else if (event.key === "Enter") run(highlighted);
  else return;
  event.preventDefault();
});
dialog.addEventListener("opening", reset);
// A click on the backdrop has the dialog itself as its target.
dialog.addEventListener("click", (event) => closestTarget(event, "*", Element) === dialog && dialog.close());

addEventListener("keydown", (event) => {
  const isChord = event.key === "k" && (event.ctrlKey || event.metaKey) && !event.altKey && !event.shiftKey;
  if (!isChord || !document.getElementById("side")) return;
  event.preventDefault();
  if (dialog.open) return dialog.close();
  modalDialog()?.close();
  reset();
  dialog.showModal();
});

/** The commands refer to elements, which a page swap or a refresh may have replaced. */
export function restore() {
  if (dialog.open) render(matches[highlighted]?.label);
}
