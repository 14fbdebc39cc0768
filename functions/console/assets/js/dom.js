// @ts-check
// Small helpers over the document and the network.

/** With these, the server gives errors as plain text, and keeps the flash message for the next page. */
export const SCRIPT_HEADERS = { "x-deskless": "script" };

/**
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} root
 * @returns {T[]}
 */
export function queryAll(selector, type, root = document) {
  return [...root.querySelectorAll(selector)].flatMap((element) =>
    element instanceof type ? [element] : [],
  );
}

/**
 * The event's target, or its nearest ancestor that matches `selector`.
 * @template {Element} T
 * @param {Event} event
 * @param {string} selector
 * @param {new () => T} type
 */
export function closestTarget(event, selector, type) {
  const element = event.target instanceof Element ? event.target.closest(selector) : null;
  return element instanceof type ? element : null;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<HTMLElementTagNameMap[K]>} properties
 */
export function createElement(tag, properties) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  return element;
}

/** The data attributes of `#page`: its URL (`here`), the CSRF token and the realtime channels. */
export const pageData = () => document.getElementById("page")?.dataset ?? {};

/** A persistent toast can be copied, and stays until the next toast or page. @param {string} textContent */
export function showToast(textContent, { isPersistent = false } = {}) {
  const className = isPersistent ? "persistent" : "";
  document.getElementById("toast")?.replaceChildren(createElement("p", { textContent, className }));
}

/**
 * @param {string} url
 * @param {Record<string, string>} fields
 */
export async function post(url, fields = {}) {
  const body = new URLSearchParams({ ...fields, csrf: pageData().csrf ?? "" });
  const response = await fetch(url, { method: "POST", body, headers: SCRIPT_HEADERS });
  if (!response.ok) throw new Error(await response.text(), { cause: response.status });
  return response;
}

/** Whether keys pressed in `target` are text or choices, and not shortcuts. @param {EventTarget | null} target */
export const isField = (target) =>
  target instanceof Element &&
  target.matches("input:not([type=checkbox], [type=radio]), textarea, select") &&
  // A dialog that has just closed can keep the focus until the next frame.
  !target.closest("dialog:not([open])");

/** The dialog that has the keyboard, if any. */
export const modalDialog = () => queryAll("dialog:modal", HTMLDialogElement).at(-1);

/** A form's fields as a browser would send them. @param {HTMLFormElement} form @param {HTMLElement | null} [button] */
export const formFields = (form, button) =>
  new URLSearchParams([...new FormData(form, button)].map(([name, value]) => [name, `${value}`]));

/**
 * Posts a form. The response has a `location` if the server accepted it, and is otherwise the form's page.
 * @param {HTMLFormElement} form
 * @param {URLSearchParams} body
 */
export const postForm = (form, body) =>
  fetch(form.getAttribute("action") ?? "", { method: "POST", body, headers: { "x-deskless": "form" } });

/** Returns a function that runs tasks one after another, in the order in which it was given them. */
export function createQueue() {
  /** @type {Promise<unknown>} */
  let last = Promise.resolve();
  /** @type {<T>(task: () => T | Promise<T>) => Promise<T>} */
  const enqueue = (task) => {
    const result = last.then(task);
    last = result.catch(() => {});
    return result;
  };
  return enqueue;
}
