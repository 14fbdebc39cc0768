// @ts-check
// The rule form's conditions. Each field has a template with the comparisons and values that go with it.
import { closestTarget, queryAll } from "./dom.js";

/** Higher than the number of any row that the server renders. */
let nextRow = 1000;

/**
 * @param {string} field
 * @param {string} path The start of the row's names, such as `all.3`.
 */
function createRow(field, path) {
  const template = queryAll("template[data-field]", HTMLTemplateElement).find(
    ({ dataset }) => dataset.field === field,
  );
  const row = template?.content.firstElementChild?.cloneNode(true);
  if (!(row instanceof HTMLElement)) return null;
  for (const element of row.querySelectorAll("[id], [for]")) {
    for (const name of ["id", "name", "for"]) {
      const value = element.getAttribute(name);
      if (value) element.setAttribute(name, value.replace("ROW", path));
    }
  }
  return row;
}

/** Rows that were added before the form was rejected come back with their numbers. */
function unusedNumber() {
  const numbers = queryAll(".condition [name$='.field']", HTMLSelectElement).map(({ name }) =>
    Number(name.split(".")[1]),
  );
  nextRow = Math.max(nextRow, ...numbers) + 1;
  return nextRow;
}

/** @type {WeakMap<HTMLSelectElement, string>} The field that each changed row has the controls of. */
const shownFields = new WeakMap();

document.addEventListener("input", (event) => {
  const chooser = closestTarget(event, ".condition [name$='.field']", HTMLSelectElement);
  const row = chooser && createRow(chooser.value, chooser.name.replace(/\.field$/, ""));
  const old = chooser?.closest(".condition");
  if (!row || !old || shownFields.get(chooser) === chooser.value) return;
  shownFields.set(chooser, chooser.value);
  // The field's own menu stays, because it has the focus.
  for (const part of [...old.children].slice(1)) part.remove();
  old.append(...[...row.children].slice(1));
});

document.addEventListener("click", (event) => {
  const button = closestTarget(event, "[data-add-condition]", HTMLButtonElement);
  const group = button?.closest("fieldset")?.name;
  const row = group ? createRow("", `${group}.${unusedNumber()}`) : null;
  if (!button || !row) return;
  button.before(row);
  row.querySelector("select")?.focus();
});
