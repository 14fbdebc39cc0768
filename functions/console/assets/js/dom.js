// @ts-check
// Small helpers over the document and the network.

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
 * The event's target, or its nearest ancestor that fits.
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
  return Object.assign(document.createElement(tag), properties);
}

/** What the server says of the page. */
export const pageData = () => document.getElementById("page")?.dataset ?? {};

/** @param {string} textContent */
export function showToast(textContent) {
  document.getElementById("toast")?.replaceChildren(createElement("p", { textContent }));
}

/**
 * @param {string} url
 * @param {Record<string, string>} fields
 */
export async function post(url, fields = {}) {
  const body = new URLSearchParams({ ...fields, csrf: pageData().csrf ?? "" });
  const response = await fetch(url, { method: "POST", body, headers: { "x-deskless": "script" } });
  if (!response.ok) throw new Error(await response.text(), { cause: response.status });
  return response;
}
