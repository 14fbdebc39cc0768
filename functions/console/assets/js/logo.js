// @ts-check
// Uploads a company's logo as soon as it is chosen. A large image is scaled down first.
import { closestTarget, post, showToast } from "./dom.js";
import { navigate } from "./navigation.js";

const MAX_BYTES = 200_000;
/** Three times the size at which it is shown. */
const MAX_SIZE = { width: 720, height: 120 };

/** @param {Blob} image */
async function scaledDown(image) {
  const bitmap = await createImageBitmap(image);
  const scale = Math.min(1, MAX_SIZE.width / bitmap.width, MAX_SIZE.height / bitmap.height);
  const canvas = new OffscreenCanvas(Math.ceil(bitmap.width * scale), Math.ceil(bitmap.height * scale));
  canvas.getContext("2d")?.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}

/** @param {Blob} image */
async function toBase64(image) {
  const bytes = new Uint8Array(await image.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/**
 * @param {File} file
 * @param {string} url
 */
async function upload(file, url) {
  if (file.size === 0) throw new Error("This file is empty.");
  const image = file.size > MAX_BYTES ? await scaledDown(file) : file;
  await post(url, { logo: await toBase64(image), back: location.pathname });
  await navigate(location.href);
}

document.addEventListener("change", (event) => {
  const input = closestTarget(event, "#logo-file", HTMLInputElement);
  const file = input?.files?.[0];
  if (!file) return;
  upload(file, input.dataset.action ?? "").catch((error) => showToast(error.message));
  input.value = "";
});
