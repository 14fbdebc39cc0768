// A page can be used before its scripts have arrived. What is entered meanwhile must count.
import { expect, expectSocketOpen, fill, message, test, withTickets } from "./fixtures.js";

/** Opens `url` while `script` is held back. Returns a function that delivers it, and waits until the page is ready. */
async function openWithout(page, url, script) {
  const held = new Promise((resolve) => page.route(`**/${script}`, resolve, { times: 1 }));
  await page.goto(url, { waitUntil: "commit" });
  const route = await held;
  return async () => {
    await route.continue();
    await expectSocketOpen(page);
  };
}

for (const script of ["main.js", "macros.js"]) {
  test(`a macro's name that is typed before ${script} arrives finds the macro`, async ({ app, open }) => {
    const [acme, agent] = await withTickets(app, open, "Pedal");
    await acme.api("POST", "/macros", { name: "Ask for a photo", body: "Send a photo." });
    const deliver = await openWithout(agent, "/app/tickets/1", script);
    await message(agent).pressSequentially("/photo");
    await deliver();
    await expect(agent.getByRole("listbox", { name: "Macros" })).toContainText("Ask for a photo");
    await agent.keyboard.press("Enter");
    await expect(message(agent)).toHaveValue("Send a photo.");
  });
}

test("text that is typed before the scripts arrive is added to the saved draft", async ({ app, open }) => {
  const [, agent] = await withTickets(app, open, "Pedal");
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  await message(agent).fill("Hello Sam.");
  const deliver = await openWithout(agent, "/app/tickets/1?status=any", "main.js");
  await message(agent).fill("Which pedal?");
  await deliver();
  await expect(message(agent)).toHaveValue("Hello Sam.\nWhich pedal?");
  await agent.goto("/app/tickets/1");
  await expect(message(agent)).toHaveValue("Hello Sam.\nWhich pedal?");
});

test("a file that is chosen before the scripts arrive is attached", async ({ app, open }) => {
  const [, agent] = await withTickets(app, open, "Pedal");
  const deliver = await openWithout(agent, "/app/tickets/1", "main.js");
  const file = { name: "sizes.txt", mimeType: "text/plain", buffer: Buffer.from("9/16") };
  await agent.getByLabel("Attach files").setInputFiles(file);
  await deliver();
  await expect(agent.locator("[data-chosen] li")).toHaveText([/sizes\.txt/]);
});

test("a rule's field that is chosen before the scripts arrive gets its list of values", async ({
  app,
  open,
}) => {
  const [, owner] = await withTickets(app, open);
  const deliver = await openWithout(owner, "/app/settings/rules/new", "main.js");
  const condition = owner.locator("fieldset[name=all] .condition");
  await fill(condition, { Field: "Priority" });
  await deliver();
  await expect(condition.getByRole("combobox", { name: "Value" })).toContainText("Urgent");
});

test("a rule's value stays when the last script arrives", async ({ app, open }) => {
  const [, owner] = await withTickets(app, open);
  const rulesScript = owner.waitForResponse("**/rules.js");
  const deliver = await openWithout(owner, "/app/settings/rules/new", "palette.js");
  await owner.evaluate((url) => import(url).then(() => true), (await rulesScript).url());
  const condition = owner.locator("fieldset[name=all] .condition");
  await fill(condition, { Field: "Title", Comparison: "contains", Value: "invoice" });
  await deliver();
  await expect(condition.getByLabel("Value")).toHaveValue("invoice");
});
