// @ts-check
// The page's WebSocket. It reconnects by itself, and stays subscribed to the channels that the page needs.
import { pageData, post } from "./dom.js";
import texts from "./texts.js";

/** @typedef {{channel: string | null, event: string, data: Record<string, any>}} Message */

const SECOND = 1000;
/** @type {WebSocket | undefined} */
let socket;
/** @type {string | undefined} Where the URL of `socket` came from. */
let connectUrl;
/** @type {string[]} */
let channels = [];
let failures = 0;
/** @type {((message: Message) => void)[]} */
const listeners = [];

/** @param {(message: Message) => void} listener */
export const onMessage = (listener) => listeners.push(listener);

/** Does nothing while the socket is closed. @param {{action: string, channel?: string, state?: string}} message */
export function send(message) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(message));
}

/** The open ticket's presence channel. A hidden tab is not viewing the ticket, so it has none. */
export const presenceChannel = () =>
  document.hidden ? undefined : document.getElementById("presence")?.dataset.channel;

/** @param {string} state */
function setSocketState(state) {
  document.documentElement.dataset.socket = state;
  document.body.dataset.notice = texts.reconnecting;
}

function syncSubscriptions() {
  if (socket?.readyState !== WebSocket.OPEN) return;
  const wanted = [...(pageData().channels?.split(" ") ?? []), presenceChannel() ?? []].flat();
  for (const channel of channels) if (!wanted.includes(channel)) send({ action: "unsubscribe", channel });
  for (const channel of wanted) if (!channels.includes(channel)) send({ action: "subscribe", channel });
  channels = wanted;
}

/** @param {Message} message */
function receive(message) {
  if (message.event === "subscribed") {
    failures = 0;
    setSocketState("open");
  }
  for (const listener of listeners) listener(message);
}

/** @param {string} requestedUrl */
async function connect(requestedUrl) {
  const reconnect = () => {
    if (connectUrl !== requestedUrl) return;
    if (failures > 0) setSocketState("lost");
    setTimeout(
      () => connectUrl === requestedUrl && connect(requestedUrl),
      Math.min(2 ** failures++, 60) * SECOND * (0.5 + Math.random() / 2),
    );
  };
  try {
    const url = await (await post(requestedUrl)).text();
    if (connectUrl !== requestedUrl) return;
    socket?.close();
    const opened = (socket = new WebSocket(url));
    channels = [];
    opened.onopen = syncSubscriptions;
    opened.onclose = () => socket === opened && reconnect();
    opened.onmessage = ({ data }) => receive(JSON.parse(data));
  } catch (error) {
    // Retrying cannot help: the visitor is signed out, or the link is gone.
    if (error instanceof Error && [401, 403, 404].includes(Number(error.cause))) setSocketState("refused");
    else reconnect();
  }
}

document.addEventListener("page", () => {
  if (connectUrl === pageData().connectUrl) return syncSubscriptions();
  connectUrl = pageData().connectUrl;
  socket?.close();
  setSocketState("");
  if (connectUrl) connect(connectUrl);
});
document.addEventListener("visibilitychange", syncSubscriptions);
// API Gateway drops a socket after ten idle minutes.
setInterval(() => send({ action: "ping" }), 240 * SECOND);
