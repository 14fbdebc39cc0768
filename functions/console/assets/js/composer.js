// @ts-check
// The reply box. Replies and notes have separate drafts, so that a note is never sent as a reply by mistake.
import { queryAll, closestTarget } from "./dom.js";
import { draftKey, saveDraft, loadDraft } from "./drafts.js";
import "./mentions.js";

/** @param {ParentNode | null} form */
function composerState(form = document.getElementById("composer")) {
  const textarea = form && queryAll("textarea", HTMLTextAreaElement, form)[0];
  if (!textarea || !(form instanceof HTMLFormElement)) return null;
  const tabs = queryAll("[name=visibility]", HTMLInputElement, form);
  const tab = tabs.find((tab) => tab.checked)?.value ?? "public";
  return { textarea, tabs, tab, ticket: `${form.dataset.draft}`, draft: draftKey(form) };
}

function showDraft() {
  const { textarea, tab, draft } = composerState() ?? {};
  if (!textarea || !draft) return;
  textarea.value = loadDraft(draft);
  textarea.placeholder = tab === "internal" ? "Write a note…" : "Write a reply…";
}

/** A composer that the server has filled in or refused is left as it is. */
export function restore() {
  const { textarea, tabs, ticket } = composerState() ?? {};
  if (!textarea || !tabs || !ticket || textarea.value || textarea.ariaInvalid) return;
  for (const tab of tabs) if (tab.value === loadDraft(ticket)) tab.checked = true;
  showDraft();
}

document.addEventListener("input", (event) => {
  const composer = composerState(closestTarget(event, "#composer", HTMLFormElement));
  if (!composer) return;
  if (closestTarget(event, "[name=visibility]", Element)) showDraft();
  else saveDraft(composer.draft, composer.textarea.value);
  saveDraft(composer.ticket, composer.tab === "internal" ? composer.tab : "");
});

/**
 * Takes what was sent out of its draft, whichever is on show by now.
 * @param {string} draft
 * @param {string} text
 */
export function clearSentText(draft, text) {
  const stored = loadDraft(draft);
  saveDraft(draft, stored.startsWith(text) ? stored.slice(text.length).trimStart() : stored);
  if (composerState()?.draft === draft) showDraft();
}

// A message with files and no text gets the file names as its text.
document.addEventListener(
  "submit",
  (event) => {
    const textarea = composerState(closestTarget(event, "#composer", HTMLFormElement))?.textarea;
    if (textarea && !textarea.value.trim())
      textarea.value = queryAll("[data-chosen] bdi", HTMLElement)
        .map((name) => name.textContent)
        .join("\n");
  },
  true,
);
