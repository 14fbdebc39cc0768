// @ts-check
// The Markdown toolbar and preview of the composer and the article editor. The server renders the preview.
import { queryAll, closestTarget, post } from "./dom.js";

/** @type {Record<string, (textarea: HTMLTextAreaElement) => void>} */
const FORMATS = {
  bold: (textarea) => toggleAround(textarea, "**"),
  italic: (textarea) => toggleAround(textarea, "*"),
  heading: (textarea) => togglePrefix(textarea, "## "),
  link: insertLink,
  list: (textarea) => togglePrefix(textarea, "- "),
  quote: (textarea) => togglePrefix(textarea, "> "),
  code: (textarea) =>
    selected(textarea).trim().includes("\n") ? fence(textarea) : toggleAround(textarea, "`"),
};
/** @type {Record<string, string>} */
const SHORTCUTS = { b: "bold", i: "italic" };

const editor = () => queryAll("form:has(.formatting) textarea", HTMLTextAreaElement)[0];
const previewPane = () => queryAll("form .preview", HTMLElement)[0];

/** @param {HTMLTextAreaElement} textarea */
const selected = ({ value, selectionStart, selectionEnd }) => value.slice(selectionStart, selectionEnd);

/**
 * Replaces the selection with three parts, and selects the middle one.
 * @param {HTMLTextAreaElement} textarea
 * @param {[string, string, string]} parts
 */
function replaceSelection(textarea, [before, middle, after]) {
  const start = textarea.selectionStart + before.length;
  // This is the only way to edit that the browser can undo.
  document.execCommand("insertText", false, before + middle + after);
  textarea.setSelectionRange(start, start + middle.length);
}

/** Markers do not work next to spaces, and a double click often selects one. @param {HTMLTextAreaElement} textarea */
function trimSelection(textarea) {
  const text = selected(textarea);
  const start = textarea.selectionEnd - text.trimStart().length;
  textarea.setSelectionRange(start, start + text.trim().length);
}

/** @param {HTMLTextAreaElement} textarea */
function selectWholeLines(textarea) {
  trimSelection(textarea);
  const { value, selectionStart, selectionEnd } = textarea;
  const start = value.slice(0, selectionStart).lastIndexOf("\n") + 1;
  textarea.setSelectionRange(start, `${value}\n`.indexOf("\n", selectionEnd));
}

/**
 * @param {HTMLTextAreaElement} textarea
 * @param {string} marker
 */
function toggleAround(textarea, marker) {
  trimSelection(textarea);
  const { value, selectionStart: start, selectionEnd: end } = textarea;
  const text = selected(textarea);
  const closesHere = startsWithMarker(value.slice(end), marker);
  const opensHere = startsWithMarker([...value.slice(0, start).slice(-3)].reverse().join(""), marker);
  if (opensHere && closesHere) {
    textarea.setSelectionRange(start - marker.length, end + marker.length);
    replaceSelection(textarea, ["", text, ""]);
  } else if (closesHere && !text) {
    // The writer has typed the formatted words, and carries on after them.
    textarea.setSelectionRange(end + marker.length, end + marker.length);
  } else replaceSelection(textarea, [marker, text, marker]);
}

/**
 * Two asterisks are bold and not italic. Three are both.
 * @param {string} text
 * @param {string} marker
 */
const startsWithMarker = (text, marker) =>
  text.startsWith(marker) && !(marker === "*" && /^\*\*(?!\*)/.test(text));

/**
 * @param {HTMLTextAreaElement} textarea
 * @param {string} prefix
 */
function togglePrefix(textarea, prefix) {
  selectWholeLines(textarea);
  const lines = selected(textarea).split("\n");
  const isOn = lines.every((line) => line.startsWith(prefix));
  const text = lines.map((line) => (isOn ? line.slice(prefix.length) : prefix + line)).join("\n");
  replaceSelection(textarea, lines.length > 1 ? ["", text, ""] : [text, "", ""]);
}

/** @param {HTMLTextAreaElement} textarea */
function fence(textarea) {
  selectWholeLines(textarea);
  replaceSelection(textarea, ["```\n", selected(textarea), "\n```"]);
}

/** Selects the part that is still to be typed. @param {HTMLTextAreaElement} textarea */
function insertLink(textarea) {
  trimSelection(textarea);
  const text = selected(textarea);
  if (/^https?:\/\//.test(text)) replaceSelection(textarea, ["[", "text", `](${text})`]);
  else replaceSelection(textarea, [`[${text || "text"}](`, "https://", ")"]);
}

/** @param {string} format */
function applyFormat(format) {
  const textarea = editor();
  if (!textarea) return;
  showEditor();
  textarea.focus();
  FORMATS[format]?.(textarea);
}

/** Replaces the selection with `text`. @param {string} text */
export function insertText(text) {
  const textarea = editor();
  if (!textarea) return;
  showEditor();
  textarea.focus();
  replaceSelection(textarea, [text, "", ""]);
}

/** @param {boolean} isShown */
function setPreviewShown(isShown) {
  for (const button of queryAll("[data-preview]", HTMLElement)) button.ariaPressed = `${isShown}`;
  for (const pane of queryAll("form .preview", HTMLElement)) pane.hidden = !isShown;
}

export function showEditor() {
  setPreviewShown(false);
}

/** @param {string} url */
async function showPreview(url) {
  const [body, pane] = [editor()?.value ?? "", previewPane()];
  if (!pane) return;
  pane.textContent = body.trim() ? "" : "Nothing to preview.";
  setPreviewShown(true);
  pane.focus();
  if (!body.trim()) return;
  try {
    const html = await (await post(url, { body })).text();
    if (body === editor()?.value) pane.innerHTML = html;
  } catch (error) {
    const isRefused = error instanceof Error && error.cause;
    pane.textContent = isRefused ? error.message : "The preview did not load. Check your connection.";
  }
}

document.addEventListener("click", (event) => {
  const { format, preview } = closestTarget(event, ".formatting button", HTMLElement)?.dataset ?? {};
  if (format) applyFormat(format);
  else if (preview && previewPane()?.hidden) showPreview(preview);
  else if (preview || closestTarget(event, "#composer [name=visibility]", Element)) {
    showEditor();
    if (preview) editor()?.focus();
  }
});

document.addEventListener(
  "keydown",
  (event) => {
    const format = SHORTCUTS[event.key.toLowerCase()];
    const isChord = (event.ctrlKey || event.metaKey) && !event.shiftKey && !event.altKey;
    if (!format || !isChord || event.target !== editor()) return;
    event.preventDefault();
    event.stopPropagation();
    applyFormat(format);
  },
  true,
);
