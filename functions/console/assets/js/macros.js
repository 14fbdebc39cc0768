// @ts-check
// Macros in the composer. A / lists them by name. Choosing one puts its text into the draft and its changes under it.
import { changesKey, updateLastSeen } from "./composer.js";
import { SCRIPT_HEADERS, closestTarget, formFields, post, queryAll, showToast } from "./dom.js";
import { draftKey, loadDraft, openTab, saveDraft } from "./drafts.js";
import { Listbox } from "./picker.js";
import { bufferKeysDuring } from "./key_buffer.js";

/** @typedef {import("./picker.js").Choice} Choice */

const MAX_SHOWN = 8;
const CACHE_MILLISECONDS = 30_000;

const listbox = new Listbox({ id: "macros", className: "mentions", ariaLabel: "Macros" }, choose);
/** @type {{macros: Promise<Choice[]>, until: number} | undefined} */
let cache;
let isLoading = false;

const composer = () => queryAll("#composer[data-macro]", HTMLFormElement)[0];

/** @param {Event} event */
const textareaOf = (event) =>
  closestTarget(event, "#composer[data-macro] #composer-body", HTMLTextAreaElement);

/** What follows a / that starts a word, up to the cursor. @param {HTMLTextAreaElement} textarea */
const typedName = (textarea) =>
  /(?:^|\s)\/((?:[^\s/][^\n/]{0,40})?)$/.exec(textarea.value.slice(0, textarea.selectionStart))?.[1];

function loadMacros() {
  if (!cache || cache.until < Date.now()) {
    const macros = fetch("/app/search/macros", { headers: SCRIPT_HEADERS })
      .then((response) => (response.ok ? response.json() : []))
      .catch(() => []);
    cache = { macros, until: Date.now() + CACHE_MILLISECONDS };
  }
  return cache.macros;
}

/** The macros whose name has every typed word. Those that start with the text come first. */
function matching(/** @type {Choice[]} */ macros, /** @type {string} */ typed) {
  const text = typed.toLowerCase();
  const found = macros.filter(({ label }) =>
    text.split(" ").every((word) => label.toLowerCase().includes(word)),
  );
  const starts = (/** @type {Choice} */ { label }) => Number(label.toLowerCase().startsWith(text));
  return found.sort((a, b) => starts(b) - starts(a)).slice(0, MAX_SHOWN);
}

/** @param {HTMLTextAreaElement} textarea */
async function showMatches(textarea) {
  isLoading = true;
  const macros = await loadMacros();
  isLoading = false;
  const typed = typedName(textarea);
  const found = typed === undefined || document.activeElement !== textarea ? [] : matching(macros, typed);
  if (macros.length === 0 && textarea.value === "/")
    showToast("You have no macros yet. Add them under Macros.");
  if (found.length === 0) return listbox.close();
  textarea.form?.append(listbox.element);
  listbox.show(found, 0);
}

/** Keys wait until the text is in, so that a quick Ctrl+Enter does not send the macro's name. @param {Choice} macro */
function choose(macro) {
  bufferKeysDuring(true, () => insert(macro)).catch(() => showToast("That macro could not be loaded."));
}

/** Waits for the list, because it may not have arrived yet. If it is empty, Enter starts a line. @param {string} key */
function chooseHighlighted(key) {
  const task = async () => {
    await listbox.searched;
    const macro = listbox.choices[listbox.index];
    if (macro) return insert(macro);
    if (key === "Enter") document.execCommand("insertText", false, "\n");
    return true;
  };
  bufferKeysDuring(true, task).catch(() => showToast("That macro could not be loaded."));
}

/** @param {Choice} macro */
async function insert(macro) {
  const [form, textarea] = [composer(), listbox.field];
  if (!form || !(textarea instanceof HTMLTextAreaElement)) return false;
  listbox.close();
  const { body, visibility, changes } = await loadMacro(form, macro.value);
  const typed = typedName(textarea);
  if (!textarea.isConnected || typed === undefined) return false;
  replaceBeforeCursor(textarea, typed.length + 1, "");
  // The text of a note must not land in a reply.
  if (visibility === "internal")
    queryAll("[name=visibility][value=internal]", HTMLInputElement, form)[0]?.click();
  textarea.focus();
  replaceBeforeCursor(textarea, 0, body);
  listbox.close();
  // The changes of a reply, such as waiting for an answer, assume that the customer gets its text.
  if (body && visibility !== openTab(form)) {
    showToast("That macro is for replies, so your note has its text and not its changes.");
    return true;
  }
  showChanges(form, changes);
  saveChanges(form);
  return true;
}

