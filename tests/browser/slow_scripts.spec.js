// A page can be used before its scripts have arrived. What is entered meanwhile must count.
import { expect, expectSocketOpen, fill, message, test, whileWaitingFor, withTickets } from "./fixtures.js";

/** Opens `url` and runs `act` while `script` is kept waiting. Then it waits until the page is ready. */
async function beforeScriptArrives(page, url, script, act) {
  await whileWaitingFor(page, `**/${script}`, () => page.goto(url, { waitUntil: "commit" }), act);
  await expectSocketOpen(page);
}

for (const script of ["main.js", "macros.js"]) {
  test(`a macro's name that is typed before ${script} arrives finds the macro`, async ({ app, open }) => {
    const [acme, agent] = await withTickets(app, open, "Pedal");
    await acme.api("POST", "/macros", { name: "Ask for a photo", body: "Send a photo." });
    await beforeScriptArrives(agent, "/app/tickets/1", script, () =>
      message(agent).pressSequentially("/photo"),
    );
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
  await beforeScriptArrives(agent, "/app/tickets/1?status=any", "main.js", () =>
    message(agent).fill("Which pedal?"),
  );
  await expect(message(agent)).toHaveValue("Hello Sam.\nWhich pedal?");
  await agent.goto("/app/tickets/1");
  await expect(message(agent)).toHaveValue("Hello Sam.\nWhich pedal?");
});

test("a file that is chosen before the scripts arrive is attached", async ({ app, open }) => {
  const [, agent] = await withTickets(app, open, "Pedal");
  const file = { name: "sizes.txt", mimeType: "text/plain", buffer: Buffer.from("9/16") };
  await beforeScriptArrives(agent, "/app/tickets/1", "main.js", () =>
    agent.getByLabel("Attach files").setInputFiles(file),
  );
  await expect(agent.locator("[data-chosen] li")).toHaveText([/sizes\.txt/]);
});

test("a rule's field that is chosen before the scripts arrive gets its list of values", async ({
  app,
  open,
}) => {
  const [, owner] = await withTickets(app, open);
  const condition = owner.locator("fieldset[name=all] .condition");
  await beforeScriptArrives(owner, "/app/settings/rules/new", "main.js", () =>
    fill(condition, { Field: "Priority" }),
  );
  await expect(condition.getByRole("combobox", { name: "Value" })).toContainText("Urgent");
});

test("a rule's value stays when the last script arrives", async ({ app, open }) => {
  const [, owner] = await withTickets(app, open);
  const rulesScript = owner.waitForResponse("**/rules.js");
  const condition = owner.locator("fieldset[name=all] .condition");
  await beforeScriptArrives(owner, "/app/settings/rules/new", "palette.js", async () => {
    await owner.evaluate((url) => import(url).then(() => true), (await rulesScript).url());
    await fill(condition, { Field: "Title", Comparison: "contains", Value: "invoice" });
  });
  await expect(condition.getByLabel("Value")).toHaveValue("invoice");
});
