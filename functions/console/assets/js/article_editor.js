// @ts-check
// Images and files in the article editor. Each is uploaded at once, and its Markdown goes into the text.
import { closestTarget, createElement, createQueue, post, queryAll } from "./dom.js";
import { insertText } from "./markdown.js";
import { attachFile } from "./put_file.js";
import { changedControls } from "./unsaved.js";

const enqueue = createQueue();

const editor = () => queryAll("[data-article]", HTMLFormElement)[0];

/** Saves a draft first if the article is new, and points the form at it. @param {HTMLFormElement} form */
async function articlePath(form) {
  if (!form.dataset.article) {
    const title = `${new FormData(form).get("title")}`;
    const id = await (await post("/app/articles/draft", { title })).text();
    form.dataset.article = id;
    form.setAttribute("action", `/app/articles/${id}/edit`);
    for (const back of queryAll("[name=back]", HTMLInputElement, form))
      back.value = `/app/articles/${id}/edit`;
    for (const button of queryAll("[data-preview]", HTMLElement, form))
      button.dataset.preview += `?article=${id}`;
  }
  return `/app/articles/${form.dataset.article}`;
}

/**
 * @param {HTMLFormElement} form
 * @param {File} file
 */
function add(form, file) {
  const progress = createElement("progress", { value: 0, ariaLabel: `Uploading ${file.name}` });
  const item = createElement("li", {});
  item.append(createElement("bdi", { textContent: file.name }), progress);
  form.querySelector("[data-uploads]")?.append(item);
  const upload = async () => {
    const markdown = await (await attachFile(`${await articlePath(form)}/files`, file, progress)).text();
    if (form.isConnected) insertText(markdown);
    item.remove();
  };
  enqueue(upload).catch(({ message }) =>
    progress.replaceWith(createElement("span", { className: "error", role: "alert", textContent: message })),
  );
}

/** @param {FileList | null | undefined} files */
function addAll(files) {
  const form = editor();
  if (form) for (const file of files ?? []) add(form, file);
}

document.addEventListener("click", (event) => {
  if (closestTarget(event, "[data-choose-files]", Element))
    queryAll("#article [type=file]", HTMLElement)[0]?.click();
});

document.addEventListener("change", (event) => {
  const input = closestTarget(event, "#article [type=file]", HTMLInputElement);
  if (!input) return;
  addAll(input.files);
  input.value = "";
});

document.addEventListener("paste", (event) => {
  const { files, types = [] } = event.clipboardData ?? {};
  // Office programs copy a picture of the text along with the text.
  if (closestTarget(event, "#article", Element) && !types.includes("text/plain")) addAll(files);
});

for (const type of /** @type {const} */ (["dragover", "drop"])) {
  document.addEventListener(type, (event) => {
    if (!editor() || !event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (type === "drop") addAll(event.dataTransfer.files);
  });
}

// Saving waits for the files, whose Markdown is not in the text yet.
document.addEventListener(
  "submit",
  (event) => {
    const form = closestTarget(event, "#article:has(progress)", HTMLFormElement);
    if (!form) return;
    event.preventDefault();
    enqueue(() => setTimeout(() => form.querySelector("[data-uploads] li") || form.requestSubmit()));
  },
  true,
);

addEventListener("beforeunload", (event) => {
  const form = editor();
  if (form && changedControls(form).length > 0) event.preventDefault();
});
