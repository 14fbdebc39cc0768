// @ts-check
// Uploads of chosen, dropped or pasted files. They go directly to S3 after their form is submitted.
import { queryAll, createElement, showToast, closestTarget } from "./dom.js";
import { draftKey } from "./drafts.js";
import { acceptDroppedFiles, attachFile, pastedFiles } from "./put_file.js";
import texts from "./texts.js";

const MAX_BYTES = 100 * 1024 * 1024;

/**
 * @typedef {object} PendingFile
 * @property {File} file
 * @property {string | undefined} draft A file chosen for a note must not go with a reply.
 * @property {HTMLLIElement} item
 * @property {string} [target] The URL that starts its upload. It is set once its form is sent.
 */

/** @type {Set<PendingFile>} */
const pendingFiles = new Set();

const visibleDraft = () => queryAll("form[data-files]", HTMLFormElement).map((form) => draftKey(form))[0];

/** A file whose form has been sent stays listed until it is uploaded. It is listed apart from the next message's. */
const sentList = createElement("ul", { className: "files" });

export function restore() {
  const files = [...pendingFiles];
  const chosen = files.filter(({ draft, target }) => !target && draft === visibleDraft());
  const chosenList = document.querySelector("[data-chosen]");
  chosenList?.replaceChildren(...chosen.map(({ item }) => item));
  sentList.replaceChildren(...files.filter(({ target }) => target).map(({ item }) => item));
  chosenList?.before(sentList);
}

/** @param {PendingFile} pending */
function discard(pending) {
  pendingFiles.delete(pending);
  pending.item.remove();
}

/**
 * @param {PendingFile} pending
 * @param {Element[]} state
 */
function render(pending, ...state) {
  pending.item.replaceChildren(createElement("bdi", { textContent: pending.file.name }), ...state);
}

/**
 * @param {string} textContent
 * @param {() => void} onclick
 */
const button = (textContent, onclick) =>
  createElement("button", { type: "button", className: "link", textContent, onclick });

/** @param {FileList | null | undefined} files */
function add(files) {
  for (const file of files ?? []) {
    if (file.size > MAX_BYTES) {
      showToast(texts.fileTooLarge.replace("%s", () => file.name));
      continue;
    }
    const pending = { file, draft: visibleDraft(), item: createElement("li", {}) };
    render(
      pending,
      button(texts.remove, () => discard(pending)),
    );
    pendingFiles.add(pending);
  }
  restore();
}

/** @param {PendingFile} pending */
async function uploadFile(pending) {
  const { file, target = "" } = pending;
  const progress = createElement("progress", {
    value: 0,
    ariaLabel: texts.uploading.replace("%s", () => file.name),
  });
  render(pending, progress);
  try {
    await attachFile(target, file, progress);
    discard(pending);
  } catch (error) {
    const reason = createElement("span", {
      className: "error",
      role: "alert",
      textContent: error instanceof Error ? error.message : "",
    });
    render(
      pending,
      reason,
      button(texts.tryAgain, () => uploadFile(pending)),
      button(texts.remove, () => discard(pending)),
    );
  }
}

/**
 * Sends the files that wait with `draft`.
 * @param {string} draft
 * @param {string} target
 */
export async function upload(draft, target) {
  const waiting = [...pendingFiles].filter((pending) => pending.draft === draft && !pending.target);
  for (const pending of waiting) pending.target = target;
  restore();
  for (const pending of waiting) await uploadFile(pending);
}

document.addEventListener("change", (event) => {
  const input = closestTarget(event, "[data-files] [type=file]", HTMLInputElement);
  if (!input) return restore();
  add(input.files);
  input.value = "";
});

document.addEventListener("paste", (event) => {
  if (closestTarget(event, "[data-files]", Element)) add(pastedFiles(event));
});

acceptDroppedFiles("[data-files]", add);

addEventListener("beforeunload", (event) => pendingFiles.size > 0 && event.preventDefault());
