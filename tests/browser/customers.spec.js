import { PASSWORD, expect, fill, test } from "./fixtures.js";

/** A company with more agents than a picker lists, and one ticket. */
async function companyWithManyAgents(app) {
  const acme = await app.company();
  const names = [...Array(9).keys()].map((number) => `Agent ${number}`).concat("Zoë Zimmer");
  for (const [number, name] of names.entries())
    await acme.api("POST", "/users", { name, email: `a${number}@${acme.slug}.example`, role: "agent" });
  const ticket = { title: "Printer", description: "It is on fire.", requester_email: "sam@globex.example" };
  return { acme, ticket: await acme.api("POST", "/tickets", ticket) };
}

test("a picker and a mention find a colleague whom the page does not list", async ({ app, open }) => {
  const { acme, ticket } = await companyWithManyAgents(app);
  const page = await open(acme.Olive);
  await page.goto(`/app/tickets/${ticket.number}`);
  const assignee = page.locator("#details-assignee");
  await expect(assignee).not.toContainText("Zimmer");

  await assignee.press("Enter");
  await page.keyboard.type("nobody-here");
  await expect(page.locator(".picker")).toContainText("No matches.");
  await page.keyboard.press("Escape");
  await expect(assignee).toBeFocused();

  await page.keyboard.type("zoe");
  await page.keyboard.press("Enter");
  await expect(page.locator("#history")).toContainText("Zoë Zimmer");
  await expect(assignee.locator(":checked")).toHaveText("Zoë Zimmer");

  const message = page.locator("#composer textarea");
  await message.pressSequentially("Ask @zim");
  await expect(page.locator("#mentions")).toContainText("Zoë Zimmer");
  await message.press("Enter");
  await expect(message).toHaveValue(/^Ask @a9\S* $/);
});

test("the card keeps notes and corrects the requester from a suggestion", async ({ app, open }) => {
  const { acme, ticket } = await companyWithManyAgents(app);
  await acme.api("POST", "/organizations", {
    name: "Initech",
    domains: ["initech.example"],
    notes: "Pays late",
  });
  await acme.api("POST", "/users", { kind: "contact", name: "Kim Lee", email: "kl@initech.example" });
  const page = await open(acme.Olive);
  await page.goto(`/app/tickets/${ticket.number}`);
  const card = page.locator("#customer");

  await card.getByText("Wrong requester?").click();
  await card.getByLabel("Email of the new requester").pressSequentially("lee");
  await page.getByRole("option", { name: /Kim Lee/ }).click();
  await card.getByRole("button", { name: "Change requester" }).click();
  await expect(card.locator(".person")).toContainText("kl@initech.example");

  await card.getByText("Add customer notes").click();
  await fill(card, { Notes: "Prefers a call" }, "Save notes");
  await expect(card.locator(".customer-notes")).toHaveText(["Prefers a call", "Pays late"]);
});

test("a new help desk takes the browser's time zone", async ({ open }) => {
  const page = await open(undefined, { timezoneId: "Asia/Tokyo" });
  await page.goto("/app/sign-up");
  await fill(
    page,
    { "Company name": "Tokyo Desk", Email: "tokyo@example.com", Password: PASSWORD },
    "Create help desk",
  );
  await page.getByRole("link", { name: "Settings" }).click();
  await page.getByRole("link", { name: /^Company/ }).click();
  await expect(page.getByLabel("Time zone")).toHaveValue("Asia/Tokyo");
});
