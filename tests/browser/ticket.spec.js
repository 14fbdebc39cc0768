// The open ticket: its side panel, live updates and presence.
import { expect, expectSocketOpen, expectStatus, fill, message, test, withTickets } from "./fixtures.js";

async function openTicket(page, number = 1) {
  await page.goto(`/app/tickets/${number}`);
  await expectSocketOpen(page);
}

/** Collects the requests of `page` that `matches` accepts. */
function record(page, matches) {
  const requests = [];
  page.on("request", (request) => matches(request) && requests.push(request));
  return requests;
}

test("the panel saves each change, keeps the focus, and does not save each arrow key", async ({
  app,
  open,
}) => {
  const [acme, page] = await withTickets(app, open, "One");
  await openTicket(page);
  const saves = record(
    page,
    (request) => request.method() === "POST" && request.url().endsWith("/tickets/1"),
  );
  const details = page.locator("#details");
  await expect(details.getByRole("button")).toHaveCount(0);
  for (const key of ["p", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(page.locator("#history")).toContainText("Medium → Urgent");
  await expect(details.getByLabel("Priority")).toBeFocused();
  expect(saves).toHaveLength(1);

  await details.getByLabel("Tags").fill("bell,  bike,");
  await fill(details, { Status: "Resolved" });
  await fill(page, { Message: "Done." }, "Send reply");
  await expect(page.locator(".staff")).toContainText("Done.");
  await expect(details.getByLabel("Tags")).toHaveValue("bell, bike");
  await expect(details.getByLabel("Status")).toHaveValue("resolved");
  expect(await acme.api("GET", "/tickets/1")).toMatchObject({ status: "resolved", tags: ["bell", "bike"] });
});

test("a conflict and a failed save stay in sight until they are settled", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await openTicket(page);
  const [tags, priority] = ["Tags", "Priority"].map((label) => page.locator("#details").getByLabel(label));
  await tags.fill("mine");
  await acme.api("PATCH", "/tickets/1", { tags: ["theirs"], priority: "urgent" });
  await expect(priority).toHaveValue("urgent");
  await tags.press("Enter");
  const expectConflict = async () => {
    await expect(tags).toHaveAccessibleDescription(/Someone else changed this.*“theirs”/);
    await expect(tags).toHaveValue("mine");
  };
  await expectConflict();
  await acme.api("PATCH", "/tickets/1", { title: "Renamed" });
  await expect(page.getByRole("heading", { name: "Renamed" })).toBeVisible();
  await fill(page, { Message: "Meanwhile" }, "Send reply");
  await expect(page.locator(".staff")).toContainText("Meanwhile");
  await expectConflict();
  await page.getByRole("button", { name: "Save again" }).click();
  await expect(page.locator("#history")).toContainText("theirs → mine");

  await page.route("**/tickets/1", (route) => route.abort(), { times: 1 });
  await priority.selectOption("low");
  await page.getByRole("button", { name: "Discard" }).click();
  await expect(priority).toHaveValue("urgent");
});

test("a change that was saved says so, even if the page cannot be read again", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await openTicket(page);
  const priority = page.locator("#details").getByLabel("Priority");
  const failReading = (route) => (route.request().method() === "GET" ? route.abort() : route.continue());
  await page.route("**/tickets/1*", failReading);
  await priority.selectOption("low");
  await expectStatus(page, "Saved.");
  await expect(page.locator("#details [data-state]")).toHaveCount(0);

  await page.unroute("**/tickets/1*");
  await acme.api("PATCH", "/tickets/1", { priority: "urgent" });
  await expect(priority).toHaveValue("urgent");
});

test("the panel has a Save button without JavaScript", async ({ app, open }) => {
  const acme = await app.company();
  await acme.api("POST", "/tickets", { title: "One", description: "Help." });
  const page = await open(acme.Olive, { javaScriptEnabled: false });
  await page.goto("/app/tickets/1");
  await fill(page.locator("#details"), { Priority: "Low" }, "Save");
  await page.getByRole("button", { name: "Resolve", exact: true }).click();
  await expectStatus(page, "Resolved #1");
  expect(await acme.api("GET", "/tickets/1")).toMatchObject({ status: "resolved", priority: "low" });
});

