// @ts-check
// Live updates over a WebSocket. An event only says that something changed, so the page is fetched again.
import { pageData, post } from "./dom.js";
import { refresh } from "./navigation.js";

const SECOND = 1000;
/** @type {WebSocket | undefined} */
let socket;
/** @type {string | undefined} Where the URL of `socket` came from. */
let connectUrl;
/** @type {string[]} */
let channels = [];
let failures = 0;
let pendingRefreshes = 0;
let isRefreshing = false;

/** Twice, since a list can lag behind the change that was announced. A hidden page waits to be seen. */
async function catchUp(times = 2) {
  pendingRefreshes = Math.max(pendingRefreshes, times);
  if (isRefreshing) return;
  isRefreshing = true;
  while (pendingRefreshes > 0 && !document.hidden) {
    pendingRefreshes -= 1;
    await refresh().catch(() => {});
    await new Promise((resolve) => setTimeout(resolve, 1.5 * SECOND));
  }
  isRefreshing = false;
}

/** @param {string} state */
const setSocketState = (state) => (document.documentElement.dataset.socket = state);

/**
 * @param {string} action
 * @param {string} [channel]
 */
const send = (action, channel) =>
  socket?.readyState === WebSocket.OPEN && socket.send(JSON.stringify({ action, channel }));

function syncSubscriptions() {
  if (socket?.readyState !== WebSocket.OPEN) return;
  const wanted = pageData().channels?.split(" ") ?? [];
  for (const channel of channels) if (!wanted.includes(channel)) send("unsubscribe", channel);
  for (const channel of wanted) if (!channels.includes(channel)) send("subscribe", channel);
  channels = wanted;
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
    opened.onmessage = ({ data }) => {
      const { event } = JSON.parse(data);
      if (event === "subscribed") {
        failures = 0;
        setSocketState("open");
        // Whatever happened before this moment was not announced.
        catchUp(1);
      } else if (event?.includes(".")) catchUp();
    };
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
document.addEventListener("visibilitychange", () => catchUp(0));
// API Gateway drops a socket after ten idle minutes. The refresh updates relative times.
setInterval(() => send("ping") !== false && catchUp(1), 240 * SECOND);
