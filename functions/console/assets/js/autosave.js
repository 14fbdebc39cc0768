// @ts-check
// Saves each field of a form with `data-autosave` as soon as it changes.
//
// Each field is a live part of its own. While it shows something that the server does not have, its
// `data-state` says so: "pending", "saving" or "failed".
import {
  closestTarget,
  createElement,
  createQueue,
  formFields,
  postForm,
  queryAll,
  showToast,
} from "./dom.js";
import { parsePage, recordServedParts, refresh, updateInPlace } from "./live_parts.js";
import { navigate } from "./navigation.js";
import { changedControls } from "./unsaved.js";

/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

const FIELD = "[data-autosave] > [data-live]";
/** A value that is chosen with the arrow keys is saved after this long without another step. */
const PAUSE_MILLISECONDS = 1500;

const enqueue = createQueue();
/** @type {WeakMap<Element, string>} The value that was last sent from each field. */
const sentValues = new WeakMap();
/** @type {EventTarget | null} The control in which a key is being pressed, which may step through its values. */
let steppingControl = null;
let pauseTimer = 0;

/** Resolves when every change so far has been saved or rejected. */
export function finishSaving() {
  for (const field of queryAll(FIELD, HTMLElement)) saveIfChanged(field);
  return enqueue(() => {});
}

/** @param {Element} field */
const controlOf = (field) => /** @type {Control} */ (field.querySelector(".field [name]"));

/** @param {HTMLElement} field */
function saveIfChanged(field) {
  const control = controlOf(field);
  const sent = sentValues.get(field);
  const isChanged = sent === undefined ? changedControls(field).length > 0 : sent !== control.value;
  // A half-typed date has no value, and saving that would clear the field.
  if (control.validity.badInput) return;
  if (isChanged) save(field);
  else if (field.dataset.state === "pending") delete field.dataset.state;
}

/** @param {HTMLElement} field */
function save(field) {
  const { form, name, value } = controlOf(field);
  if (!form) return;
  sentValues.set(field, value);
  field.dataset.state = "saving";
  const onFailure = () => {
    markFailed(field);
    showToast("That was not saved. Check your connection and try again.");
  };
  enqueue(() => send(form, field, name, value).catch(onFailure));
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement} field
 * @param {string} name
 * @param {string} value
 */
async function send(form, field, name, value) {
  const all = formFields(form);
  const common = Object.fromEntries(["csrf", "back", "form"].map((name) => [name, all.get(name) ?? ""]));
  const body = new URLSearchParams({
    ...common,
    [name]: value,
    [`was.${name}`]: digestOf(field)?.value ?? "",
  });
  const response = await postForm(form, body);
  const next = response.headers.get("location");
  if (!next) return showRejection(field, await parsePage(response));
  // The change took away this person's access to the ticket.
  if (next !== common.back && field.isConnected) return navigate(next);
  showToast("Saved.");
  const prepare = (/** @type {Document} */ page) =>
    showServedField(field, value, page.getElementById(field.id));
  try {
    let isShown = false;
    while (!isShown && field.isConnected) isShown = await refresh({ takesFlash: true, prepare });
  } catch {
    // The change is saved all the same. A later update replaces the field.
    markSaved(field);
  }
}

/** Takes the field's value as the served one. @param {HTMLElement} field */
function markSaved(field) {
  const control = controlOf(field);
  if (control instanceof HTMLSelectElement)
    for (const option of control.options) option.defaultSelected = option.selected;
  else control.defaultValue = control.value;
  field.querySelector(".not-saved")?.remove();
  delete field.dataset.state;
  if (control.form) recordServedParts(control.form);
}

/** @param {Element} field */
const digestOf = (field) => queryAll("[name^='was.']", HTMLInputElement, field)[0];

/**
 * Shows the field as the server has it, unless it has been changed again since `value` was sent.
 * @param {HTMLElement} field
 * @param {string} value
 * @param {HTMLElement | null} fresh
 */
