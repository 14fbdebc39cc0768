import { expect, expectSocketOpen, message, press, test } from "./fixtures.js";

async function withTicket(app, open) {
  const acme = await app.company();
  const ticket = { title: "Pedal", description: "It snapped.", requester_email: "sam@example.com" };
  await acme.api("POST", "/tickets", ticket);
  const agent = await open(acme.Olive);
  await agent.goto("/app/tickets/1");
  await expectSocketOpen(agent);
  return {
    agent,
    comments: async () => (await acme.api("GET", "/tickets/1/comments")).data,
  };
}

test("Cc and Bcc stay with their draft, and go out with one reply only", async ({ app, open }) => {
  const { agent, comments } = await withTicket(app, open);
  const bcc = agent.getByLabel("Bcc", { exact: true });
  await message(agent).fill("First");
  await agent.getByText("Cc, Bcc").click();
  await bcc.fill("blind@example.com");
  await agent.reload();
  await expect(bcc).toBeVisible();
  await press(agent, "Send reply");
  await expect(agent.locator(".mail-details")).toHaveText("Bcc blind@example.com");

  await message(agent).fill("Second");
  await press(agent, "Send reply");
  await expect(agent.locator(".entry.staff")).toHaveCount(2);
  expect((await comments()).map(({ bcc }) => bcc)).toEqual([["blind@example.com"], []]);
});

test("an agent forwards a ticket with a file by keyboard, and keeps the draft of their reply", async ({
  app,
  open,
}) => {
  const { agent, comments } = await withTicket(app, open);
  await message(agent).fill("For the customer");
  await agent.keyboard.press("Escape");
  await agent.keyboard.press("Shift+F");
  await expect(agent.getByLabel("To", { exact: true })).toBeFocused();
  await agent.keyboard.type("orders@supplier.example");
  await agent.keyboard.press("Tab");
  await agent.keyboard.type("Is it covered?");
  await agent
    .locator("#forward [type=file]")
    .setInputFiles({ name: "serial.txt", mimeType: "text/plain", buffer: Buffer.from("1") });
  await agent.keyboard.press("Control+Enter");

  await expect(agent.locator(".entry.note")).toContainText("serial.txt");
  await expect(message(agent)).toHaveValue("For the customer");
  expect(await comments()).toMatchObject([{ to: ["orders@supplier.example"], visibility: "internal" }]);
});
