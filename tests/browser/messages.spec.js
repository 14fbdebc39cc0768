import {
  expect,
  fill,
  expectSocketOpen,
  expectStatus,
  message,
  press,
  test,
  withTickets,
} from "./fixtures.js";

const PNG = Buffer.from(
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==",
  "base64",
);
const SVG = Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(1)"/>');

/** A guest's ticket, open in the guest's portal and in the owner's console. */
async function withGuestTicket(app, open) {
  const acme = await app.company();
  const customer = await open();
  await customer.goto(`/help/${acme.slug}`);
  await fill(customer, { Subject: "No sound", Description: "Help." }, "Send request");
  await expectSocketOpen(customer);
  const agent = await open(acme.Olive);
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  return { acme, agent, customer };
}

test("staff format a reply and preview it, and each line has its own direction", async ({ app, open }) => {
  const { agent, customer } = await withGuestTicket(app, open);
  await message(agent).click();
  await agent.keyboard.press("Control+b");
  await agent.keyboard.type("Try");
  await agent.keyboard.press("Control+b");
  await agent.keyboard.type(" this");
  await agent.keyboard.press("Control+Shift+ArrowLeft");
  await press(agent, "Link");
  await agent.keyboard.type("https://example.com");
  await agent.keyboard.press("End");
  await agent.keyboard.insertText("\nجهاز X2 جاهز\nlast");
  await press(agent, "List");
  await expect(message(agent)).toHaveValue("**Try** [this](https://example.com)\nجهاز X2 جاهز\n- last");
  await press(agent, "Preview");
  await expect(agent.locator(".preview strong")).toHaveText("Try");
  await press(agent, "Send reply");
  await expect(customer.locator(".staff .prose li")).toHaveText("last");
  await expect(message(agent)).toHaveValue("");

  await fill(customer, { Message: "**Thanks**\nجهاز X2 جاهز" }, "Send reply");
  await expect(agent.locator(".customer .prose").last()).toContainText("**Thanks**");
  for (const text of [agent.locator(".staff .prose p"), agent.locator(".customer .prose").last()]) {
    const [first, last] = await text.evaluate(({ lastChild }) =>
      ["جهاز", "جاهز"].map((word) => {
        const range = new Range();
        range.setStart(lastChild, lastChild.data.indexOf(word));
        range.setEnd(lastChild, range.startOffset + word.length);
        return range.getBoundingClientRect().x;
      }),
    );
    expect(first).toBeGreaterThan(last);
  }
});

test("a message holds a reply only if it arrived after the reply was begun", async ({ app, open }) => {
  const { agent, customer } = await withGuestTicket(app, open);
  await fill(customer, { Message: "Before" }, "Send reply");
  await expect(agent.locator("#conversation")).toContainText("Before");
  await fill(agent, { Message: "First answer" }, "Send reply");
  await expect(customer.locator(".staff")).toContainText("First answer");
  await expect(agent.locator(".staff")).toHaveCount(1);

  await message(agent).fill("Second");
  await agent.getByLabel("Attach files").setInputFiles({ name: "a.png", mimeType: "image/png", buffer: PNG });
  await fill(customer, { Message: "Meanwhile" }, "Send reply");
  await expect(agent.locator("#conversation")).toContainText("Meanwhile");
  await message(agent).pressSequentially(" answer");
  await press(agent, "Send and resolve");
  await expect(agent.locator("#composer").getByRole("alert")).toContainText("not sent");
  await expect(agent.locator(".arrived .prose")).toHaveText(["Meanwhile"]);
  await expect(message(agent)).toHaveValue("Second answer");
  await press(agent, "Send and resolve");
  await expect(customer.locator(".staff").last()).toContainText(/Second answer.*a\.png/s);
  await expect(customer.locator("#summary .badge")).toHaveText("Resolved");
});

test("a message that is not yet on the page holds the key that resolves", async ({ app, open }) => {
  const { agent, customer } = await withGuestTicket(app, open);
  const isUpdate = (route) => route.request().headers()["x-deskless"] === "script";
  await agent.route("**/tickets/1*", (route) => (isUpdate(route) ? route.abort() : route.continue()));
  await fill(customer, { Message: "Meanwhile" }, "Send reply");
  await expect(customer.locator("#conversation")).toContainText("Meanwhile");
  // The second key is meant for the next ticket.
  await agent.keyboard.type("ee");
  await expectStatus(agent, "this was not used: e");
  await expect(agent.getByRole("alert")).toContainText("a new message has arrived");
  await expect(agent.locator(".arrived .prose")).toHaveText(["Meanwhile"]);

  // Keys count again once the typing has paused for a second.
  await agent.waitForTimeout(1100);
  await agent.keyboard.press("e");
  await expectStatus(agent, "Resolved #1");
});

test("what is typed for the next ticket neither joins a held reply nor sends it", async ({ app, open }) => {
  const { agent, customer } = await withGuestTicket(app, open);
  await message(agent).fill("Answer one");
  await fill(customer, { Message: "Meanwhile" }, "Send reply");
  await expect(agent.locator("#conversation")).toContainText("Meanwhile");

  await agent.keyboard.press("Control+Shift+Enter");
  const next = "This answer is for the next customer, and takes a while to type.";
  await agent.keyboard.type(next, { delay: 30 });
  await agent.keyboard.press("Control+Shift+Enter");

  await expectStatus(agent, `this was not used: ${next}`);
  await agent.evaluate(() => document.getAnimations().forEach((animation) => animation.finish()));
  await agent.locator("#toast p").click({ clickCount: 3 });
  expect(await agent.evaluate(() => `${getSelection()}`)).toContain(next);
  await expect(agent.locator("#composer").getByRole("alert")).toContainText("not sent");
  await expect(message(agent)).toHaveValue("Answer one");
  await press(agent, "Send and resolve");
  await expect(customer.locator(".staff .prose")).toHaveText(["Answer one"]);
});

