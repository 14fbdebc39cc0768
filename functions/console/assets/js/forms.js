// @ts-check
// Sending forms, and the dialogs and menus that hold them.
import { queryAll, showToast, closestTarget } from "./dom.js";
import { draftKey, clearDrafts } from "./drafts.js";
import { showPage, navigate } from "./navigation.js";
import { markSubmitted } from "./unsaved.js";

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} button
 */
async function submitForm(form, button) {
  const fields = new URLSearchParams(
    [...new FormData(form, button)].map(([name, value]) => [name, `${value}`]),
  );
  const action = form.getAttribute("action") ?? "";
  const startPath = location.pathname;
  const draft = draftKey(form);
  if (form.method === "get")
    return navigate(`${action}?${new URLSearchParams([...fields].filter(([, value]) => value))}`);
  if (form.dataset.draft) fields.set("file_count", `${form.querySelectorAll("[data-chosen] li").length}`);
  const response = await fetch(action, { method: "POST", body: fields, headers: { "x-deskless": "form" } });
  const next = response.headers.get("location");
  if (!next && location.pathname !== startPath) return showToast("That was not saved. Go back to see it.");
  markSubmitted(form);
  if (!next) return showPage(response);
  if (form.id === "bulk") form.reset();
  if (form.dataset.draft) (await import("./composer.js")).clearSentText(draft, fields.get("body") ?? "");
  const uploads = response.headers.get("x-uploads");
  if (uploads) await (await import("./uploads.js")).upload(draft, uploads);
  if (location.pathname === startPath) await navigate(next);
}

document.addEventListener("submit", async (event) => {
  const form = closestTarget(event, "form", HTMLFormElement);
  if (!form || event.submitter?.matches("[formmethod=dialog]")) return;
  if (form.ariaBusy || (form.dataset.ask && !confirm(form.dataset.ask))) return event.preventDefault();
  for (const { value } of queryAll("[name=forget]", HTMLInputElement, form)) clearDrafts(value);
  if (!form.closest("[data-swap], [data-files]")) return;
  event.preventDefault();
  form.ariaBusy = "true";
  await submitForm(form, event.submitter).catch(() =>
    showToast("That was not sent. Check your connection and try again."),
  );
  form.ariaBusy = null;
});

document.addEventListener("click", (event) => {
  const { opens, remove } = closestTarget(event, "button", HTMLElement)?.dataset ?? {};
  if (opens) open(queryAll(`#${opens}`, HTMLDialogElement)[0]);
  if (remove) closestTarget(event, remove, Element)?.remove();
  if (closestTarget(event, "[data-closes]", Element))
    closestTarget(event, "dialog", HTMLDialogElement)?.close();
  for (const menu of queryAll(".menu[open]", HTMLDetailsElement))
    menu.open = menu === closestTarget(event, ".menu", Element);
  const selectAll = closestTarget(event, "[data-ticks-all]", HTMLInputElement);
  if (selectAll)
    for (const checkbox of queryAll("[name=ticket]", HTMLInputElement)) checkbox.checked = selectAll.checked;
});

/** @param {HTMLDialogElement | undefined} dialog */
function open(dialog) {
  dialog?.close();
  dialog?.showModal();
  const hasDraft = queryAll("#composer textarea", HTMLTextAreaElement).some(({ value }) => value.trim());
  for (const warning of queryAll("[data-unsent]", HTMLElement)) warning.hidden = !hasDraft;
  if (dialog) queryAll("textarea, input:not([type=hidden])", HTMLElement, dialog)[0]?.focus();
}

document.addEventListener("page", () => {
  open(queryAll("dialog[open]", HTMLDialogElement)[0]);
  queryAll("[aria-invalid]", HTMLElement)[0]?.focus();
});
