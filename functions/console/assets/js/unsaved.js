// @ts-check
// Keeps unsaved form input, and restores it when the same form is shown again.
import { queryAll } from "./dom.js";

/** @type {Map<string, {value: string, originalDigest: unknown}>} By the form's action and the control's id. */
const stashed = new Map();
/** @type {WeakSet<HTMLFormElement>} */
const submittedForms = new WeakSet();

/** The controls that differ from how they were served. @param {ParentNode} root */
export function changedControls(root) {
  return [
    ...queryAll("input[name]:not([type=file])", HTMLInputElement, root).filter((input) =>
      input.type === "checkbox" ? input.checked !== input.defaultChecked : input.value !== input.defaultValue,
    ),
    ...queryAll("textarea", HTMLTextAreaElement, root).filter(
      (textarea) => textarea.value !== textarea.defaultValue,
    ),
    ...queryAll("select", HTMLSelectElement, root).filter(
      (select) =>
        select.selectedIndex !==
        Math.max(
          [...select.options].findIndex((o) => o.defaultSelected),
          0,
        ),
    ),
  ];
}

/**
 * Whether this field of a form that saves itself has a value or an error that is not settled yet.
 * @param {Element} field
 */
export const hasUnsavedChange = (field) =>
  field.matches("[data-autosave] > *") &&
  (field.hasAttribute("data-state") || changedControls(field).length > 0);

/** Moves such fields from the page that was just replaced into the new one. @param {Element} oldPage */
export function carryOverUnsavedFields(oldPage) {
  for (const field of queryAll("[data-live]", HTMLElement, oldPage).filter(hasUnsavedChange)) {
    document.getElementById(field.id)?.replaceWith(field);
  }
}

/** @param {Element} control */
const controlKey = (control) => `${control.closest("form")?.getAttribute("action")} ${control.id}`;

/** The server has this form's values now, and shows them if need be. @param {HTMLFormElement} form */
export function markSubmitted(form) {
  submittedForms.add(form);
  for (const control of form.elements) stashed.delete(controlKey(control));
}

/** @param {ParentNode} root */
export function stashUnsaved(root) {
  for (const control of changedControls(root)) {
    const { form, type, name, value } = control;
    if (
      form?.method !== "post" ||
      form.matches("[data-draft], [data-autosave]") ||
      submittedForms.has(form) ||
      ["checkbox", "password"].includes(type)
    )
      continue;
    // Keep the original value's digest, so that the server still detects conflicts.
    stashed.set(controlKey(control), { value, originalDigest: form.elements.namedItem(`was.${name}`) });
  }
}

export function restoreUnsaved() {
  for (const control of document.querySelectorAll("form [id]:enabled")) {
    const { value, originalDigest } = stashed.get(controlKey(control)) ?? {};
    if (!stashed.delete(controlKey(control))) continue;
    if (
      control instanceof HTMLSelectElement &&
      ![...control.options].some((option) => option.value === value)
    )
      continue;
    Object.assign(control, { value });
    const digest = control.closest("form")?.elements.namedItem(`was.${control.getAttribute("name")}`);
    if (originalDigest instanceof Element && digest instanceof Element) digest.replaceWith(originalDigest);
  }
}
