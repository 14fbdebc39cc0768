// The list of tickets: its filters, its counts and the marks on its rows.
import { expect, expectSocketOpen, expectStatus, fill, test, ticketAction, withTickets } from "./fixtures.js";

const titles = (page) => page.locator("#rows li b");

test("a search keeps the requester's filter in sight, and it can be removed", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "Loose bell", "Flat tyre");
  const other = { title: "Rusty bell", description: "Help.", requester_email: "kim@example.com" };
  await acme.api("POST", "/tickets", other);
  await expect.poll(async () => (await acme.api("GET", "/tickets?q=bell")).data.length).toBe(2);
  await page.goto("/app/tickets/1");
  await page.getByRole("link", { name: "See all" }).click();
  await expect(titles(page)).toHaveText(["Flat tyre", "Loose bell"]);

  await page.getByLabel("Search tickets").fill("bell");
  await page.keyboard.press("Enter");
  await expect(titles(page)).toHaveText(["Loose bell"]);
  await page.getByRole("link", { name: "Remove the filter Requester: sam@example.com" }).click();
  await expect(titles(page)).toHaveText(["Rusty bell", "Loose bell"]);
});

test("the views' counts are live on a page that has no list", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await page.goto("/app/customers");
  await expectSocketOpen(page);
  const count = page.locator("#views [data-go=r] .count");
  await expect(count).toHaveText("1");
  await acme.api("POST", "/tickets", { title: "Two", description: "Help." });
  await expect(count).toHaveText("2");
});

test("opening a ticket reads it, and its notifications", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open);
  for (const title of ["One", "Two"])
    await app.api(null, "POST", "/tickets", { company: acme.slug, title, description: "Help." });
  await expect(page.locator("#bell")).toContainText("2 unread");
  await expect(page.locator("#rows .unread b")).toHaveText(["One", "Two"]);
  await page.keyboard.press("f");
  await expect(page.locator("#bell")).toContainText("1 unread");
  await expect(page.locator("#rows .unread b")).toHaveText(["Two"]);
});

test("an SLA target is typed as 4h, and a resolution meets it as the first response", async ({
  app,
  open,
}) => {
  const [acme, page] = await withTickets(app, open);
  await page.goto("/app/settings/sla-policies/new");
  await fill(page, { Name: "Standard", "Medium: first response": "soon" });
  await page.keyboard.press("Enter");
  await expect(page.locator(".error")).toContainText("such as 4h or 1h 30m");
  await fill(page, { "Medium: first response": "4h" });
  await page.keyboard.press("Enter");
  await expectStatus(page, "Created");
  const [policy] = (await acme.api("GET", "/sla-policies")).data;
  expect(policy.targets.medium.first_response_minutes).toBe(240);

  await acme.api("POST", "/tickets", {
    title: "One",
    description: "Help.",
    requester_email: "s@example.com",
  });
  await page.goto("/app/tickets/1");
  await expect(page.locator("#timers")).toContainText("Reply in");
  await ticketAction(page, "Resolve with a message…");
  await page.locator("#resolved textarea").fill("Unmute it.");
  await page.locator("#resolved .actions button").first().click();
  await expect(page).toHaveURL(/\/app$/);
  await page.goto("/app/tickets/1");
  await expect(page.locator("#timers .badge")).toHaveText("SLA met");

  await page.goto("/app/reports");
  await page.getByRole("link", { name: "7 days" }).click();
  await expect(page.locator("#sla .tiles b")).toHaveText(["1", "0", "100%", "–"]);
});

test("a fold stays as the reader left it, and many views leave the profile in sight", async ({
  app,
  open,
}) => {
  const [acme, page] = await withTickets(app, open, "One");
  for (const name of "ABCDEFGHIJKLMNOPQRST") await acme.api("POST", "/views", { name, sort: "priority" });
  await page.goto("/app/reports");
  await expectSocketOpen(page);
  await expect(page.getByRole("button", { name: "Sign out" })).toBeInViewport({ ratio: 1 });
  await page.getByText("As a table").first().click();
  await page.locator("#group-views summary").click();

  await acme.api("POST", "/tickets", { title: "Two", description: "Help." });
  await expect(page.locator("#views [data-go=r] .count")).toHaveText("2");
  await expect(page.locator("#backlog tbody").first().locator("tr").last().locator("td").nth(1)).toHaveText(
    "2",
  );
  await expect(page.locator("#backlog table").first()).toBeVisible();
  await page.getByRole("link", { name: "Unassigned" }).first().click();
  await expect(titles(page)).toHaveCount(2);
  await expect(page.locator("#group-views")).not.toHaveAttribute("open");
});

test("a ticket returns to an open inbox when its snooze ends", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One", "Two");
  // By then, the refresh that follows subscribing is over.
  const snoozed_until = new Date(Date.now() + 16_000).toISOString();
  await acme.api("PATCH", "/tickets/1", { snoozed_until });
  await page.reload();
  await expect(titles(page)).toHaveText(["Two"]);
  await expect(titles(page)).toHaveText(["One", "Two"], { timeout: 60_000 });
});

test("the search box suggests people and tickets while one types", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "Flat tyre");
  const fields = { title: "Battery drains", description: "The brakes squeal.", requester_name: "Bo Batten" };
  const ticket = await acme.api("POST", "/tickets", { ...fields, requester_email: "bo@example.com" });
  await acme.api("PATCH", `/tickets/${ticket.id}`, { status: "closed" });
  await expect.poll(async () => (await acme.api("GET", "/tickets?search=batten")).data.length).toBe(1);
  await page.goto("/app?assignee=me");
  const [box, options] = [page.getByLabel("Search tickets"), page.locator("#suggestions [role=option]")];

  await box.pressSequentially("brake batt");
  await expect(options.locator("mark")).toHaveText(["Battery", "brakes"]);
  await box.fill("batt");
  await expect(options).toHaveText([/Bo Batten/, /Battery drains/]);
  await page.keyboard.press("Escape");
  await expect(options).toHaveCount(0);
  await expect(box).toHaveValue("batt");

  // From a list of the sidebar, Enter searches all tickets.
  await page.keyboard.press("Enter");
  await expect(titles(page)).toHaveText(["Battery drains"]);

  await box.fill("batte");
  await expect(options).toHaveCount(2);
  for (const key of ["ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  await expect(page).toHaveURL(/tickets\/2\?search=batte$/);

  await box.fill("bo@");
  await options.first().click();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Bo Batten");
});
