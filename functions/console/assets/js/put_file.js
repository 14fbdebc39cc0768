// @ts-check
// What all uploads share: taking pasted and dropped files, and sending one to the bucket.
import { post, queryAll } from "./dom.js";
import texts from "./texts.js";

/**
 * Only XMLHttpRequest reports an upload's progress in every browser.
 * @param {{url: string, headers: Record<string, string>}} destination
 * @param {File} file
 * @param {HTMLProgressElement} progress
 */
export function putFile({ url, headers }, file, progress) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("PUT", url);
    for (const [name, value] of Object.entries(headers)) {
      if (name !== "content-length") request.setRequestHeader(name, value);
    }
    request.upload.onprogress = ({ loaded, total }) => (progress.value = loaded / (total || 1));
    request.onloadend = () =>
      request.status === 200 ? resolve(null) : reject(new Error(texts.uploadFailed));
    request.send(file);
  });
}

/**
 * Starts an upload at the URL `target`, sends the file, and completes the upload. Resolves to the last response.
 * @param {string} target
 * @param {File} file
 * @param {HTMLProgressElement} progress
 */
export async function attachFile(target, file, progress) {
  const mime_type = file.type || "application/octet-stream";
  const destination = await (
    await post(target, { filename: file.name, mime_type, size: `${file.size}` })
  ).json();
  await putFile(destination, file, progress);
  return post(destination.complete);
}

/**
 * Office programs copy a picture of the text along with the text, which must not become a file.
 * @param {ClipboardEvent} event
 */
export function pastedFiles({ clipboardData }) {
  return clipboardData?.types.includes("text/plain") ? undefined : clipboardData?.files;
}

/**
 * Accepts files that are dropped anywhere on a page that has the element `selector`, and highlights it meanwhile.
 * @param {string} selector
 * @param {(files: FileList, area: HTMLElement) => void} onDrop
 */
export function acceptDroppedFiles(selector, onDrop) {
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    document.addEventListener(type, (event) => {
      const [area] = queryAll(selector, HTMLElement);
      if (!area || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      area.classList.toggle("dropping", type === "dragover");
      if (type === "drop") onDrop(event.dataTransfer.files, area);
    });
  }
}