test("the open ticket refreshes at once, and the list once in ten seconds", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await page.clock.install();
  await openTicket(page);
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 1000));
  const listReads = record(page, (request) => request.url().endsWith("/app/tickets/1"));
  for (const title of ["Two", "Three"]) await acme.api("POST", "/tickets", { title, description: "Help." });
  await acme.api("PATCH", "/tickets/1", { title: "Renamed" });
  await expect(async () => {
    await page.clock.runFor(100);
    expect(await page.locator("#ticket-title").textContent()).toBe("Renamed");
  }).toPass({ intervals: [100] });
  expect(listReads).toHaveLength(0);
  await page.clock.runFor(10_000);
  await expect(page.locator("#rows ul li")).toHaveCount(3);
  expect(listReads).toHaveLength(1);
  expect(page.url()).not.toContain("live");
});

test("the newest message is in view, or a button leads to it", async ({ app, open }) => {
  const [acme, desk] = await withTickets(app, open, "One");
  const reply = (body) => acme.api("POST", "/tickets/1/comments", { body });
  for (let count = 0; count < 6; count++) await reply("A line\n".repeat(10));
  const newest = (page) => page.locator("#conversation article").last();

  const phone = await open(acme.Olive, { viewport: { width: 390, height: 800 }, isMobile: true });
  await openTicket(phone);
  await expect(newest(phone)).toBeInViewport();
  await fill(phone, { Message: "From the train" }, "Send reply");
  await expect(newest(phone)).toContainText("From the train");
  await expect(newest(phone)).toBeInViewport();
  await phone.goto(await phone.locator("#ticket-actions a[href*='/help/']").getAttribute("href"));
  await expect(newest(phone)).toBeInViewport();

  await openTicket(desk);
  await desk.locator(".thread").evaluate((thread) => (thread.scrollTop = 0));
  await reply("Just in");
  await desk.getByRole("button", { name: "New message" }).click();
  await expect(desk.locator("#conversation").getByText("Just in")).toBeInViewport();
  await expect(desk.getByRole("button", { name: "New message" })).toBeHidden();
});

test("two agents see each other view, type and leave, and a silent one expires", async ({ app, open }) => {
  const [acme, olive] = await withTickets(app, open, "One");
  await acme.api("PATCH", "/tickets/1", { current_assignee_id: acme.Gus.id });
  const gus = await open(acme.Gus);
  await olive.clock.install();
  await openTicket(olive);
  await openTicket(gus);
  await expect(olive.locator("#presence")).toHaveText("Gus is viewing");
  await expect(gus.locator("#presence")).toHaveText("Olive is viewing");
  for (const [key, words] of [
    ["r", "Gus is writing a reply"],
    ["n", "Gus is writing a note"],
  ]) {
    for (const pressed of [key, "x", "Escape"]) await gus.keyboard.press(pressed);
    await expect(olive.locator("#presence")).toHaveText(words);
  }
  await expect(message(olive)).toBeEditable();
  await gus.getByRole("link", { name: "Back to the list" }).click();
  await expect(olive.locator("#presence")).toBeEmpty();

  await gus.goBack();
  await expect(olive.locator("#presence")).toHaveText("Gus is viewing");
  await olive.clock.fastForward(80_000);
  await expect(olive.locator("#presence")).toBeEmpty();
});

test("a ticket stays unread if a live update was under way when it was marked", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await openTicket(page);
  await page.route(/live=ticket/, (route) => setTimeout(() => route.continue(), 1000));
  const update = page.waitForRequest(/live=ticket/);
  await acme.api("PATCH", "/tickets/1", { priority: "low" });
  const answered = (await update).response();
  await page.keyboard.press("u");
  await expectStatus(page, "Marked unread.");
  await answered;
  expect((await acme.api("GET", "/tickets/1")).unread).toBe(true);
});
