// @ts-check
// Searches the articles from the composer, and inserts a link to one. At first it offers those that match the ticket.
import { closestTarget, createElement, queryAll } from "./dom.js";
import { insertText } from "./markdown.js";
import { Listbox } from "./picker.js";

const listbox = new Listbox({ id: "article-choices", ariaLabel: "Articles" }, insert);
const status = createElement("p", { className: "hint", role: "status" });
const searchBox = createElement("input", {
  role: "combobox",
  placeholder: "Search articles…",
  ariaLabel: "Search articles",
  ariaExpanded: "true",
  autocomplete: "off",
  maxLength: 500,
  dir: "auto",
});
const dialog = createElement("dialog", { id: "article-links", ariaLabel: "Insert a link to an article" });
searchBox.setAttribute("aria-controls", listbox.element.id);
listbox.field = searchBox;
dialog.append(searchBox, listbox.element, status);

/** @param {import("./picker.js").Choice} article */
function insert(article) {
  dialog.close();
  insertText(article.value);
}

function search() {
  const visibility = queryAll("#composer [name=visibility]:checked", HTMLInputElement)[0]?.value;
  const subject = document.getElementById("ticket-title")?.textContent ?? "";
  const typed = searchBox.value.trim();
  listbox.search(`/app/search/articles?visibility=${visibility}`, typed || subject.slice(0, 500), (found) => {
    listbox.show(found ?? [], 0);
    const none = typed
      ? "No article has any of these words."
      : "No article matches the ticket's title. Type to search.";
    status.textContent = !found ? "The search failed. Check your connection." : found.length > 0 ? "" : none;
  });
}

document.addEventListener("click", (event) => {
  if (event.target === dialog) dialog.close();
  if (!closestTarget(event, "[data-articles]", Element)) return;
  document.body.append(dialog);
  listbox.clear();
  searchBox.value = status.textContent = "";
  dialog.showModal();
  search();
});

searchBox.addEventListener("input", search);

searchBox.addEventListener("keydown", async (event) => {
  if (event.isComposing || !(event.key === "Enter" || listbox.move(event.key))) return;
  event.preventDefault();
  if (event.key !== "Enter") return;
  await listbox.searched;
  const article = listbox.choices[listbox.index];
  if (article && dialog.open) insert(article);
});
