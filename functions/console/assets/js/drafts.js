// @ts-check
// Drafts of messages. They stay in localStorage until they are sent or their author signs out. What is typed
// into a new ticket's form is kept too, but only in its tab, since a visitor may never sign out.
import { queryAll, closestTarget } from "./dom.js";

const PREFIX = "draft:";
/** @type {Map<string, string>} Stands in where the browser allows no storage. */
const fallback = new Map();

/** @param {string} name */
export function loadDraft(name) {
  try {
    return fallback.get(name) ?? localStorage.getItem(PREFIX + name) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {string} name
 * @param {string} text
 */
export function saveDraft(name, text) {
  try {
    if (text) localStorage.setItem(PREFIX + name, text);
    else localStorage.removeItem(PREFIX + name);
    fallback.delete(name);
  } catch {
    fallback.set(name, text);
  }
}

/** @param {string} person */
export function clearDrafts(person) {
  try {
    for (const storage of [localStorage, sessionStorage])
      for (const key of Object.keys(storage))
        if (key.startsWith(`${PREFIX}${person}:`)) storage.removeItem(key);
  } catch {
    fallback.clear();
  }
}

/** The composer's open tab: "public" or "internal". @param {HTMLFormElement} form */
export const openTab = (form) => `${new FormData(form).get("visibility") ?? "public"}`;

/** What a form's text and files belong to. In the composer, that is one tab. @param {HTMLFormElement} form */
export function draftKey(form, tab = openTab(form)) {
  return form.dataset.draft ? `${form.dataset.draft}:${tab}` : `${form.getAttribute("action")}`;
}

/** @param {HTMLFormElement} form */
const keptFormKey = (form) => `${PREFIX}${form.parentElement?.dataset.kept}:${form.getAttribute("action")}`;

/** @param {(storage: Storage) => void} use Is skipped where the browser allows no storage. */
function withTabStorage(use) {
  try {
    use(sessionStorage);
  } catch {
    // The form still works, but a reload empties it.
  }
}

/** @param {HTMLFormElement} form */
function keepForm(form) {
  const values = JSON.stringify(
    Object.fromEntries(keptControls(form).map(({ name, value }) => [name, value])),
  );
  withTabStorage((storage) => storage.setItem(keptFormKey(form), values));
}

/** @param {HTMLFormElement} form */
function restoreForm(form) {
  withTabStorage((storage) => {
    const values = JSON.parse(storage.getItem(keptFormKey(form)) ?? "{}");
    for (const control of keptControls(form)) control.value = values[control.name] ?? control.value;
    // An option may have been deleted since.
    for (const select of queryAll("select", HTMLSelectElement, form))
      select.selectedIndex = Math.max(select.selectedIndex, 0);
  });
}

/** @param {HTMLFormElement} form */
const keptControls = (form) => [
  ...queryAll("input[name]:not([type=hidden], [type=checkbox])", HTMLInputElement, form),
  ...queryAll("textarea", HTMLTextAreaElement, form),
  ...queryAll("select", HTMLSelectElement, form),
];

document.addEventListener("input", (event) => {
  const form = closestTarget(event, "[data-kept] > form", HTMLFormElement);
  if (form) keepForm(form);
});

document.addEventListener("page", () => queryAll("[data-kept] > form", HTMLFormElement).forEach(restoreForm));

document.addEventListener("sent", (event) => {
  const form = /** @type {CustomEvent<HTMLFormElement>} */ (event).detail;
  if (form.matches("[data-kept] > form")) withTabStorage((storage) => storage.removeItem(keptFormKey(form)));
});
