import { expect, expectSocketOpen, expectStatus, fill, message, test, whileWaitingFor } from "./fixtures.js";

const PICTURE = {
  name: "valve.svg",
  mimeType: "image/svg+xml",
  buffer: Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"/>'),
};
const title = (page) => page.getByRole("heading", { level: 1 });

test("a customer finds an article, files anyway, gets an answer and rates it, and the lead sees that in the report", async ({
  app,
  open,
}) => {
  const acme = await app.company({ Gus: "agent" });
  const settings = { satisfaction_enabled: true, agent_scope: "all", agents_assign: true };
  await acme.api("PATCH", `/companies/${acme.slug}`, settings);
  await acme.api("POST", "/articles", {
    title: "Booking a repair",
    body: "Call the workshop.",
    status: "published",
  });

  const gus = await open(acme.Gus);
  await gus.goto("/app/articles/new");
  await expectSocketOpen(gus);
  await fill(gus, { Title: "Fixing flat tyres", Category: "Repairs", Status: "Published: for anyone" });
  await gus.getByLabel("Text").fill("Check the **valve** first.\n\n");
  await gus.locator("#article [type=file]").setInputFiles(PICTURE);
  await expect(gus.getByLabel("Text")).toHaveValue(/first\.\n\n!\[valve\.svg\]\(attachment:/);
  await expect(gus).toHaveURL(/\/edit$/);
  const [, draft] = (await acme.api("GET", "/articles")).data;
  expect(draft).toMatchObject({
    status: "draft",
    category: "Repairs",
    body: "Check the **valve** first.\n\n",
  });
  await gus.getByRole("button", { name: "Preview" }).click();
  await expect(gus.locator(".preview img")).toHaveJSProperty("naturalWidth", 40);
  await gus.getByRole("button", { name: "Save" }).click();
  await expect(title(gus)).toHaveText("Fixing flat tyres");
  expect((await acme.api("GET", "/articles")).data).toHaveLength(2);

  const sam = await open();
  await sam.goto(`/help/${acme.slug}`);
  await sam.getByLabel("Subject").pressSequentially("My tyre is flat");
  await expect(sam.locator("#suggested a")).toHaveText(["Fixing flat tyres"]);
  const [article] = await Promise.all([
    sam.context().waitForEvent("page"),
    sam.locator("#suggested a").click(),
  ]);
  await expect(article.locator(".article img")).toHaveJSProperty("naturalWidth", 40);
  await article.getByRole("button", { name: "No", exact: true }).click();
  await expect(article.locator("#feedback")).toContainText("Thank you");
  const email = `sam@${acme.slug}.test`;
  await sam.locator("[name=email]").fill(email);
  await fill(sam, { Description: "The valve is fine." }, "Send request");
  await expectStatus(sam, "We have your request");

  await gus.goto("/app/tickets/1");
  await expectSocketOpen(gus);
  await message(gus).fill("Please bring it in: ");
  await gus.getByRole("button", { name: "Article", exact: true }).click();
  await expect(gus.getByRole("listbox", { name: "Articles" })).toContainText("Fixing flat tyres");
  await gus.keyboard.type("book");
  await gus.keyboard.press("Enter");
  await expect(message(gus)).toHaveValue(/^Please bring it in: \[Booking a repair\]\(http/);
  await gus.getByRole("button", { name: "Send and resolve" }).click();
  await expect(sam.locator(".entry").getByRole("link", { name: "Booking a repair" })).toBeVisible();

  await sam.goto(await app.mailedLink(email, "score=5"));
  await sam.locator("textarea").fill("Quick and kind.");
  await sam.locator("form:has(.scores) button").click();
  await expect.poll(async () => (await acme.api("GET", "/tickets/1")).satisfaction?.score).toBe(5);

  const lead = await open(acme.Olive);
  await expect.poll(async () => (await acme.api("GET", "/reports")).total.satisfaction.count).toBe(1);
  await lead.getByRole("link", { name: "Articles" }).click();
  await expect(lead.getByRole("row", { name: /Fixing flat tyres/ })).toContainText("0 yes, 1 no");
  await lead.getByRole("link", { name: "Reports" }).click();
  await expect(lead.locator("#ratings .tiles b")).toHaveText(["5.0", "1"]);
  await expect(lead.locator("#solved").getByRole("row", { name: /Gus/ })).toContainText("5.0");
  await lead.locator("#ratings .tiles a").first().click();
  await lead.getByRole("link", { name: /My tyre is flat/ }).click();
  await expect(lead.getByText("Quick and kind.")).toBeVisible();
});

test("the help centre works without JavaScript, in the browser's language", async ({ open }) => {
  const page = await open(null, { javaScriptEnabled: false, locale: "fr-CA" });
  await page.goto("/help/larkspur");
  await page.getByRole("searchbox").fill("refund");
  await page.getByRole("button", { name: "Rechercher" }).click();
  await page.getByRole("link", { name: "Returns and refunds" }).click();
  await page.getByRole("button", { name: "Oui" }).click();
  await expect(page.locator("#feedback")).toHaveText("Merci de votre réponse.");
  await page.getByRole("link", { name: "Envoyez-nous une demande" }).click();
  await expect(page.locator("#request")).toBeInViewport();
});

test("an article is saved only once its image is up, and leaving the editor keeps the text", async ({
  app,
  open,
}) => {
  const acme = await app.company();
  const { id } = await acme.api("POST", "/articles", { title: "Valves", body: "Old" });
  const page = await open(acme.Olive);
  await page.goto(`/app/articles/${id}/edit`);
  await expectSocketOpen(page);
  await page.getByLabel("Text").fill("New ");
  await page.getByRole("link", { name: "Macros" }).click();
  await expect(title(page)).toHaveText("Macros");
  await page.goBack();
  await expect(page.getByLabel("Text")).toHaveValue("New ");

  await whileWaitingFor(
    page,
    "**/files",
    () => page.locator("#article [type=file]").setInputFiles(PICTURE),
    () => page.getByRole("button", { name: "Save" }).click(),
  );
  await expect(title(page)).toHaveText("Valves");
  await expect(page.locator(".article img")).toHaveJSProperty("naturalWidth", 40);
});
