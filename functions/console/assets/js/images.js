// @ts-check
// Attached images: keeping their thumbnails across live updates, and opening them at full size.
import { queryAll, createElement, closestTarget } from "./dom.js";
import texts from "./texts.js";

/** @type {Map<string, HTMLImageElement>} The page's thumbnails, by their address. */
let thumbnails = new Map();

/** Each request for a file gets a new signed URL, which no cache knows. So a thumbnail's element is reused. */
export function restore() {
  const earlier = thumbnails;
  thumbnails = new Map();
  for (const served of queryAll("[data-image] img", HTMLImageElement)) {
    const thumbnail = earlier.get(served.src) ?? served;
    if (thumbnail !== served) served.replaceWith(thumbnail);
    thumbnails.set(thumbnail.src, thumbnail);
    if (thumbnail.complete && thumbnail.currentSrc && !thumbnail.naturalWidth) showAsDownload(thumbnail);
  }
}

/** For a file that is not the image that it was declared to be. @param {HTMLImageElement} thumbnail */
function showAsDownload(thumbnail) {
  thumbnail.parentElement?.removeAttribute("data-image");
  thumbnail.remove();
}

/** @param {HTMLAnchorElement} link */
function openLarge(link) {
  const { href } = link;
  const name = link.textContent || (link.querySelector("img")?.alt ?? "");
  const dialog = createElement("dialog", { id: "lightbox", ariaLabel: name });
  const header = createElement("header", {});
  const download = createElement("a", { href, className: "link", textContent: texts.download });
  download.dataset.native = "";
  const close = createElement("button", { className: "link", textContent: texts.close, autofocus: true });
  const image = createElement("img", { src: href, alt: name });
  image.onerror = () => image.replaceWith(texts.imageUnreadable);
  header.append(createElement("h2", { textContent: name, dir: "auto" }), download, close);
  dialog.append(header, image);
  // A click on the backdrop has the dialog as its target.
  dialog.onclick = ({ target }) => (target === dialog || target === close) && dialog.close();
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

document.addEventListener("click", (event) => {
  const link = closestTarget(event, "a[data-image]", HTMLAnchorElement);
  if (!link || event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  openLarge(link);
});

document.addEventListener(
  "error",
  (event) => {
    const thumbnail = closestTarget(event, "[data-image] img", HTMLImageElement);
    if (thumbnail) showAsDownload(thumbnail);
  },
  true,
);

addEventListener("popstate", () => queryAll("#lightbox", HTMLDialogElement)[0]?.close());
