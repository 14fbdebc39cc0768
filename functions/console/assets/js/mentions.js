// @ts-check
// Completes a colleague's username after an @.
import { closestTarget } from "./dom.js";
import { Listbox } from "./picker.js";

const listbox = new Listbox({ id: "mentions", className: "mentions", ariaLabel: "Colleagues" }, insert);

/** Only staff can mention, and only their composer offers a choice of visibility. @param {Event} event */
const composerOf = (event) =>
  closestTarget(event, "#composer:has([name=visibility]) textarea", HTMLTextAreaElement);

/** The start of a mention, up to the cursor. @param {HTMLTextAreaElement} textarea */
const mentionPrefix = (textarea) =>
  /(?:^|[\s(])@([\p{L}\p{N}.+_-]*)$/u.exec(textarea.value.slice(0, textarea.selectionStart))?.[1];

/** @param {import("./picker.js").Choice} colleague */
function insert({ username }) {
  const textarea = listbox.field;
  if (!(textarea instanceof HTMLTextAreaElement)) return;
  const prefix = mentionPrefix(textarea);
  if (prefix === undefined) return listbox.close();
  const end = textarea.selectionStart;
  textarea.setRangeText(`${username} `, end - prefix.length, end, "end");
  textarea.dispatchEvent(new Event("input", { bubbles: true }));
}

/** Waits for the search, because the list may still be that of an earlier letter. */
async function insertHighlighted() {
  await listbox.searched;
  const colleague = listbox.choices[listbox.index];
  if (colleague) insert(colleague);
}

document.addEventListener("input", (event) => {
  const textarea = composerOf(event);
  if (!textarea) return;
  const prefix = mentionPrefix(textarea);
  if (prefix === undefined) return listbox.close();
  listbox.field = textarea;
  listbox.search("/app/search/staff", prefix, (found) => {
    if (!found?.length) return listbox.close();
    textarea.form?.append(listbox.element);
    const colleagues = found
      .slice(0, 6)
      .map((colleague) => ({ ...colleague, detail: `@${colleague.username}` }));
    listbox.show(colleagues, 0);
  });
});

document.addEventListener(
  "keydown",
  (event) => {
    if (composerOf(event) && listbox.element.isConnected)
      listbox.handleCompletionKey(event, insertHighlighted);
  },
  true,
);

document.addEventListener("focusout", (event) => composerOf(event) && listbox.close());
