import {
  expect,
  expectSocketOpen,
  expectStatus,
  fill,
  message,
  press,
  test,
  withTickets,
} from "./fixtures.js";

const choose = (scope, label, option) => scope.getByLabel(label, { exact: true }).selectOption(option);
const macroList = (page) => page.getByRole("listbox", { name: "Macros" });

/** Fills in the last row of a group of conditions. */
async function fillCondition(page, group, fields) {
  await fill(page.locator(`fieldset[name=${group}] .condition`).last(), fields);
}

test("a mail is routed and assigned by itself, and its agent merges a duplicate and answers with a macro", async ({
  app,
  open,
}) => {
  const acme = await app.company({ Gus: "agent", Ida: "agent" });
  const billing = await acme.api("POST", "/departments", { name: "Billing" });
  for (const { id } of [acme.Ida, acme.Gus])
    await acme.api("PUT", `/departments/${billing.id}/members/${id}`, { role: "member" });

  const owner = await open(acme.Olive);
  await owner.goto(`/app/settings/departments/${billing.id}`);
  await fill(owner, { "Auto-assignment": "In turn" }, "Save");
  await expectStatus(owner, "Saved");
  await owner.goto("/app/settings/rules");
  await owner.getByRole("link", { name: "New rule" }).click();
  await expect(owner.locator("#rule")).toBeVisible();
  await expectSocketOpen(owner);
  await fillCondition(owner, "all", { Field: "Title", Comparison: "contains", Value: "invoice" });
  await fill(owner, { Name: "Invoices", Department: "Billing", Priority: "High" }, "Create");
  await owner.getByRole("button", { name: "Turn on" }).click();
  await expect(owner.getByRole("heading", { name: "This rule is on" })).toBeVisible();
  await owner.getByRole("link", { name: "Macros" }).click();
  await owner.getByRole("link", { name: "New macro" }).click();
  await owner.getByLabel("Share it with all staff").check();
  const text = "Hello {{requester.first_name | there}}, the invoice is corrected.";
  await fill(owner, { Name: "Invoice corrected", Text: text, Status: "Resolved" }, "Create");
  await expectStatus(owner, "Created");

  const ida = await open(acme.Ida);
  await ida.getByRole("button", { name: "Set away" }).click();
  await expect(ida.locator("#availability")).toContainText("Away");
  const gus = await open(acme.Gus);
  for (const [subject, body] of [
    ["Wrong invoice", "It names the wrong company."],
    ["My invoice again", "The VAT number is missing too."],
  ]) {
    const headers = `From: Sam Lee <sam@${acme.slug}.test>\r\nTo: help@${acme.slug}.example\r\nSubject: ${subject}`;
    await acme.api("POST", "/inbound-mail", `${headers}\r\n\r\n${body}`);
  }
  const routed = { department_id: billing.id, priority: "high", current_assignee_id: acme.Gus.id };
  await expect.poll(async () => (await acme.api("GET", "/tickets")).data).toMatchObject([routed, routed]);

  await gus.goto("/app/tickets/2");
  await expect(gus.locator("#history")).toContainText("Invoices");
  await gus.keyboard.press("Shift+M");
  // The ticket's own page has a link with the same name.
  await expect(gus.getByRole("heading", { name: "Merge #2 into another ticket" })).toBeVisible();
  await gus.getByRole("link", { name: "#1 Wrong invoice" }).click();
  await expect(gus.getByRole("row", { name: /Sam Lee/ })).toContainText("Later mail goes to #1");
  await gus.getByRole("button", { name: "Merge into #1" }).click();
  await expect(gus.locator(".entry .prose")).toHaveText([/wrong company/, /VAT number/]);

  await message(gus).pressSequentially("/inv");
  await expect(macroList(gus)).toContainText("Invoice corrected");
  await gus.keyboard.press("Enter");
  await expect(message(gus)).toHaveValue("Hello Sam, the invoice is corrected.");
  await gus.keyboard.type(" It has the VAT number now.");
  await gus.keyboard.press("Control+Enter");
  await expect.poll(() => acme.api("GET", "/tickets/1")).toMatchObject({ status: "resolved" });

  const customer = await open();
  const { public_id } = await acme.api("GET", "/tickets/1");
  await customer.goto(`/help/${acme.slug}/tickets/${public_id}`);
  await expect(customer.locator(".entry .prose")).toHaveText([
    "It names the wrong company.",
    "Hello Sam, the invoice is corrected. It has the VAT number now.",
  ]);
});

