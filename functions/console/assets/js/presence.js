// @ts-check
// Shows which colleagues have this ticket open or are typing on it, and tells them the same of us.
import { closestTarget, createElement } from "./dom.js";
import { openTab } from "./drafts.js";
import { onMessage, presenceChannel, send } from "./socket.js";

const SECOND = 1000;
const REPORT_INTERVAL = 30 * SECOND;
/** Someone still counts as typing for this long after their last key. */
const TYPING_TIMEOUT = 10 * SECOND;
/** @type {Record<string, string>} From the least to the most important. */
const PHRASES = {
  viewing: "is viewing",
  typing_note: "is writing a note",
  typing_reply: "is writing a reply",
};

/** @type {Map<string, {user: string, name: string, state: string, timer: number}>} By client. */
const colleagues = new Map();
/** @type {string | undefined} */
let channel;
let ownState = "viewing";
let typingTimer = 0;

const report = () => channel && send({ action: "presence", channel, state: ownState });

/** @param {string} state */
function setOwnState(state) {
  if (state === ownState) return;
  ownState = state;
  // Whoever joins later is told then.
  if (colleagues.size > 0) report();
}

/** @param {string} client */
function forget(client) {
  clearTimeout(colleagues.get(client)?.timer);
  colleagues.delete(client);
}

function render() {
  const rank = (/** @type {{state: string}} */ { state }) => Object.keys(PHRASES).indexOf(state);
  // A person with several tabs is shown once, with the most important state.
  const people = new Map(
    [...colleagues.values()].sort((a, b) => rank(a) - rank(b)).map((one) => [one.user, one]),
  );
  const lines = [...people.values()].map(({ name, state }) => {
    const line = createElement("span", { className: state === "viewing" ? "" : "typing" });
    line.append(createElement("bdi", { textContent: name }), ` ${PHRASES[state]}`);
    return line;
  });
  const box = document.getElementById("presence");
  // A screen reader announces each replacement.
  if (box?.textContent !== lines.map((line) => line.textContent).join("")) box?.replaceChildren(...lines);
}

onMessage(({ channel: source, event, data }) => {
  if (source !== channel) return;
  if (event === "subscribed" && ownState !== "viewing") report();
  if (event !== "presence") return;
  forget(data.client_id);
  if (data.state !== "left") {
    const expire = () => {
      forget(data.client_id);
      render();
    };
    const state = data.state in PHRASES ? data.state : "viewing";
    const timer = setTimeout(expire, data.expires_in * SECOND);
    colleagues.set(data.client_id, { user: data.user_id, name: data.name, state, timer });
  }
  if (data.state === "joined") report();
  render();
});

function followOpenTicket() {
  if (channel !== presenceChannel()) {
    channel = presenceChannel();
    ownState = "viewing";
    [...colleagues.keys()].forEach(forget);
  }
  render();
}

document.addEventListener("input", (event) => {
  const textarea = closestTarget(event, "#composer textarea", HTMLTextAreaElement);
  if (!textarea?.form) return;
  const typing = openTab(textarea.form) === "internal" ? "typing_note" : "typing_reply";
  setOwnState(typing);
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => setOwnState("viewing"), TYPING_TIMEOUT);
});
document.addEventListener("sent", () => setOwnState("viewing"));
document.addEventListener("page", followOpenTicket);
document.addEventListener("visibilitychange", followOpenTicket);
setInterval(report, REPORT_INTERVAL);
