// @ts-check
// What a reader would lose when part of the page is replaced: selected rows, scroll positions and the focus.
import { queryAll } from "./dom.js";

const rowCheckboxes = () => queryAll("[name=ticket][type=checkbox]", HTMLInputElement);
const scrollBoxes = () => queryAll("[data-scroll]", HTMLElement);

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
  const openFolds = queryAll("details[id][open]:not(.menu)", HTMLElement).map((fold) => fold.id);
  const restoreFocus = captureFocus(samePath);
  return () => {
    for (const checkbox of rowCheckboxes()) checkbox.checked = selected.includes(checkbox.value);
    for (const id of openFolds) document.getElementById(id)?.setAttribute("open", "");
    for (const box of scrollBoxes()) {
      box.scrollTop = scrollTops.get(box.id) ?? (box.dataset.scroll ? box.scrollHeight : 0);
    }
    restoreFocus();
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