test("a macro's changes can be edited, stay with the draft, and go out with one reply only", async ({
  app,
  open,
}) => {
  const [acme, agent] = await withTickets(app, open, "Pedal");
  const actions = { priority: "high", waiting_on: "customer", add_tags: ["photo"] };
  await acme.api("POST", "/macros", { name: "Ask for a photo", body: "Send a photo.", actions });
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  const changes = agent.locator("#macro-changes");
  await message(agent).pressSequentially("/photo\n");
  await choose(changes, "Priority", "Urgent");
  await changes.getByRole("button", { name: "Leave out Waiting on" }).click();
  await agent.reload();
  await expect(changes.locator(".change")).toHaveCount(2);

  await message(agent).press("Control+Enter");
  await expect(agent.locator(".entry.staff")).toHaveText(/Send a photo/);
  const ticket = await acme.api("GET", "/tickets/1");
  expect(ticket).toMatchObject({ priority: "urgent", waiting_on: null, tags: ["photo"] });
  await expect(changes).toBeEmpty();
  await agent.reload();
  await expect(changes).toBeEmpty();
});

test("of a macro that waits and one that resolves, the later holds", async ({ app, open }) => {
  const [acme, agent] = await withTickets(app, open, "Pedal");
  await acme.api("POST", "/macros", { name: "Ask", body: "Which? ", actions: { waiting_on: "customer" } });
  await acme.api("POST", "/macros", { name: "Done", body: "Done.", actions: { status: "resolved" } });
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  await message(agent).pressSequentially("/ask\n /done\n");
  await agent.keyboard.press("Control+Enter");
  await expect.poll(() => acme.api("GET", "/tickets/1")).toMatchObject({ status: "resolved" });
  expect((await acme.api("GET", "/tickets/1/comments")).data[0].body).toMatch(/^Which\? +Done\.$/);
});

test("a slash in ordinary text stays text, and a macro for a note never lands in a reply", async ({
  app,
  open,
}) => {
  const [acme, agent] = await withTickets(app, open, "Pedal");
  await acme.api("POST", "/macros", { name: "Order checked", body: "Looks odd.", visibility: "internal" });
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  const text = "Try and/or\nopen /etc\nnow ";
  await message(agent).pressSequentially(text);
  await expect(message(agent)).toHaveValue(text);

  await message(agent).pressSequentially("/ord\n");
  await expect(message(agent)).toHaveValue("Looks odd.");
  await expect(agent.locator("[name=visibility][value=internal]")).toBeChecked();
  await agent.getByText("Reply", { exact: true }).click();
  await expect(message(agent)).toHaveValue(text);
});

test("the changes of a reply's macro never go out with a note", async ({ app, open }) => {
  const [acme, agent] = await withTickets(app, open, "Pedal");
  await acme.api("POST", "/macros", { name: "Done", body: "Done.", actions: { status: "resolved" } });
  const note = { name: "Checked", body: "Checked. ", visibility: "internal", actions: { priority: "high" } };
  await acme.api("POST", "/macros", note);
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);

  await message(agent).pressSequentially("/done\n /check\n/done\n");
  await expect(message(agent)).toHaveValue("Checked. Done.");
  await expect(agent.locator("#toast")).toContainText("That macro is for replies");
  await press(agent, "Add note");
  await expect.poll(() => acme.api("GET", "/tickets/1")).toMatchObject({ priority: "high", status: "open" });

  await agent.getByText("Reply", { exact: true }).click();
  await expect(agent.locator("#macro-changes .change")).toHaveText([/Status/]);
});

test("conditions are added and removed from menus, and survive an error", async ({ app, open }) => {
  const [acme, admin] = await withTickets(app, open, "Pedal");
  await admin.goto("/app/settings/rules/new");
  await expectSocketOpen(admin);
  const add = admin.locator("fieldset[name=any]").getByRole("button", { name: "Add a condition" });
  await fillCondition(admin, "any", { Field: "Status", Value: "Closed" });
  await add.click();
  await fillCondition(admin, "any", { Field: "Priority", Comparison: "is at least", Value: "Low" });
  await add.click();
  await fillCondition(admin, "any", { Field: "Hours waiting", Value: "soon" });
  await admin.locator("fieldset[name=any]").getByTitle("Remove").first().click();
  await fill(admin, { Name: "Tag it", "Add tags": "seen" }, "Create");

  await expect(admin.locator("[aria-invalid]")).toHaveValue("soon");
  await admin.locator("[aria-invalid]").fill("2");
  await fill(admin, {}, "Create");
  await fill(admin, { "Ticket number": "1" }, "Try it");
  await expect(admin.locator("#main")).toContainText("#1 “Pedal” matches the rule.");
  expect((await acme.api("GET", "/rules")).data[0].any).toEqual([
    { field: "priority", op: "at_least", value: "low" },
    { field: "hours_waiting", op: "at_least", value: 2 },
  ]);
});

test("a slash tells an agent who has no macros where to add them", async ({ app, open }) => {
  const [, agent] = await withTickets(app, open, "Pedal");
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  await message(agent).pressSequentially("/");
  await expect(agent.locator("#toast")).toContainText("You have no macros yet.");
});
