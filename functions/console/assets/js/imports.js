// @ts-check
// The import pages: uploading the files, and following a run.
import { closestTarget, pageData, post, queryAll } from "./dom.js";
import { refresh } from "./live_parts.js";
import { navigate } from "./navigation.js";
import { acceptDroppedFiles, putFile } from "./put_file.js";

const POLL_MILLISECONDS = 1000;
let isUploading = false;
let timer = 0;

/**
 * @param {HTMLElement} area
 * @param {File[]} files
 */
async function upload(area, files) {
  const [progress] = queryAll("progress", HTMLProgressElement);
  const [error] = queryAll("#import-error", HTMLElement);
  if (isUploading || files.length === 0 || !progress || !error) return;
  isUploading = true;
  progress.hidden = false;
  error.hidden = true;
  try {
    const described = files.map(({ name, size }) => ({ filename: name, size_bytes: size }));
    const response = await post(area.dataset.importUpload ?? "", { files: JSON.stringify(described) });
    const { page, uploads } = await response.json();
    for (const [index, file] of files.entries()) await putFile(uploads[index], file, progress);
    await post(`${page}/check`);
    if (area.isConnected) await navigate(page);
  } catch (cause) {
    error.textContent = cause instanceof Error ? cause.message : "";
    error.hidden = false;
  } finally {
    isUploading = false;
    progress.hidden = true;
  }
}

const phase = () => document.getElementById("import-status")?.dataset.importPhase;

/** Progress changes only the status. A new phase changes the whole page. */
async function poll() {
  if (!document.querySelector("#import-status[data-running]")) return;
  const before = phase();
  const isStillHere = await refresh({ ticketOnly: true }).catch(() => false);
  if (isStillHere && phase() !== before) await showPageAgain();
  restore();
}

/** The mapping can be changed while a check runs, and those changes stay. So does a message. */
async function showPageAgain() {
  const controls = () => [
    ...queryAll("#mapping select", HTMLSelectElement),
    ...queryAll("#mapping [type=text]", HTMLInputElement),
  ];
  const values = new Map(controls().map(({ name, value }) => [name, value]));
  const messages = document.querySelectorAll("#toast p");
  await navigate(pageData().here ?? "");
  document.getElementById("toast")?.append(...messages);
  for (const control of controls()) control.value = values.get(control.name) ?? control.value;
}

export function restore() {
  clearTimeout(timer);
  timer = setTimeout(poll, POLL_MILLISECONDS);
}

document.addEventListener("change", (event) => {
  const area = closestTarget(event, "[data-import-upload]", HTMLElement);
  const input = closestTarget(event, "[type=file]", HTMLInputElement);
  if (!area || !input) return;
  upload(area, [...(input.files ?? [])]);
  input.value = "";
});

acceptDroppedFiles("[data-import-upload]", (files, area) => upload(area, [...files]));

addEventListener("beforeunload", (event) => isUploading && event.preventDefault());
