// @ts-check
// Live updates. An event only says that something changed, so the page is fetched again.
//
// The open ticket is cheap to read, and is refreshed at once. The list and its counts are not, so they are
// refreshed at most every ten seconds. A hidden tab waits until it is seen.
import { refresh } from "./live_parts.js";
import { onMessage } from "./socket.js";

const SECOND = 1000;
const LIST_INTERVAL = 10 * SECOND;
/** A list can lag behind the change that was announced. */
const LIST_LAG = SECOND;
/** One change often brings several events. */
const TICKET_INTERVAL = 0.3 * SECOND;

/**
 * Runs a refresh whenever one was requested, with at least `interval` between two.
 * @param {number} interval
 * @param {() => Promise<boolean>} run Resolves to false if it has to be repeated.
 */
function throttled(interval, run) {
  let isStale = false;
  let isScheduled = false;
  let notBefore = 0;

  const postpone = (delay = interval) => (notBefore = performance.now() + delay);
  function schedule() {
    if (!isStale || isScheduled || document.hidden) return;
    isScheduled = true;
    setTimeout(runIfDue, notBefore - performance.now());
  }
  async function runIfDue() {
    if (!document.hidden && performance.now() >= notBefore) {
      isStale = false;
      const isDone = await run().catch(() => null);
      isStale ||= !isDone;
      postpone(isDone === null ? LIST_INTERVAL : interval);
    }
    isScheduled = false;
    schedule();
  }
  function request() {
    isStale = true;
    schedule();
  }

  document.addEventListener("visibilitychange", schedule);
  return { request, postpone: () => postpone() };
}

const isPortal = () => !document.getElementById("side");
const openTicketId = () => document.querySelector(".ticket")?.getAttribute("data-id");
const list = throttled(LIST_INTERVAL, async () => isPortal() || refresh());
const ticket = throttled(
  TICKET_INTERVAL,
  async () => !(isPortal() || openTicketId()) || refresh({ ticketOnly: true }),
);
/** The tickets that changed in the last few seconds. One of them may be on its way to the screen. */
const recentlyChanged = new Set();

onMessage(({ channel, event, data }) => {
  if (channel?.endsWith(".presence")) return;
  // Whatever happened before subscribing was not announced.
  const isCatchingUp = event === "subscribed";
  if (!isCatchingUp && !event?.includes(".")) return;
  if (isCatchingUp || isPortal() || data.ticket_id === openTicketId()) ticket.request();
  else if (data.ticket_id) {
    recentlyChanged.add(data.ticket_id);
    setTimeout(() => recentlyChanged.delete(data.ticket_id), 5 * SECOND);
  }
  setTimeout(list.request, LIST_LAG);
});

document.addEventListener("page", () => {
  list.postpone();
  if (recentlyChanged.delete(openTicketId())) ticket.request();
});
document.addEventListener("listread", list.postpone);
// Relative times and SLA badges grow old without any event.
setInterval(list.request, 240 * SECOND);

/** The end of a snooze that a refresh has been requested for. One is enough, even if this clock is ahead. */
let handledSnoozeEnd = "";
setInterval(() => {
  const snoozeEnd = document.getElementById("views")?.dataset.staleAt;
  if (!snoozeEnd || snoozeEnd === handledSnoozeEnd || Date.now() < Date.parse(snoozeEnd) + LIST_LAG) return;
  handledSnoozeEnd = snoozeEnd;
  list.request();
}, SECOND);