test("a raster image has a thumbnail and opens large, and an SVG only downloads", async ({ app, open }) => {
  const { acme, agent, customer } = await withGuestTicket(app, open);
  await customer.getByLabel("Attach files").setInputFiles([
    { name: "drawing.svg", mimeType: "image/svg+xml", buffer: SVG },
    { name: "disguised.png", mimeType: "image/png", buffer: SVG },
    { name: "photo.png", mimeType: "image/png", buffer: PNG },
  ]);
  await fill(customer, { Message: "See these" }, "Send reply");
  for (const page of [agent, customer]) {
    const photo = page.locator("#conversation").getByRole("link", { name: "photo.png" });
    await expect(photo.locator("img")).toHaveJSProperty("naturalWidth", 1);
    await expect(page.locator("#conversation img")).toHaveCount(1);
    await photo.click();
    await expect(page.getByRole("dialog").getByRole("img")).toHaveJSProperty("naturalWidth", 1);
    await page.keyboard.press("Escape");
    await expect(page.getByRole("dialog")).toHaveCount(0);
  }
  for (const name of ["drawing.svg", "disguised.png"]) {
    const download = customer.waitForEvent("download");
    await customer.getByRole("link", { name }).click();
    expect((await download).suggestedFilename()).toBe(name);
  }
  const thumbnail = await agent.locator("#conversation img").elementHandle();
  await acme.api("POST", "/tickets/1/comments", { body: "A live update" });
  await expect(agent.locator("#conversation")).toContainText("A live update");
  expect(await thumbnail.evaluate((image) => image.isConnected)).toBe(true);
});

test("a resolution stays in the thread when the customer replies", async ({ app, open }) => {
  const { acme, agent, customer } = await withGuestTicket(app, open);
  await acme.api("PATCH", "/tickets/1", { status: "resolved", resolution_text: "Unmute it." });
  await fill(customer, { Message: "Still silent" }, "Send reply");
  for (const page of [agent, customer]) {
    await expect(page.locator("#conversation .prose")).toHaveText(["Help.", "Unmute it.", "Still silent"]);
    await expect(page.locator(".resolution .remark")).toHaveText("Resolution");
  }
});

test("a new ticket's text outlasts a reload until it is sent, and a guest can only sign in", async ({
  app,
  open,
}) => {
  const acme = await app.company();
  const page = await open(acme.Olive);
  for (const [url, title, submit] of [
    ["/app/new", "Title", "Create ticket"],
    [`/help/${acme.slug}`, "Subject", "Send request"],
  ]) {
    await page.goto(url);
    await fill(page, { [title]: "Half", Description: "written" });
    await page.reload();
    await expect(page.locator("[name=description]")).toHaveValue("written");
    await press(page, submit);
    await expect(page.getByRole("heading", { name: "Half" })).toBeVisible();
    expect(await page.evaluate(() => Object.values(sessionStorage).join())).not.toContain("written");
  }
  await expect(page.getByText(/^Sign (in|out)$/)).toHaveText(["Sign in"]);
});

test("a file that is still uploading is not counted with the next ticket's reply", async ({ app, open }) => {
  const [, page] = await withTickets(app, open, "One", "Two");
  await page.goto("/app/tickets/1");
  await expectSocketOpen(page);
  await page.getByLabel("Attach files").setInputFiles({ name: "a.png", mimeType: "image/png", buffer: PNG });
  const upload = new Promise((resolve) => page.route(/X-Amz-Signature/, resolve, { times: 1 }));
  await fill(page, { Message: "First" }, "Send and wait");
  await expect(page.getByRole("heading", { name: "Two" })).toBeVisible();
  await expect(page.getByRole("progressbar", { name: "Uploading a.png" })).toBeVisible();
  const reply = page.waitForRequest(/comments$/);
  await fill(page, { Message: "Second" }, "Send reply");
  expect((await reply).postDataJSON()).toMatchObject({ body: "Second", file_count: "0" });
  await (await upload).continue();
  await expect(page.getByRole("progressbar")).toHaveCount(0);
});

for (const [tab, button, text] of [
  ["Reply", "Send reply", {}],
  ["Note", "Add note", {}],
  ["Note", "Add note", { body: "Checked.", visibility: "internal" }],
])
  test(`a macro ${text.body ? "with" : "without"} text on the ${tab} tab is held by a message that arrives after it was chosen`, async ({
    app,
    open,
  }) => {
    const { acme, agent, customer } = await withGuestTicket(app, open);
    await acme.api("POST", "/macros", {
      name: "Done",
      shared: true,
      actions: { status: "resolved" },
      ...text,
    });
    await agent.locator("#composer").getByText(tab, { exact: true }).click();
    await message(agent).pressSequentially("/done\n");
    await expect(agent.locator("#macro-changes .change")).toBeVisible();
    await fill(customer, { Message: "Meanwhile" }, "Send reply");
    await expect(agent.locator("#conversation")).toContainText("Meanwhile");

    await press(agent, button);
    await expect(agent.locator(".arrived .prose")).toHaveText(["Meanwhile"]);
    await expect(agent.getByText("Nothing was changed")).toBeVisible();
    await expect(message(agent)).toHaveValue(text.body ?? "");
    expect(await acme.api("GET", "/tickets/1")).toMatchObject({ status: "open" });
    await press(agent, button);
    await expect.poll(() => acme.api("GET", "/tickets/1")).toMatchObject({ status: "resolved" });
  });
