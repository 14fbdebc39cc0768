import { readFileSync } from "node:fs";
import { PASSWORD, expect, fill, expectSocketOpen, expectStatus, test, ticketAction } from "./fixtures.js";

const file = (name, text) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) });

test("a ticket goes from a customer through an admin and an agent to its resolution", async ({
  app,
  open,
}) => {
  const acme = await app.company({ Ada: "admin", Gus: "agent", Cleo: "agent" });
  await acme.api("POST", "/issue-types", { key: "bug", label: "Something broke" });
  await acme.api("POST", "/field-definitions", {
    key: "order",
    label: "Order",
    datatype: "number",
    required: true,
  });
  const [admin, agent, customer] = [await open(acme.Ada), await open(acme.Gus), await open()];
  await Promise.all([expectSocketOpen(admin), expectSocketOpen(agent)]);

  await customer.goto(`/help/${acme.slug}`);
  await customer.getByLabel("Attach files").setInputFiles(file("Отчёт май.txt", "the report"));
  const request = { "Your name": "Sam Lee", "Your email": "sam@example.com", Subject: "Printer on fire" };
  await fill(
    customer,
    { ...request, "Issue type": "Something broke", Description: "Again.", Order: "many" },
    "Send request",
  );
  await expect(customer.getByLabel("Order")).toHaveAccessibleDescription("Not a valid number.");
  await fill(customer, { Order: "42" }, "Send request");
  await expect(customer.getByRole("link", { name: "Отчёт май.txt" })).toBeVisible();

  await admin.getByRole("link", { name: /Sam Lee.*Printer on fire/ }).click();
  const [download] = await Promise.all([
    admin.waitForEvent("download"),
    admin.getByRole("link", { name: "Отчёт май.txt" }).click(),
  ]);
  expect(readFileSync(await download.path(), "utf8")).toBe("the report");
  await fill(admin.locator("#details"), { Assignee: "Gus" });

  await expect(agent.locator("#bell")).toContainText("1 unread");
  await agent.getByRole("link", { name: /Printer on fire/ }).click();
  await agent.getByText("Collaborators", { exact: true }).click();
  await fill(agent, { "Add a collaborator": "Cleo" }, "Add");
  await expect(agent.locator("#collaborators .person")).toContainText("Cleo");
  await agent.getByText("Note", { exact: true }).click();
  await agent.getByLabel("Attach files").setInputFiles(file("secret.txt", "for staff"));
  await agent.getByLabel("Message", { exact: true }).pressSequentially("Secretly, ask @cl");
  await agent.getByRole("option", { name: /Cleo @/ }).click();
  await agent.getByRole("button", { name: "Add note" }).click();
  await expect(agent.locator(".note")).toContainText(`Secretly, ask @${acme.Cleo.username}`);
  await expect(agent.locator(".note")).toContainText("secret.txt");
  await agent.getByText("Reply", { exact: true }).click();
  await fill(agent, { Message: "Unplug it, please." }, "Send reply");

  await expect(customer.locator(".staff")).toContainText("Unplug it, please.");
  await fill(customer, { Message: "That helped." }, "Send reply");
  await expect(agent.locator(".customer").last()).toContainText("That helped.");
  await ticketAction(agent, "Close ticket…");
  await fill(agent, { Resolution: "It was unplugged." }, "Close ticket");

  await expect(customer.locator(".resolution")).toContainText("It was unplugged.");
  await expect(customer.getByText("This request is closed")).toBeVisible();
  await customer.reload();
  expect(await customer.content()).not.toMatch(/secret|Cleo/i);
  const cleo = await open(acme.Cleo);
  await cleo.locator("#bell").click();
  await cleo.getByRole("button", { name: /Gus mentioned you/ }).click();
  await expect(cleo.locator(".note")).toBeVisible();
});

test("an owner signs up and invites an agent, who later resets their password", async ({ app, open }) => {
  const [owner, agent] = [await open(), await open()];
  await owner.goto("/");
  await owner.getByRole("link", { name: "Create a help desk" }).click();
  await expect(owner.getByRole("heading", { name: "Create your help desk" })).toBeVisible();
  await fill(
    owner,
    { "Company name": "Birch & Co", Email: "fay@birch.example", Password: PASSWORD },
    "Create help desk",
  );
  await expect(owner.getByRole("link", { name: `${app.url}/help/birch-co` })).toBeVisible();
  await owner.getByRole("link", { name: "Invite your team" }).click();
  await fill(owner, { Email: "al@birch.example" }, "Send invitation");
  await expectStatus(owner, "Invited al@birch.example");

  await agent.goto(await app.mailedLink("al@birch.example", "/app/invitation"));
  await fill(agent, { "Your name": "Al", "Choose a password": PASSWORD }, "Accept invitation");
  await agent.getByRole("button", { name: "Sign out" }).click();
  await agent.getByRole("link", { name: "Forgot your password?" }).click();
  await expect(agent.getByRole("heading", { name: "Reset your password" })).toBeVisible();
  await fill(agent, { Email: "al@birch.example" }, "Send me a link");
  await agent.goto(await app.mailedLink("al@birch.example", "/app/reset-password"));
  await fill(agent, { "New password": "another password" }, "Set password");
  await fill(agent, { Email: "al@birch.example", Password: "another password" }, "Sign in");
  await expect(agent.getByRole("link", { name: "Birch & Co" })).toBeVisible();
});

test("the portal works without JavaScript", async ({ app, open }) => {
  const acme = await app.company();
  const [guest, contact] = [
    await open(null, { javaScriptEnabled: false }),
    await open(null, { javaScriptEnabled: false }),
  ];
  await guest.goto(`/help/${acme.slug}`);
  await expect(guest.getByText("Attach files")).toBeHidden();
  await fill(guest, { "Your email": "kim@example.com", Description: "It is dark." }, "Send request");
  await expect(guest.getByLabel("Subject")).toHaveAccessibleDescription("This field is required.");
  await fill(guest, { Subject: "No light" }, "Send request");
  await fill(guest, { Message: "Still dark." }, "Send reply");

  await contact.goto(guest.url());
  await contact.getByRole("main").getByRole("link", { name: "Sign in" }).click();
  await fill(contact, { Email: "kim@example.com" }, "Send me a link");
  await contact.goto(await app.mailedLink("kim@example.com", "/link"));
  await contact.getByRole("button", { name: "Continue" }).click();
  await contact.getByRole("link", { name: "No light" }).click();
  await fill(contact, { Message: "Found the switch." }, "Send reply");
  await expect(contact.locator(".entry .prose")).toHaveText([
    "It is dark.",
    "Still dark.",
    "Found the switch.",
  ]);
});
