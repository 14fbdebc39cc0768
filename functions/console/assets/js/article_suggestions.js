// @ts-check
// Shows the articles that match what a customer types as the subject. The server renders the list.
import { SCRIPT_HEADERS, closestTarget, createElement, queryAll } from "./dom.js";

const TYPING_PAUSE_MS = 250;
const SUBJECT = "[data-suggest-articles] [name=title]";

const list = createElement("div", { id: "suggested", ariaLive: "polite" });
let timer = 0;

/** @param {HTMLInputElement} subject */
async function suggest(subject) {
  const typed = subject.value;
  const url = subject.closest("[data-suggest-articles]")?.getAttribute("data-suggest-articles");
  const response = await fetch(`${url}?${new URLSearchParams({ search: typed })}`, {
    headers: SCRIPT_HEADERS,
  });
  const html = response.ok ? await response.text() : "";
  if (subject.value === typed) list.innerHTML = html.trim();
}

/** The form works without suggestions, so a failure is not shown. @param {HTMLInputElement} subject */
function suggestAfterPause(subject) {
  clearTimeout(timer);
  timer = setTimeout(() => suggest(subject).catch(() => {}), TYPING_PAUSE_MS);
}

export function restore() {
  list.replaceChildren();
  queryAll(SUBJECT, HTMLElement)[0]?.closest(".field")?.after(list);
}

document.addEventListener("input", (event) => {
  const subject = closestTarget(event, SUBJECT, HTMLInputElement);
  if (subject) suggestAfterPause(subject);
});
