// Times, in Chromium, how long the console takes from a key press to the frame that shows its result.
// Usage: node latency.js URL EMAIL PASSWORD REPLY
import { chromium } from "@playwright/test";
import config from "../tests/browser/playwright.config.js";

const REPEATS = 21;
/** Lets the stream and the live updates finish, as they would while an agent reads. */
const PAUSE_MS = 1000;
const [url, email, password, reply] = process.argv.slice(2);

/**
 * Runs in the page. Sets `window.elapsed` to a promise of the time from the next press of a key to the first frame after
 * the text of the elements that match `selector` has changed.
 * @param {string} selector
 */
function startTimer(selector) {
  const textOf = () => [...document.querySelectorAll(selector)].map(({ textContent }) => textContent).join();
  const before = textOf();
  window.elapsed = new Promise((resolve) => {
    let pressedAt = 0;
    const noteKey = (event) => (pressedAt = event.timeStamp);
    addEventListener("keydown", noteKey, true);
    const observer = new MutationObserver(() => {
      if (textOf() === before) return;
      observer.disconnect();
      removeEventListener("keydown", noteKey, true);
      // A task that is queued from an animation frame runs once that frame is painted.
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressedAt)));
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
}

/**
 * @param {import("@playwright/test").Page} page
 * @param {{name: string, key: string, selector: string, typesReply?: boolean}} action
 */
async function measure(page, { name, key, selector, typesReply }) {
  const times = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    if (typesReply) await page.locator("#composer-body").fill(reply);
    await page.waitForTimeout(PAUSE_MS);
    await page.evaluate(startTimer, selector);
    await page.keyboard.press(key);
    times.push(await page.evaluate(() => window.elapsed));
  }
  times.sort((a, b) => a - b);
  const at = (share) => times[Math.floor(share * (REPEATS - 1))].toFixed(0);
  console.log(`${name}: median ${at(0.5)} ms, 90th percentile ${at(0.9)} ms`);
}

const browser = await chromium.launch(config.use.launchOptions);
const page = await browser.newPage({ viewport: config.use.viewport });
await page.goto(url);
await page.getByLabel("Email", { exact: true }).fill(email);
await page.getByLabel("Password", { exact: true }).fill(password);
await page.getByRole("button", { name: "Sign in", exact: true }).click();
await page.locator("#rows ul li > a").first().click();
await page.locator("#ticket-title").waitFor();

for (const action of [
  { name: "j, to the next ticket", key: "j", selector: "#ticket-title" },
  { name: "e, to the next ticket", key: "e", selector: "#ticket-title" },
  { name: "Send, to the reply", key: "Control+Enter", selector: ".prose", typesReply: true },
  {
    name: "Send and wait, to the next ticket",
    key: "Alt+Enter",
    selector: "#ticket-title",
    typesReply: true,
  },
]) {
  await measure(page, action);
}
await browser.close();
