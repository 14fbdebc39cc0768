// @ts-check
// Puts the cursor into a form that someone has just opened. What they type next would otherwise run shortcuts,
// and one of those resolves the ticket.
import { closestTarget, isField, queryAll } from "./dom.js";

// A folded form or a menu. A fold of the side panel is opened to be read, so it is left alone.
document.addEventListener("click", (event) => {
  const details = closestTarget(event, "summary", HTMLElement)?.parentElement;
  if (!(details instanceof HTMLDetailsElement) || details.open || details.matches(".fold")) return;
  const field = queryAll("input:not([type=hidden]), textarea, select", HTMLElement, details).find(isField);
  if (!field) return;
  event.preventDefault();
  details.open = true;
  field.focus();
});

// The composer's tabs. The arrow keys click the radio button itself, and keep the focus there.
document.addEventListener("click", (event) => {
  const tab = closestTarget(event, "#composer .tabs label", HTMLLabelElement);
  if (!tab || event.target === tab.control) return;
  // The label would otherwise give the focus to its radio button.
  event.preventDefault();
  tab.control?.click();
  document.getElementById("composer-body")?.focus();
});

// A browser follows `autofocus` only on a page that it has loaded itself.
document.addEventListener("page", () => {
  if (!isField(document.activeElement)) queryAll("#page [autofocus]", HTMLElement)[0]?.focus();
});
