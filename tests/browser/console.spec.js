import {
  expect,
  fill,
  expectSocketOpen,
  expectStatus,
  message,
  test,
  ticketAction,
  withTickets,
} from "./fixtures.js";

test("a reply and a note are separate drafts that outlast a reload and end with the session", async ({
  app,
  open,
}) => {
  const [, page] = await withTickets(app, open, "One", "Two");
  await page.goto("/app/tickets/1");
  await expectSocketOpen(page);
  await message(page).fill("Half a reply");
  await page.getByText("Note", { exact: true }).click();
  await expect(message(page)).toHaveValue("");
  await message(page).fill("Half a note");
  await page.locator("#rows").getByRole("link", { name: /Two/ }).click();
  await expect(page.getByRole("heading", { name: "Two" })).toBeVisible();
  await expect(message(page)).toHaveValue("");
  await page.goBack();
  await page.reload();
  await expect(message(page)).toHaveValue("Half a note");
  await page.getByRole("button", { name: "Add note" }).dblclick();
  await expect(page.locator(".note")).toHaveCount(1);
  await page.getByText("Reply", { exact: true }).click();
  await expect(message(page)).toHaveValue("Half a reply");
  await page.getByRole("button", { name: "Sign out" }).click();
  await expect(page.getByRole("heading", { name: "Sign in" })).toBeVisible();
  expect(await page.evaluate(() => localStorage.length)).toBe(0);
});

test("the keyboard moves, selects, writes and lists its shortcuts", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One", "Two", "Three");
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await expectSocketOpen(page);
  await press("j", "x", "j", "x");
  const unselected = await page.locator("#rows b").last().textContent();
  await page.getByText("Change…").click();
  await fill(page.locator("#bulk"), { Assignee: "Gus" }, "Apply to the selected");
  await expectStatus(page, "Changed 2 tickets");
  await press("g", "u");
  await expect(page.locator("#rows b")).toHaveText([unselected]);
  await press("j", "Enter");
  await expect(message(page)).toBeVisible();
  await press("n", "h", "i", "Control+Enter");
  await expect(page.locator(".note .prose")).toHaveText("hi");
  await press("Escape", "?");
  await expect(page.getByRole("dialog", { name: "Keyboard shortcuts" })).toBeVisible();
  await press("Escape", "/", ..."three", "Enter");
  await expect(page.getByRole("heading", { name: "Search results" })).toBeVisible();

  await page.goto("/app");
  await page.getByLabel("Select #1").check();
  await expect(page.locator("#bulk")).toContainText("1 selected");
  await page.getByLabel("All", { exact: true }).check();
  await expect(page.locator("#bulk")).toContainText("3 selected");
  await page.getByRole("button", { name: "Close…" }).click();
  await fill(page, { Resolution: "All done." }, "Close tickets");
  await expectStatus(page, "Closed 3 tickets");
  expect((await acme.api("GET", "/tickets/2")).resolution.resolution_text).toBe("All done.");
});

test("a dropped file shows its progress, and can be sent again after a failure", async ({ app, open }) => {
  const [, page] = await withTickets(app, open, "One");
  await page.goto("/app/tickets/1");
  await expectSocketOpen(page);
  const dataTransfer = await page.evaluateHandle(() => {
    const transfer = new DataTransfer();
    transfer.items.add(new File(["bytes"], "dropped.bin"));
    return transfer;
  });
  await page.locator(".thread").dispatchEvent("drop", { dataTransfer });
  const held = new Promise((resolve) => page.route(/X-Amz-Signature/, resolve, { times: 1 }));
  await page.getByRole("button", { name: "Send reply" }).click();
  await expect(page.getByRole("progressbar", { name: "Uploading dropped.bin" })).toBeVisible();
  await (await held).abort();
  await page.getByRole("button", { name: "Try again" }).click();
  await expect(page.locator(".staff").getByRole("link", { name: "dropped.bin" })).toBeVisible();
});

test("a page reconnects and shows what it missed", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open);
  let [socket, isDown] = [null, false];
  await page.routeWebSocket(/realtime/, (client) =>
    isDown ? client.close() : (socket = client).connectToServer(),
  );
  await page.reload();
  await expectSocketOpen(page);
  isDown = true;
  await socket.close();
  await expect(page.locator("html")).toHaveAttribute("data-socket", "lost");
  await acme.api("POST", "/tickets", { title: "Missed", description: "Help." });
  isDown = false;
  await expect(page.getByRole("link", { name: /Missed/ })).toBeVisible();
});

test("a slow send clears only its own draft, and takes only its own files", async ({ app, open }) => {
  const [acme, page] = await withTickets(app, open, "One");
  await page.goto("/app/tickets/1");
  await expectSocketOpen(page);
  const tab = (name) => page.locator("#composer").getByText(name, { exact: true }).click();
  await tab("Note");
  await message(page).fill("A note");
  await page
    .getByLabel("Attach files")
    .setInputFiles({ name: "margins.txt", mimeType: "text/plain", buffer: Buffer.from("x") });
  await tab("Reply");
  const held = new Promise((resolve) => page.route(/comments$/, resolve, { times: 1 }));
  await fill(page, { Message: "A reply" }, "Send reply");
  await tab("Note");
  await (await held).continue();
  await expect(page.locator(".staff")).toContainText("A reply");
  await expect(message(page)).toHaveValue("A note");
  await expect(page.locator("[data-chosen]")).toContainText("margins.txt");
  expect((await acme.api("GET", "/tickets/1/attachments")).data).toEqual([]);
  await ticketAction(page, "Close ticket…");
  await expect(page.getByRole("dialog").getByText("Your draft has not been sent")).toBeVisible();
  await page.keyboard.press("Escape");
  await tab("Reply");
  await expect(message(page)).toHaveValue("");
});

test("unsaved text comes back with its form, and Enter in the list closes nothing", async ({ app, open }) => {
  const [acme] = await withTickets(app, open, "One");
  await acme.api("PATCH", "/tickets/1", { current_assignee_id: acme.Gus.id });
  const page = await open(acme.Gus);
  await expectSocketOpen(page);
  await page.getByRole("link", { name: "New ticket" }).click();
  await fill(page, { Description: "Half written" });
  await page.goBack();
  await page.getByLabel("Select #1").check();
  await page.keyboard.press("Enter");
  await ticketAction(page, "Resolve with a message…");
  await fill(page, { Resolution: "Half a resolution" }, "Cancel");
  await acme.api("PATCH", "/tickets/1", { status: "in_progress" });
  await expect(page.locator("#heading .badge")).toHaveText("In progress");
  await ticketAction(page, "Resolve with a message…");
  await expect(page.getByRole("dialog").getByLabel("Resolution")).toHaveValue("Half a resolution");
  await page.keyboard.press("Escape");
  await page.getByRole("link", { name: "New ticket" }).click();
  await expect(page.locator("#ticket-description")).toHaveValue("Half written");
});
