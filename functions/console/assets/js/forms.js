// @ts-check
// Sending forms, and the dialogs and menus that hold them.
import { finishSaving } from "./autosave.js";
import { closestTarget, createElement, formFields, postForm, queryAll, showToast } from "./dom.js";
import { clearDrafts, draftKey } from "./drafts.js";
import { betweenUpdates } from "./live_parts.js";
import { navigate, readPage, showPage } from "./navigation.js";
import texts from "./texts.js";
import { planAdvance } from "./ticket_list.js";
import { divertTyping, bufferKeysDuring } from "./key_buffer.js";
import { markSubmitted } from "./unsaved.js";

const hasDraft = () => queryAll("#composer textarea", HTMLTextAreaElement).some(({ value }) => value.trim());

/**
 * Returns a function that moves on to the next ticket, with the focus where the agent needs it.
 * @param {HTMLFormElement} form
 */
function planMovingOn(form) {
  const advance = planAdvance();
  const isComposer = form.id === "composer";
  const wasWriting = isComposer || Boolean(document.activeElement?.closest("#composer"));
  const leavesDraft = !isComposer && hasDraft();
  return async () => {
    if (!(await advance())) return;
    if (wasWriting) document.getElementById("composer-body")?.focus();
    const warning = createElement("p", { textContent: "Your draft there was kept, and not sent." });
    if (leavesDraft) document.getElementById("toast")?.append(warning);
  };
}

/**
 * Records what sending the form needs to know of the page, which may change before the response comes.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function prepareSubmission(form, button) {
  const fields = formFields(form, button);
  const fileCount = form.querySelectorAll("[data-chosen] li").length;
  if (form.matches("[data-files]")) fields.set("file_count", `${fileCount}`);
  const moveOn = button?.matches("[data-advance]") ? planMovingOn(form) : null;
  return { form, fields, fileCount, moveOn, draft: draftKey(form), startPath: location.pathname };
}

/**
 * Resolves to whether the server accepted the form.
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 * @param {() => void} releaseKeys
 */
async function submitForm(form, button, releaseKeys) {
  const submission = prepareSubmission(form, button);
  await finishSaving();
  const send = () => sendAndShow(submission, releaseKeys);
  // A live update marks the open ticket as read, so it must not run beside the form that marks it as unread.
  return form.matches("[action$='/unread']") ? betweenUpdates(send) : send();
}

/**
 * @param {ReturnType<typeof prepareSubmission>} submission
 * @param {() => void} releaseKeys
 */
async function sendAndShow({ form, fields, fileCount, moveOn, draft, startPath }, releaseKeys) {
  const isStillHere = () => location.pathname === startPath;
  const response = await postForm(form, fields);
  const next = response.headers.get("location");
  if (!next && !isStillHere()) {
    showToast(texts.notSaved);
    return false;
  }
  markSubmitted(form);
  if (!next) {
    await showPage(() => readPage(response));
    if (moveOn && response.status === 409) divertTyping();
    return false;
  }

  document.dispatchEvent(new CustomEvent("sent", { detail: form }));
  if (form.id === "bulk") form.reset();
  if (form.dataset.draft) (await import("./composer.js")).clearSentText(draft, fields.get("body") ?? "");
  const uploads = uploadFiles(draft, response.headers.get("x-uploads"));
  // The next ticket does not wait for the files. They stay listed until they are uploaded.
  if (!moveOn && fileCount > 0) {
    releaseKeys();
    await uploads;
  }
  if (isStillHere()) await (moveOn ? moveOn() : navigate(next));
  return true;
}

/**
 * @param {string} draft
 * @param {string | null} url
 */
async function uploadFiles(draft, url) {
  if (url) await (await import("./uploads.js")).upload(draft, url);
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
function submitSearch(form, button) {
  const filled = [...formFields(form, button)].filter(([, value]) => value);
  navigate(`${form.getAttribute("action") ?? ""}?${new URLSearchParams(filled)}`);
}

document.addEventListener("submit", (event) => {
  const form = closestTarget(event, "form", HTMLFormElement);
  const button = event.submitter;
  if (!form || button?.matches("[formmethod=dialog]") || event.defaultPrevented) return;
  if (form.ariaBusy || form.matches("[data-autosave]")) return event.preventDefault();
  if (form.dataset.confirm && !confirm(form.dataset.confirm)) return event.preventDefault();
  for (const { value } of queryAll("[name=forget]", HTMLInputElement, form)) clearDrafts(value);
  if (!form.closest("[data-swap], [data-files]")) return;
  event.preventDefault();
  if (form.method === "get") return submitSearch(form, button);
  form.ariaBusy = "true";
  bufferKeysDuring(Boolean(button?.matches("[data-advance]")), (releaseKeys) =>
    submitForm(form, button, releaseKeys).finally(() => (form.ariaBusy = null)),
  ).catch(() => showToast(texts.notSent));
});

// The second click of a double click could land on the same button of the next ticket.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && closestTarget(event, "[data-advance]", Element)) event.preventDefault();
});

document.addEventListener("click", (event) => {
  const { opens, remove } = closestTarget(event, "button", HTMLElement)?.dataset ?? {};
  const isCommand = closestTarget(event, "[data-opens], [data-focuses]", Element);
  for (const menu of queryAll(".menu[open]", HTMLDetailsElement)) {
    const isInside = menu === closestTarget(event, ".menu", Element);
    menu.open = isInside && !(isCommand && !menu.querySelector("dialog"));
  }
  if (opens) openDialog(queryAll(`#${opens}`, HTMLDialogElement)[0]);
  if (remove) closestTarget(event, remove, Element)?.remove();
  if (closestTarget(event, "[data-closes]", Element))
    closestTarget(event, "dialog", HTMLDialogElement)?.close();
  const selectAll = closestTarget(event, "[data-select-all]", HTMLInputElement);
  if (selectAll)
    for (const checkbox of queryAll("[name=ticket]", HTMLInputElement)) checkbox.checked = selectAll.checked;
});

/** Fires "opening" on the dialog first, so that a script can fill it in. @param {HTMLDialogElement | undefined} dialog */
function openDialog(dialog) {
  if (!dialog) return;
  dialog.removeAttribute("open");
  dialog.dispatchEvent(new Event("opening", { bubbles: true }));
  dialog.showModal();
  for (const warning of queryAll("[data-unsent]", HTMLElement)) warning.hidden = !hasDraft();
  const first = dialog.querySelector("[data-key], textarea, input:not([type=hidden])");
  if (first instanceof HTMLElement) first.focus();
}

document.addEventListener("page", () => {
  openDialog(queryAll("#page dialog[open]", HTMLDialogElement)[0]);
  // A field that failed to save earlier must not take the focus from what the person is doing now.
  queryAll("[aria-invalid]:not([data-state] *)", HTMLElement)[0]?.focus();
});