/**
 * Resolves to a macro's text, and its changes on top of those of the draft that it goes into.
 * @param {HTMLFormElement} form
 * @param {string} macro
 */
async function loadMacro(form, macro) {
  const shownChanges = currentChanges(form);
  const filled = await fill(form, { ...shownChanges, macro });
  const movesToNote = filled.visibility === "internal" && openTab(form) === "public";
  if (!movesToNote) return filled;
  const noteChanges = loadDraft(changesKey(draftKey(form, "internal")));
  if (noteChanges === `${new URLSearchParams(shownChanges)}`) return filled;
  return fill(form, { ...Object.fromEntries(new URLSearchParams(noteChanges)), macro });
}

/**
 * @param {HTMLTextAreaElement} textarea
 * @param {number} length
 * @param {string} text
 */
function replaceBeforeCursor(textarea, length, text) {
  const end = textarea.selectionStart;
  textarea.setRangeText(text, end - length, end, "end");
  textarea.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * @param {HTMLFormElement} form
 * @param {Record<string, string>} fields
 * @returns {Promise<{body: string, visibility: string, changes: string}>}
 */
const fill = async (form, fields) => (await post(form.dataset.macro ?? "", fields)).json();

/** @param {HTMLFormElement} form */
const currentChanges = (form) =>
  Object.fromEntries([...formFields(form)].filter(([name]) => name.startsWith("actions.")));

/** The changes belong to the draft, so the reply and the note each have their own. @param {HTMLFormElement} form */
function saveChanges(form) {
  const draft = draftKey(form);
  saveDraft(changesKey(draft), `${new URLSearchParams(currentChanges(form))}`);
  updateLastSeen(draft);
}

/**
 * @param {HTMLFormElement} form
 * @param {string} html The server has escaped it.
 */
function showChanges(form, html) {
  const container = form.querySelector("#macro-changes");
  if (container) container.innerHTML = html;
}

/** Shows the changes that were saved with the draft, unless the composer has some already. */
export async function restore() {
  const form = composer();
  if (!form || form.querySelector("#macro-changes .change")) return;
  const key = changesKey(draftKey(form));
  const saved = loadDraft(key);
  if (!saved) return;
  const answer = await fill(form, Object.fromEntries(new URLSearchParams(saved))).catch(() => null);
  if (answer && changesKey(draftKey(form)) === key && loadDraft(key) === saved)
    showChanges(form, answer.changes);
}

document.addEventListener("input", (event) => {
  const [form, textarea] = [composer(), textareaOf(event)];
  if (form && closestTarget(event, "#composer [name=visibility]", Element)) {
    showChanges(form, "");
    restore();
  }
  if (!textarea) return;
  listbox.field = textarea;
  // Text that a script inserts comes with a plain event, and opens no list.
  const isTyped = event instanceof InputEvent;
  if (isTyped && typedName(textarea) !== undefined) listbox.searched = showMatches(textarea);
  else if (listbox.element.isConnected) listbox.close();
});

// The button that leaves a change out has removed its control by now.
for (const type of ["change", "click"]) {
  document.addEventListener(type, (event) => {
    const form = composer();
    if (form && closestTarget(event, ".change", Element)) saveChanges(form);
  });
}

document.addEventListener("sent", (event) => {
  const form = /** @type {CustomEvent<HTMLFormElement>} */ (event).detail;
  if (!form.dataset.macro) return;
  showChanges(form, "");
  saveChanges(form);
});

document.addEventListener(
  "keydown",
  (event) => {
    if (textareaOf(event) && (listbox.element.isConnected || isLoading))
      listbox.handleCompletionKey(event, chooseHighlighted);
  },
  true,
);

document.addEventListener("focusout", (event) => textareaOf(event) && listbox.close());
