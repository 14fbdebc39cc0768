// @ts-check
// What a reader would lose when part of the page is replaced: selected rows, folds, scroll positions and the
// focus. A *fold* is a `details` element that the reader opens and closes.
import { queryAll } from "./dom.js";

const rowCheckboxes = () => queryAll("[name=ticket][type=checkbox]", HTMLInputElement);
const scrollBoxes = () => queryAll("[data-scroll]", HTMLElement);

/** A menu or a folded form closes once it has been used, so it is no fold. */
const folds = () => queryAll("#page details:not(.menu, :has(> form))", HTMLDetailsElement);

/** Names a fold by its id, or by its place in the nearest element that has one. @param {HTMLDetailsElement} fold */
function foldName(fold) {
  const owner = fold.closest("[id]") ?? document.body;
  return `${owner.id} ${[...owner.querySelectorAll("details")].indexOf(fold)}`;
}

/** @param {Element} box */
const isAtEnd = (box) => box.scrollHeight - box.scrollTop - box.clientHeight < 40;

/**
 * Records the state, and returns a function that puts it back.
 * @param {{sameList: boolean, samePath: boolean}} next What the new page has in common with this one.
 */
export function captureViewState({ sameList, samePath }) {
  const selected = rowCheckboxes()
    .filter((checkbox) => checkbox.checked && sameList)
    .map((checkbox) => checkbox.value);
  const scrollTops = new Map(
    scrollBoxes()
      .filter((box) => (sameList || box.id !== "rows") && (!box.dataset.scroll || !isAtEnd(box)))
      .map((box) => [box.id, box.scrollTop]),
  );
  const restoreFolds = captureFolds(samePath);
  const restoreFocus = captureFocus(samePath);
  return () => {
    for (const checkbox of rowCheckboxes()) checkbox.checked = selected.includes(checkbox.value);
    restoreFolds();
    for (const box of scrollBoxes()) {
      box.scrollTop = scrollTops.get(box.id) ?? (box.dataset.scroll ? box.scrollHeight : 0);
    }
    restoreFocus();
  };
}

/**
 * An open fold stays open. Only a group of the sidebar also stays closed, since the server may open any other.
 * @param {boolean} samePath
 */
function captureFolds(samePath) {
  const kept = folds().filter((fold) => (fold.id || samePath) && (fold.open || fold.matches(".group")));
  const wasOpen = new Map(kept.map((fold) => [foldName(fold), fold.open]));
  return () => {
    for (const fold of folds()) fold.open = wasOpen.get(foldName(fold)) ?? fold.open;
  };
}

/** @param {boolean} keepsCaret */
function captureFocus(keepsCaret) {
  const focused = document.activeElement;
  const href = focused?.getAttribute("href");
  const caret = keepsCaret ? caretOf(focused) : null;
  return () => {
    if (document.activeElement !== document.body) return;
    const link = href ? document.querySelector(`#page a[href="${CSS.escape(href)}"]`) : null;
    const successor = focused?.isConnected ? focused : (document.getElementById(focused?.id ?? "") ?? link);
    if (successor instanceof HTMLElement) successor.focus({ preventScroll: true });
    if (!isTextBox(successor) || !caretOf(successor)) return;
    const end = successor.value.length;
    const [from, to] = caret && isTextBox(focused) && focused.value === successor.value ? caret : [end, end];
    successor.setSelectionRange(from, to);
  };
}

/** @type {(element: unknown) => element is HTMLInputElement | HTMLTextAreaElement} */
const isTextBox = (element) => element instanceof HTMLInputElement || element instanceof HTMLTextAreaElement;

/**
 * @param {Element | null} element
 * @returns {[number, number] | null}
 */
function caretOf(element) {
  if (!isTextBox(element) || element.selectionStart === null) return null;
  return [element.selectionStart, element.selectionEnd ?? element.selectionStart];
}
