// @ts-check
// Buffers the keys that are pressed while the page is about to change, and replays them on the next page.
//
// For example, an agent presses j and r and starts to write. The text must go to the next ticket, although it
// has not arrived yet.
//
// - A *pending change* is a navigation or a form whose response is still awaited.
// - *Stray text* was typed for a field that turned out not to be there. A toast shows it, so that it is not lost.
// - A *held* reply is one that the server refused because a new message has arrived.
import { isField, showToast } from "./dom.js";

/**
 * @typedef {object} Stroke
 * @property {KeyboardEventInit & {key: string}} key
 * @property {string} text What it adds to a text field.
 * @property {boolean} isText Whether it was meant for a field. If so, it never acts as a shortcut.
 */

const NAMED_KEYS = ["Enter", "Backspace", "Escape"];
/** After text has lost its field, further keys count as text until the typing pauses for this long. */
const PAUSE_MILLISECONDS = 1000;
/** After a longer wait, a shortcut was more likely pressed because nothing happened, and is dropped. */
const MAX_WAIT_MILLISECONDS = 8000;
/** Stray text that is longer than this stays on the page, so that it can be copied. */
const MAX_CHARS_TO_RETYPE = 20;

/** @type {Set<{leavingField: Element | null}>} */
const pendingChanges = new Set();
/** @type {Stroke[]} */
const strokes = [];
let strayText = "";
let strayUntil = 0;
/** Whether the focused field belongs to a ticket that the typist believes to have left. */
let isWrongField = false;

/**
 * Buffers keys until `task` is done. If it fails, returns false or releases them early, only their text is replayed.
 * @param {boolean} isLeaving Whether the focused field is about to go. If it stays, typing in it is not buffered.
 * @param {(release: () => void) => Promise<boolean>} task It may end the buffering early by calling `release`.
 */
export async function bufferKeysDuring(isLeaving, task) {
  const change = {
    leavingField: isLeaving && isField(document.activeElement) ? document.activeElement : null,
  };
  const startedAt = performance.now();
  let succeeded = false;
  const release = () => {
    if (!pendingChanges.delete(change)) return;
    if (!succeeded || performance.now() - startedAt > MAX_WAIT_MILLISECONDS) keepOnlyText();
    replay();
  };
  // The held reply is sent again, so what follows is for the next ticket after all.
  if (isLeaving && isWrongField) strayUntil = 0;
  pendingChanges.add(change);
  try {
    succeeded = await task(release);
  } finally {
    release();
  }
}

/**
 * Call this when a reply or an action is held and its ticket stays. What is typed until the next pause was meant for
 * the next ticket, so it must neither join that reply nor act on this ticket.
 */
export function divertTyping() {
  const typedAhead = strokes.splice(0).map((stroke) => stroke.text);
  strayText = "";
  strayUntil = performance.now() + PAUSE_MILLISECONDS;
  isWrongField = true;
  showStrayText(typedAhead.join(""));
}

function keepOnlyText() {
  const firstCommand = strokes.findIndex(({ key, text }) => !text && key.key !== "Backspace");
  const dropped = strokes.splice(strokes[0]?.isText ? (firstCommand < 0 ? strokes.length : firstCommand) : 0);
  const text = dropped.map((stroke) => stroke.text).join("");
  if (text.length > 2) showStrayText(text);
}

/** Stops early if a replayed key starts another change of page. */
function replay() {
  while (pendingChanges.size === 0) {
    const stroke = strokes.shift();
    if (!stroke) return;
    if (stroke.isText && !isField(document.activeElement)) showStrayText(stroke.text);
    else press(stroke);
  }
}

/** A browser does nothing for a key that a script sends, so this does what it would. @param {Stroke} stroke */
function press({ key, text }) {
  const target = document.activeElement;
  const event = new KeyboardEvent("keydown", { ...key, bubbles: true, cancelable: true });
  if (!(target instanceof HTMLElement) || !target.dispatchEvent(event)) return;
  if (key.key === "Escape") target.closest("dialog")?.close();
  else if (key.key === "Enter" && target.matches("a, button, summary")) target.click();
  else if (key.key === "Enter" && target instanceof HTMLInputElement) target.form?.requestSubmit();
  // Unlike setting the value, these commands keep the undo history and fire "input".
  else if (key.key === "Backspace") document.execCommand("delete");
  else if (text) document.execCommand("insertText", false, text);
}

/** @param {string} text */
function showStrayText(text) {
  if (performance.now() >= strayUntil) {
    strayText = "";
    isWrongField = false;
  }
  strayText += text;
  if (!strayText) return;
  strayUntil = performance.now() + PAUSE_MILLISECONDS;
  const reason = isWrongField
    ? "A new message has arrived, so this was not used"
    : "There was no field for what you typed";
  showToast(`${reason}: ${strayText}`, { isPersistent: strayText.length > MAX_CHARS_TO_RETYPE });
}

/**
 * Whether a key continues text that has lost its field.
 * @param {Event} event
 * @param {string} text
 */
function isStrayKey(event, text) {
  if (performance.now() >= strayUntil) return false;
  return isWrongField ? Boolean(text || strayText) : Boolean(text) && !isField(event.target);
}

/** @param {EventTarget | null} target */
const isLeavingField = (target) => [...pendingChanges].some(({ leavingField }) => leavingField === target);

/**
 * @param {Event} event
 * @param {Stroke["key"]} key
 * @param {string} text
 */
function intercept(event, key, text) {
  const isStray = isStrayKey(event, text);
  const isBuffered =
    pendingChanges.size > 0 && (strokes.length > 0 || !isField(event.target) || isLeavingField(event.target));
  if (!event.isTrusted || !(isBuffered || isStray)) return;
  event.preventDefault();
  event.stopImmediatePropagation();
  const followsEscape = strokes.some((stroke) => stroke.key.key === "Escape");
  if (isStray) showStrayText(text);
  else strokes.push({ key, text, isText: isField(event.target) && !followsEscape });
}

addEventListener(
  "keydown",
  (event) => {
    const { key, ctrlKey, metaKey, altKey, shiftKey, repeat } = event;
    const isChord = (ctrlKey || metaKey || altKey) && !event.getModifierState("AltGraph");
    const isCharacter = [...key].length === 1;
    // Moving on through the list need not wait for the tickets in between.
    const isMove = ["j", "k"].includes(key) && strokes.length === 0 && !isField(event.target);
    if (event.isComposing || (isMove && !isChord && canSkipAhead())) return;
    if (isChord && (key === "Enter" || key === "k")) {
      intercept(event, { key, ctrlKey, metaKey, altKey, shiftKey, repeat }, "");
    } else if (!isChord && (isCharacter || NAMED_KEYS.includes(key))) {
      intercept(event, { key, shiftKey, repeat }, isCharacter ? key : key === "Enter" ? "\n" : "");
    }
  },
  true,
);

/** Whether the only pending change is opening a ticket of the list. */
const canSkipAhead = () =>
  Boolean(document.activeElement?.closest(".split #rows")) &&
  !document.querySelector("[aria-busy]") &&
  performance.now() >= strayUntil;

// Pasted text, and text from an on-screen keyboard, comes without a key.
addEventListener(
  "beforeinput",
  (event) => {
    if (event.cancelable && event.data && isLeavingField(event.target))
      intercept(event, { key: "" }, event.data);
  },
  true,
);
