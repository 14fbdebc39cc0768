// An agent works through the demo's inbox. This file sorts last, because it uses up the demo's tickets.
import { expect, expectSocketOpen, fill, message, test } from "./fixtures.js";

const GUEST_TITLE = "Which pump fits?";

test("an agent clears ten demo tickets by keyboard while a colleague and a customer act", async ({
  app,
  open,
}) => {
  const staff = (name) => ({ email: `${name}@larkspur.example`, password: app.demo.password });
  const { access_token } = await app.api(null, "POST", "/auth/login", staff("maya"));
  const api = (path) => app.api(access_token, "GET", path);

  const customer = await open();
  await customer.goto("/help/larkspur");
  const request = { "Your name": "Sam Lee", "Your email": "sam@example.com", Subject: GUEST_TITLE };
  await fill(customer, { ...request, Description: "I have the Gravel." }, "Send request");
  await expect(customer.getByRole("heading", { name: GUEST_TITLE })).toBeVisible();
  const [agent, colleague] = [await open(staff("priya")), await open(staff("wen"))];
  await Promise.all([expectSocketOpen(agent), expectSocketOpen(colleague)]);
  const order = await agent.locator("#rows li").evaluateAll((rows) => rows.map((row) => row.dataset.ticket));

  // The agent's page gets no click. A chord counts as one key.
  let keys = 0;
  const press = (key) => (keys++, agent.keyboard.press(key));
  const expectOpen = (number) => expect(agent).toHaveURL(new RegExp(`/app/tickets/${number}$`));
  const cleared = [];
  const takenByColleague = order[4];
  let wasHeld = false;

  await press("f");
  await expectOpen(order[0]);
  await press("r");
  for (const number of order.filter((number) => number !== takenByColleague)) {
    await expectOpen(number);
    await expect(message(agent)).toBeFocused();
    await agent.keyboard.type(`Answer to **${number}**.`);
    const isGuests = (await agent.locator("#ticket-title").textContent()) === GUEST_TITLE;
    const resolves = cleared.length % 2 === 0;
    const send = () => press(resolves ? "Control+Shift+Enter" : "Alt+Enter");

    if (number === order[1]) {
      await colleague.goto(`/app/tickets/${number}`);
      await expect(agent.locator("#presence")).toContainText("Wen Zhao is viewing");
      await agent.keyboard.type(" ");
      await expect(colleague.locator("#presence")).toContainText("Priya Raman is writing a reply");
      await colleague.goto(`/app/tickets/${takenByColleague}`);
      await fill(colleague, { Message: "I have this one." }, "Send and resolve");
      await expect(colleague).not.toHaveURL(new RegExp(`/${takenByColleague}$`));
    }
    if (isGuests) {
      await fill(customer, { Message: "It has Presta valves." }, "Send reply");
      await expect(customer.locator(".customer").last()).toContainText("Presta");
      await send();
      await expect(agent.locator(".arrived")).toContainText("Presta");
      await expect(message(agent)).toHaveValue(`Answer to **${number}**.`);
      wasHeld = true;
    }
    await send();

    expect(keys).toBeLessThanOrEqual(3);
    keys = 0;
    cleared.push({ number, resolves });
    if (wasHeld && cleared.length > 10) break;
  }
  await expect(agent).not.toHaveURL(new RegExp(`/${cleared.at(-1).number}$`));

  expect([wasHeld, cleared.length > 10]).toEqual([true, true]);
  for (const { number, resolves } of cleared) {
    const ticket = await api(`/tickets/${number}`);
    const comments = (await api(`/tickets/${number}/comments`)).data;
    expect(comments.filter(({ body }) => body.trim() === `Answer to **${number}**.`)).toHaveLength(1);
    expect(ticket).toMatchObject(resolves ? { status: "resolved" } : { waiting_on: "customer" });
    expect(ticket.current_assignee_id).not.toBeNull();
    await expect(agent.locator(`#rows [data-ticket="${number}"]`)).toHaveCount(0);
  }
  await expect(agent.getByRole("link", { name: "Needs reply", exact: true })).toBeVisible();
  await expect(customer.locator(".staff strong").last()).toHaveText(/^\d+$/);
});
