// @ts-check
// Keyboard shortcuts. An element names its own key in `data-key`, or in `data-go` if it follows g.
import { queryAll, closestTarget } from "./dom.js";

/** @type {Record<string, string>} */
const FIELDS = { a: "#details-assignee", p: "#details-priority" };
let previousKey = "";

/** @param {string} key */
function handleListKey(key) {
  const rows = queryAll("#rows ul li", HTMLElement);
  const focused = rows.findIndex((row) => row.contains(document.activeElement));
  const index = focused >= 0 ? focused : rows.findIndex((row) => row.ariaCurrent);
  if (key === "x") return rows[index]?.querySelector("input")?.click();
  const link = rows[Math.max(index + (key === "j" ? 1 : -1), 0)]?.querySelector("a");
  link?.focus();
  if (document.querySelector(".split")) link?.click();
}

/** @param {string} key */
function triggerShortcut(key) {
  const selector = `[data-${previousKey === "g" ? "go" : "key"}="${CSS.escape(key)}"]`;
  const target = queryAll(previousKey === "g" ? selector : (FIELDS[key] ?? selector), HTMLElement)[0];
  if (target?.matches("select, [type=search]")) target.focus();
  else target?.click();
  if (target?.closest("#composer")) document.getElementById("composer-body")?.focus();
  return Boolean(target);
}

document.addEventListener("keydown", (event) => {
  const field = closestTarget(event, "input:not([type=checkbox]), textarea, select", HTMLElement);
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    const form = field?.closest("form");
    event.preventDefault();
    form?.requestSubmit(field?.closest("dialog")?.querySelector("button.primary") ?? undefined);
  } else if (event.key === "Enter" && closestTarget(event, "#rows input", Element)) {
    closestTarget(event, "li", Element)?.querySelector("a")?.click();
  } else if (event.key === "Escape") {
    field?.blur();
    for (const menu of queryAll(".menu[open]", HTMLDetailsElement)) menu.open = false;
  } else if (
    !field &&
    !event.ctrlKey &&
    !event.metaKey &&
    !event.altKey &&
    !document.querySelector("dialog[open]")
  ) {
    if (["j", "k", "x"].includes(event.key)) handleListKey(event.key);
    else if (triggerShortcut(event.key)) event.preventDefault();
    previousKey = event.key;
  }
});
