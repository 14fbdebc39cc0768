// @ts-check
// Keeps a conversation's newest message in view, or offers a button that leads to it.
import { createElement, queryAll } from "./dom.js";
import texts from "./texts.js";

const button = createElement("button", {
  type: "button",
  className: "primary new-message",
  textContent: texts.newMessage,
});
const observer = new IntersectionObserver(
  (entries) => entries.some(({ isIntersecting }) => isIntersecting) && dismiss(),
  { rootMargin: "0px 0px -40px" },
);
let shownPath = "";
/** @type {Set<string>} */
let knownIds = new Set();
/** The first message that arrived out of view. */
let unseenId = "";

/** Returns the messages that have appeared since the last call. */
function takeNewMessages() {
  const messages = queryAll("#conversation article[id]", HTMLElement);
  const added = messages.filter(({ id }) => !knownIds.has(id));
  knownIds = new Set(messages.map(({ id }) => id));
  return added;
}

function dismiss() {
  unseenId = "";
  observer.disconnect();
  button.remove();
}

/** @param {Element} message */
function isInView(message) {
  const { top, bottom } = message.getBoundingClientRect();
  const box = message.closest(".thread")?.getBoundingClientRect();
  return top < Math.min(box?.bottom ?? Infinity, innerHeight) - 40 && bottom > Math.max(box?.top ?? 0, 0);
}

/** @param {Element | undefined} newest */
function showNewest(newest) {
  const query = new URLSearchParams(location.search);
  if (!newest || location.hash || query.has("before") || query.has("edit")) return;
  const thread = newest.closest(".thread");
  if (thread) thread.scrollTop = thread.scrollHeight;
  if (!isInView(newest)) newest.scrollIntoView({ block: "center" });
}

button.addEventListener("click", () => {
  document.getElementById(unseenId)?.scrollIntoView({ block: "start" });
  dismiss();
});

document.addEventListener("page", () => {
  if (shownPath !== location.pathname || unseenId) knownIds.clear();
  shownPath = location.pathname;
  dismiss();
  showNewest(takeNewMessages().at(-1));
  // A message that is being edited.
  document.getElementById("edit-comment")?.scrollIntoView({ block: "nearest" });
});

document.addEventListener("refresh", () => {
  const added = takeNewMessages().find((message) => !isInView(message));
  const unseen = document.getElementById(unseenId) ?? added;
  if (!unseen) return dismiss();
  unseenId = unseen.id;
  observer.disconnect();
  observer.observe(unseen);
  if (!button.isConnected) document.getElementById("conversation")?.after(button);
});