function showServedField(field, value, fresh) {
  if (!fresh) field.remove();
  else if (controlOf(field).value === value) field.replaceWith(fresh);
  else digestOf(field)?.replaceWith(digestOf(fresh)?.cloneNode() ?? "");
}

/**
 * @param {HTMLElement} field
 * @param {Document} page The ticket's page with the error, or an error page.
 */
function showRejection(field, page) {
  const fresh = page.getElementById(field.id);
  const reason = page.querySelector("[data-autosave] :is(.error, .alert), .banner p, h1")?.textContent ?? "";
  if (!field.isConnected || !fresh?.querySelector(".error")) {
    markFailed(field);
    return showToast(`${controlOf(field).labels?.[0]?.textContent ?? "That"} was not saved. ${reason}`);
  }
  sentValues.set(fresh, controlOf(fresh).value);
  controlOf(fresh).value = controlOf(field).value;
  markFailed(fresh);
  updateInPlace(() => field.replaceWith(fresh));
}

/** @param {HTMLElement} field */
function markFailed(field) {
  const button = (/** @type {string} */ textContent, /** @type {(field: HTMLElement) => void} */ action) => {
    const onclick = () => {
      controlOf(field).focus();
      action(field);
    };
    return createElement("button", { type: "button", className: "link", textContent, onclick });
  };
  const choices = createElement("p", { className: "not-saved", textContent: "Not saved" });
  choices.append(button("Save again", save), button("Discard", discard));
  field.querySelector(".not-saved")?.remove();
  field.append(choices);
  field.dataset.state = "failed";
}

/** Shows the saved value again. @param {HTMLElement} field */
function discard(field) {
  const control = controlOf(field);
  refresh({
    ticketOnly: true,
    prepare: (page) => showServedField(field, control.value, page.getElementById(field.id)),
  }).catch(() => showToast("Check your connection and try again."));
}

document.addEventListener("change", (event) => {
  const field = closestTarget(event, FIELD, HTMLElement);
  if (!field) return;
  clearTimeout(pauseTimer);
  if (steppingControl !== event.target) return saveSoon(field);
  field.dataset.state = "pending";
  // Passing through a status would mail the customer, so a pause is not enough there.
  if (controlOf(field).name !== "status")
    pauseTimer = setTimeout(() => saveIfChanged(field), PAUSE_MILLISECONDS);
});

/**
 * Saves after the current script has finished. A browser may also report a change or a blur while a field is
 * being replaced or moved to the next page.
 * @param {HTMLElement} field
 * @param {() => boolean} isWanted
 */
const saveSoon = (field, isWanted = () => true) =>
  queueMicrotask(() => field.isConnected && isWanted() && saveIfChanged(field));

document.addEventListener("focusout", (event) => {
  const field = closestTarget(event, FIELD, HTMLElement);
  if (field) saveSoon(field, () => !field.contains(document.activeElement));
});

document.addEventListener("keydown", (event) => {
  const field = closestTarget(event, FIELD, HTMLElement);
  if (!field || event.defaultPrevented || event.isComposing || event.target !== controlOf(field)) return;
  const isPending = field.dataset.state === "pending";
  const isEnter =
    event.key === "Enter" &&
    (isPending || event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement);
  if (isEnter) {
    event.preventDefault();
    if (field.dataset.state === "failed") save(field);
    else saveIfChanged(field);
  } else if (event.key === "Escape" && isPending) {
    undoSteps(field);
  } else if (event.key !== "Tab") {
    steppingControl = event.target;
    setTimeout(() => (steppingControl = null));
  }
});

/** @param {HTMLElement} field */
function undoSteps(field) {
  const control = controlOf(field);
  const served = field.querySelector("[selected]") ?? field.querySelector("option") ?? control;
  control.value = sentValues.get(field) ?? served.getAttribute("value") ?? "";
  if (field.querySelector(".not-saved")) field.dataset.state = "failed";
  else delete field.dataset.state;
}
