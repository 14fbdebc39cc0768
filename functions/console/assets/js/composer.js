// @ts-check
// The reply box. Replies and notes have separate drafts, so that a note is never sent as a reply by mistake.
import { queryAll, closestTarget } from "./dom.js";
import { draftKey, openTab, saveDraft, loadDraft } from "./drafts.js";
import { showEditor } from "./markdown.js";
import texts from "./texts.js";
import "./mentions.js";

/** @param {ParentNode | null} form */
function composerState(form = document.getElementById("composer")) {
  const textarea = form && queryAll("textarea", HTMLTextAreaElement, form)[0];
  if (!textarea || !(form instanceof HTMLFormElement)) return null;
  const tabs = queryAll("[name=visibility]", HTMLInputElement, form);
  const tab = openTab(form);
  return { textarea, tabs, tab, ticket: `${form.dataset.draft}`, draft: draftKey(form, tab) };
}

function showDraft() {
  const { textarea, tab, draft } = composerState() ?? {};
  if (!textarea || !draft) return;
  textarea.value = loadDraft(draft);
  textarea.placeholder = tab === "internal" ? "Write a note…" : texts.writeReply;
  showCopies();
  showEditor();
}

const copyFields = () => queryAll("#composer .copies input", HTMLInputElement);

/** Cc and Bcc belong to the draft of a reply. @param {string} ticket @param {string} name */
const copiesKey = (ticket, name) => `${ticket}:${name}`;

function showCopies() {
  const ticket = composerState()?.ticket ?? "";
  for (const field of copyFields()) field.value = loadDraft(copiesKey(ticket, field.name));
  if (copyFields().some(({ value }) => value))
    document.querySelector("#composer .copies")?.setAttribute("open", "");
}

// A blind recipient must not get the next reply too.
document.addEventListener("sent", (event) => {
  const composer = composerState(/** @type {CustomEvent<HTMLFormElement>} */ (event).detail);
  if (composer?.tab === "public")
    for (const name of ["cc", "bcc"]) saveDraft(copiesKey(composer.ticket, name), "");
});

/** The ids of the comments on the page, oldest first. They sort by age. */
const shownComments = () =>
  queryAll("#conversation article:not(#entry-opening, #entry-resolution)", HTMLElement).map(({ id }) =>
    id.replace("entry-", ""),
  );

/** The name under which a draft keeps the last comment that its writer has seen. @param {string} draft */
const lastSeenKey = (draft) => `${draft}:seen`;

/** Sorts before every id. */
const NO_COMMENT = "-";

/** The name under which a draft keeps the changes of its macros. @param {string} draft */
export const changesKey = (draft) => `${draft}:changes`;

/**
 * A draft records the last comment on the page when it gets its first text or change. The server holds the
 * reply if a later comment exists.
 * @param {string} draft
 */
export function updateLastSeen(draft) {
  const isStarted = loadDraft(draft).trim() || loadDraft(changesKey(draft));
  const lastSeen = loadDraft(lastSeenKey(draft)) || (shownComments().at(-1) ?? NO_COMMENT);
  saveDraft(lastSeenKey(draft), isStarted ? lastSeen : "");
}

/**
 * @param {string} draft
 * @param {string} text
 */
function saveText(draft, text) {
  saveDraft(draft, text);
  updateLastSeen(draft);
}

/** The server has shown the new messages with the held reply, so sending it again goes through. */
function acknowledgeNewMessages() {
  const form = queryAll("#composer[data-rejected]", HTMLFormElement)[0];
  const composer = form && composerState(form);
  if (!composer) return;
  delete form.dataset.rejected;
  saveDraft(lastSeenKey(composer.draft), "");
  saveText(composer.draft, composer.textarea.value);
  const arrived = queryAll(".arrived", HTMLElement);
  form.dataset.arrived = arrived.map(({ id }) => id).join(" ");
  arrived[0]?.scrollIntoView({ block: "nearest" });
}

/** A live update replaces the conversation, which must not remove the marks that came with a held reply. */
function markNewMessages() {
  const ids = document.getElementById("composer")?.dataset.arrived?.split(" ") ?? [];
  for (const id of ids) document.getElementById(id)?.classList.add("arrived");
}

/** A composer that the server has filled in or refused is left as it is. */
export function restore() {
  acknowledgeNewMessages();
  markNewMessages();
  const { textarea, tabs, ticket } = composerState() ?? {};
  if (!textarea || !tabs || !ticket || textarea.value || textarea.ariaInvalid) return;
  for (const tab of tabs) if (tab.value === loadDraft(ticket)) tab.checked = true;
  showDraft();
}

/** Text that was typed before this script arrived goes after the saved draft, which it would otherwise replace. */
function prependSavedDraft() {
  const { textarea, draft } = composerState() ?? {};
  if (!textarea?.value || textarea.defaultValue || !draft) return;
  const saved = loadDraft(draft);
  if (!textarea.value.startsWith(saved)) textarea.value = `${saved}\n${textarea.value}`;
}

prependSavedDraft();

document.addEventListener("input", (event) => {
  const composer = composerState(closestTarget(event, "#composer", HTMLFormElement));
  if (!composer) return;
  if (closestTarget(event, "[name=visibility]", Element)) showDraft();
  else saveText(composer.draft, composer.textarea.value);
  for (const { name, value } of copyFields()) saveDraft(copiesKey(composer.ticket, name), value);
  saveDraft(composer.ticket, composer.tab === "internal" ? composer.tab : "");
});

/**
 * Removes the sent text from its draft, even if the composer shows another draft by now.
 * @param {string} draft
 * @param {string} text
 */
export function clearSentText(draft, text) {
  const stored = loadDraft(draft);
  saveText(draft, stored.startsWith(text) ? stored.slice(text.length).trimStart() : stored);
  if (composerState()?.draft === draft) showDraft();
}

/** A message with files and no text gets the file names as its text. @param {HTMLTextAreaElement} textarea */
function nameFilesIfBlank(textarea) {
  if (textarea.value.trim()) return;
  const names = queryAll("[data-chosen] bdi", HTMLElement).map((name) => name.textContent);
  textarea.value = names.join("\n");
}

/** If the last comment seen has been deleted since, this sends the one before it. @param {string} draft */
function setLastSeen(draft) {
  const lastSeen = loadDraft(lastSeenKey(draft));
  const seen = shownComments().filter((id) => !lastSeen || id <= lastSeen);
  for (const field of queryAll("#composer [name=after_comment]", HTMLInputElement))
    field.value = seen.at(-1) ?? "";
}

document.addEventListener(
  "submit",
  (event) => {
    const composer = composerState(closestTarget(event, "#composer", HTMLFormElement));
    if (!composer) return;
    nameFilesIfBlank(composer.textarea);
    setLastSeen(composer.draft);
  },
  true,
);
