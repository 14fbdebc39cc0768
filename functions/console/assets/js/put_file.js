// @ts-check
// Sends one file to the bucket.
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
