// @ts-check
// Images and files in the article editor. Each is uploaded at once, and its Markdown goes into the text.
import {
  closestTarget,
  createElement,
  createQueue,
  formFields,
  pageData,
  post,
  queryAll,
  showToast,
} from "./dom.js";
import { insertText } from "./markdown.js";
import { attachFile, pastedFiles } from "./put_file.js";
import { changedControls } from "./unsaved.js";

const enqueue = createQueue();

const editor = () => queryAll("[data-article]", HTMLFormElement)[0];

/** Saves a new article as a draft, and makes this page that draft's editor. @param {HTMLFormElement} form */
async function saveAsDraft(form) {
  const id = await (await post("/app/articles/draft", Object.fromEntries(formFields(form)))).text();
  const url = `/app/articles/${id}/edit`;
  form.dataset.article = id;
  form.setAttribute("action", url);
  for (const back of queryAll("[name=back]", HTMLInputElement, form)) back.value = url;
  for (const button of queryAll("[data-preview]", HTMLElement, form))
    button.dataset.preview += `?article=${id}`;
  if (!form.isConnected) return;
  pageData().here = url;
  history.replaceState(null, "", url);
  showToast("Saved as a draft.");
}

/** @param {string} markdown */
function insertOnOwnLine(markdown) {
  const { value = "", selectionStart = 0 } = queryAll("#article textarea", HTMLTextAreaElement)[0] ?? {};
  const isAtLineStart = /(^|\n)$/.test(value.slice(0, selectionStart));
  insertText(`${isAtLineStart ? "" : "\n"}${markdown}\n`);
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
    if (!form.dataset.article) await saveAsDraft(form);
    const completed = await attachFile(`/app/articles/${form.dataset.article}/files`, file, progress);
    const markdown = await completed.text();
    if (form.isConnected) insertOnOwnLine(markdown);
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
  if (closestTarget(event, "#article", Element)) addAll(pastedFiles(event));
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
