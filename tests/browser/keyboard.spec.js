// Working through tickets by keyboard: moving on, typing ahead and the command palette.
import {
  expect,
  expectSocketOpen,
  expectStatus,
  message,
  test,
  whileWaitingFor,
  withTickets,
} from "./fixtures.js";

const expectOpen = (page, title) => expect(page.locator("#ticket-title")).toHaveText(title);

/** Opens the row at `index`, and returns the rows' titles. */
async function openRow(page, index) {
  const titles = await page.locator("#rows ul li b").allTextContents();
  await page.locator("#rows ul li > a").nth(index).click();
  await expectOpen(page, titles[index]);
  await expectSocketOpen(page);
  return titles;
}

test("finishing a ticket opens the next, then the previous, then the list", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "1", "2", "3", "4", "5");
  const [first, second, third, fourth, fifth] = await openRow(page, 1);
  await acme.api("PATCH", `/tickets/${third}`, { status: "resolved" });
  await page.keyboard.press("e");
  await expectOpen(page, fourth);
  await expectStatus(page, `Resolved #${second}`);
  await page.keyboard.press("w");
  await expectOpen(page, fifth);
  await page.keyboard.type("s3");
  await expectOpen(page, first);
  await page.keyboard.press("c");
  await page.keyboard.press("Control+Enter");
  await expectStatus(page, `Closed #${first}`);
  await expect(page).toHaveURL(/\/app$/);
  expect((await acme.api("GET", `/tickets/${fourth}`)).waiting_on).toBe("customer");
  expect((await acme.api("GET", `/tickets/${fifth}`)).snoozed_until).toBeTruthy();
});

test("a reply moves its ticket down the list, and the next is still the longest wait", async ({
  app,
  open,
}) => {
  const [, page] = await withTickets(app, open, "1", "2", "3", "4", "5");
  const titles = await openRow(page, 0);
  for (const [index, key] of ["j", "e"].entries()) {
    await message(page).fill("We are on it.");
    await page.keyboard.press("Control+Enter");
    await expect(page.locator("#rows ul li b").nth(4 - index)).toHaveText(titles[index]);
    await page.keyboard.press("Escape");
    await page.keyboard.press(key);
    await expectOpen(page, titles[index + 1]);
  }
});

test("j and k go to the former neighbours of a ticket that has left the list", async ({ app, open }) => {
  const [, page] = await withTickets(app, open, "1", "2", "3", "4", "5");
  const titles = await openRow(page, 2);
  for (const [key, rows, neighbour] of [
    ["j", 4, titles[3]],
    ["k", 3, titles[1]],
  ]) {
    await page.locator("#details").getByLabel("Status").selectOption("resolved");
    await expect(page.locator("#rows ul li")).toHaveCount(rows);
    await page.keyboard.press("Escape");
    await page.keyboard.press(key);
    await expectOpen(page, neighbour);
    await expect(page.locator("#toast")).toBeEmpty();
  }
});

test("what is typed before the next ticket arrives goes into its composer", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "1", "2", "3");
  const [, second, third] = await openRow(page, 0);
  const { keyboard } = page;
  await whileWaitingFor(
    page,
    /tickets\/\d$/,
    () => keyboard.press("j"),
    () => keyboard.type("rWe checked"),
  );
  await expectOpen(page, second);
  await expect(message(page)).toHaveValue("We checked");

  const send = () => keyboard.press("Control+Shift+Enter");
  await whileWaitingFor(page, /comments$/, send, () => keyboard.type("see café 田"));
  await expectOpen(page, third);
  await keyboard.type("!");
  await expect(message(page)).toHaveValue("see café 田!");
  expect((await acme.api("GET", `/tickets/${second}`)).status).toBe("resolved");
  expect((await acme.api("GET", `/tickets/${third}`)).status).toBe("open");
});

test("a double click resolves one ticket", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "1", "2");
  const [, second] = await openRow(page, 0);
  await page.getByRole("button", { name: "Resolve", exact: true }).click();
  await expectOpen(page, second);
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await page.keyboard.press("w");
  await expectStatus(page, `#${second} is waiting on the customer`);
  expect((await acme.api("GET", `/tickets/${second}`)).status).toBe("open");
});

test("a chosen snooze is in the reader's time zone", async ({ app, open }) => {
  const acme = await app.company();
  await acme.api("POST", "/tickets", { title: "One", description: "Help." });
  const page = await open(acme.Olive, { timezoneId: "America/New_York", locale: "en-US" });
  await openRow(page, 0);
  await page.keyboard.press("s");
  await page.getByLabel("Or choose a time").fill("2031-07-01T09:00");
  await page.keyboard.press("Enter");
  await expectStatus(page, "Snoozed #1");
  expect((await acme.api("GET", "/tickets/1")).snoozed_until).toContain("2031-07-01T13:00");
  await page.goto("/app/tickets/1");
  await expect(page.locator("#heading")).toContainText(/Snoozed until Jul 1, 2031, 9:00\sAM/);
});

