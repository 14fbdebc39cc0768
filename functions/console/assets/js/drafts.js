// @ts-check
// Drafts of messages. They stay in localStorage until they are sent or their author signs out.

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
    for (const key of Object.keys(localStorage))
      if (key.startsWith(`${PREFIX}${person}:`)) localStorage.removeItem(key);
  } catch {
    fallback.clear();
  }
}

/** What a form's text and files belong to. In the composer, that is one tab. @param {HTMLFormElement} form */
export function draftKey(form) {
  const tab = new FormData(form).get("visibility") ?? "public";
  return form.dataset.draft ? `${form.dataset.draft}:${tab}` : `${form.getAttribute("action")}`;
}