test("the palette reaches actions, values, pages and tickets, also from a text field", async ({
  app,
  open,
}) => {
  const [acme, page] = await withTickets(app, open, "One", "Two");
  const run = async (typed, option) => {
    await page.keyboard.press("Control+k");
    await page.keyboard.type(typed);
    await expect(page.locator("#palette").getByRole("option", { selected: true })).toHaveText(option);
    await page.keyboard.press("Enter");
  };
  await expectSocketOpen(page);
  await run("#2", "Open ticket #2");
  await expectOpen(page, "Two");
  await message(page).fill("Half");
  await run("prio urgnt", "Priority: Urgent");
  await expectStatus(page, "Saved");
  await expect(message(page)).toBeFocused();
  await run("assign me", /Assign to me\s*m/);
  await expect(page.locator("#history")).toContainText("Olive took the ticket");
  expect((await acme.api("GET", "/tickets/2")).priority).toBe("urgent");
  await run("assign to gus", "Assign to Gus");
  await expect.poll(async () => (await acme.api("GET", "/tickets/2")).current_assignee_id).toBe(acme.Gus.id);
  await run("tags", "Edit: Tags");
  await expect(page.locator("#details").getByLabel("Tags")).toBeFocused();
  await run("change requester", "Change the requester…");
  await expect(page.getByLabel("Email of the new requester")).toBeFocused();
  await run("customer notes", "Edit the customer notes");
  await expect(page.locator("#customer-notes textarea")).toBeFocused();
  await run("webhooks", "Settings: Webhooks");
  await expect(page).toHaveURL(/settings\/webhooks/);
  await run("invite", "Invite a colleague");
  await expect(page).toHaveURL(/settings\/people/);
  await run("resolved tickets", /^Resolved/);
  await expect(page).toHaveURL(/status=resolved/);
  await run("zebra", "Search for “zebra”");
  await expect(page).toHaveURL(/search=zebra/);
});

test("the row of a ticket that is opened by its address is in view", async ({ app, open }) => {
  const [, page] = await withTickets(app, open, ..."ABCDEFGHIJKL");
  await page.goto("/app/tickets/12");
  await expect(page.locator("#rows li[aria-current]")).toBeInViewport({ ratio: 0.9 });
});

test("what is typed after a click on a form goes into it, and runs no shortcut", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One", "Two");
  await acme.api("POST", "/tickets/1/comments", { body: "Soon", visibility: "internal" });
  for (const [url, opener, field] of [
    ["/app/tickets/1", page.getByText("Wrong requester?"), page.getByLabel("Email of the new requester")],
    ["/app/tickets/1", page.getByText("Add customer notes"), page.locator("#customer-notes textarea")],
    [
      "/app/tickets/1",
      page.getByRole("link", { name: "Edit", exact: true }),
      page.locator("#edit-comment textarea"),
    ],
    ["/app/tickets/1", page.locator("#composer .tabs").getByText("Note"), message(page)],
    ["/app/tickets/1", page.getByRole("link", { name: "New ticket" }), page.getByLabel("Customer's email")],
    ["/app?priority=medium", page.getByText("Save as view"), page.getByLabel("Name", { exact: true })],
  ]) {
    await page.goto(url);
    await expectSocketOpen(page);
    await opener.click();
    await page.keyboard.type("eetc");
    await expect(field).toHaveValue(/eetc/);
  }
  const { data } = await acme.api("GET", "/tickets");
  expect(data.map(({ status }) => status)).toEqual(["open", "open"]);
});

test("after a page's last row comes the first of the next page", async ({ app, open }) => {
  const numbers = Array.from({ length: 32 }, (_, index) => `${index + 1}`);
  const [, page] = await withTickets(app, open, ...numbers);
  await page.locator("#rows ul li > a").last().focus();
  await page.keyboard.press("j");
  await expect(page.locator("#rows ul li > a:focus b")).toHaveText("31");

  await page.goto("/app/tickets/30");
  await expectSocketOpen(page);
  await page.keyboard.type("jj");
  await expectOpen(page, "32");

  await page.goto("/app/tickets/30");
  await expectSocketOpen(page);
  await page.keyboard.press("e");
  await expectOpen(page, "31");
  await expectStatus(page, "Resolved #30");
});
