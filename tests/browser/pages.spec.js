// Walks every page. With SCREENSHOTS set to a folder, it also saves a picture of each.
import AxeBuilder from "@axe-core/playwright";
import { expect, fill, expectStatus, message, test, ticketAction } from "./fixtures.js";

const AUTH_PAGES = [
  "sign-in",
  "sign-up",
  "sso",
  "forgot-password",
  "forgot-password?sent",
  "reset-password?token=x",
  "invitation?token=x",
  "nowhere",
];
const PORTAL = [
  "",
  "/articles",
  "/articles?search=battery",
  "/articles?search=zebra",
  "/sign-in",
  "/sign-in?sent",
  "/link?token=x",
];

/** Calls `inspect` on one page of each kind that links lead to from the console's first. */
async function crawl(page, inspect) {
  const kind = (url) =>
    url
      .replace(/[0-9a-f-]{36}/g, "id")
      .replace(/tickets\/\d+/, "tickets/n")
      .replace(/=[^&]*/g, "")
      // These only change which rows the inbox lists.
      .replace(
        /[?&](sort|needs_reply|assignee|due_soon|waiting|department|group_by|(created|resolved|rated|breached)_\w+)\b/g,
        "",
      );
  const [seen, waiting] = [new Set(), ["/app"]];
  for (const url of waiting) {
    if (seen.has(kind(url))) continue;
    seen.add(kind(url));
    expect((await page.goto(url)).status(), url).toBe(200);
    await inspect(kind(url));
    const links = await page
      .locator("a[href^='/app']:not([data-native])")
      .evaluateAll((all) => all.map((a) => a.getAttribute("href")));
    waiting.push(...links.filter((link) => !/tickets\/.*\?(?!edit|forward)/.test(link)));
  }
  return [...seen];
}

/** The dark pages have the same markup as the light ones, so only the rules on colour can find more there. */
function axe(page, mode) {
  // Describing the elements that pass, or finishing in a second tab, takes longer than the checks themselves.
  const builder = new AxeBuilder({ page }).options({ resultTypes: ["violations"] }).setLegacyMode();
  return mode === "dark" ? builder.withRules(["color-contrast", "link-in-text-block"]) : builder;
}

for (const [name, options] of Object.entries({
  light: {},
  dark: { colorScheme: "dark" },
  phone: { viewport: { width: 390, height: 800 }, isMobile: true, hasTouch: true },
})) {
  test(`axe finds no serious violation, and nothing overflows: ${name}`, async ({ app, open }) => {
    test.setTimeout(600_000);
    const page = await open(app.demo, options);
    const inspect = async (title) => {
      const path = `${process.env.SCREENSHOTS}/${name}-${title.replace(/\W+/g, "-").replace(/^-|-$/g, "")}.png`;
      if (process.env.SCREENSHOTS) await page.screenshot({ path });
      const { violations } = await axe(page, name).analyze();
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      expect
        .soft(
          serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
          title,
        )
        .toEqual([]);
      const overflows = (boxes) => boxes.some((box) => box.scrollWidth > box.clientWidth);
      expect.soft(await page.locator("html, #main").evaluateAll(overflows), `${title} overflows`).toBe(false);
    };
    expect((await crawl(page, inspect)).length).toBeGreaterThan(25);

    await page.goto("/app?search=overnight");
    await page.getByLabel("Search tickets").fill("kowal");
    await expect(page.locator("#suggestions mark").first()).toBeVisible();
    await inspect("suggestions");
    await page.keyboard.press("Escape");
    await page.getByText("Filter", { exact: true }).click();
    await inspect("filters");
    await page.goto("/app");
    if (options.isMobile) {
      await page.getByRole("button", { name: "Menu" }).click();
      await inspect("menu");
      await expect(page.locator("#views").getByRole("link", { name: "Billing" })).toBeInViewport();
      await page.keyboard.press("Escape");
    }
    await page.getByRole("checkbox", { name: "Select #" }).first().check();
    await inspect("bulk");
    await page.reload();
    await page.getByRole("link", { name: /Battery drains/ }).click();
    await page.getByText("Note", { exact: true }).click();
    await inspect("ticket");
    await page.getByText("Reply", { exact: true }).click();
    await message(page).pressSequentially("/ret");
    await expect(page.getByRole("listbox", { name: "Macros" })).toBeVisible();
    await inspect("macro list");
    await page.keyboard.press("Enter");
    await expect(page.locator("#macro-changes .change").first()).toBeVisible();
    await inspect("macro changes");
    await page.getByRole("button", { name: "Article", exact: true }).click();
    await expect(page.getByRole("option", { name: /Charging and storing/ })).toBeVisible();
    await inspect("article links");
    await page.keyboard.press("Escape");
    await ticketAction(page, "Close ticket…");
    await inspect("closing");
    for (const [key, title] of [
      ["s", "snoozing"],
      ["Control+k", "palette"],
      ["?", "shortcuts"],
    ]) {
      await page.keyboard.press("Escape");
      await page.keyboard.press(key);
      await inspect(title);
    }
    await page.goto(await page.locator("a[href*='/help/']").getAttribute("href"));
    await inspect("portal link");

    await page.goto("/app/settings/rules");
    await page.getByRole("link", { name: "Route returns" }).click();
    await fill(page, { "Ticket number": "1" }, "Try it");
    await expect(page.getByText("does not match the rule")).toBeVisible();
    await inspect("rule tried");

    for (const url of [
      "/app/merge?ticket=37&ticket=38",
      "/app/macros/apply?ticket=1&ticket=2",
      ...AUTH_PAGES.map((name) => `/app/${name}`),
      ...PORTAL.map((rest) => `/help/larkspur${rest}`),
    ]) {
      await page.goto(url);
      await inspect(url);
    }
    await page.goto("/help/larkspur");
    await page.getByLabel("Subject").fill("My battery drains");
    await page.locator("#suggested a").first().scrollIntoViewIfNeeded();
    await inspect("portal suggestions");
    await page.getByRole("link", { name: "Batteries and displays" }).click();
    await expect(page.getByRole("heading", { level: 1 })).toHaveText("Batteries and displays");
    await inspect("portal category");
    await page.getByRole("link", { name: /error 21/ }).click();
    await expect(page.locator(".article img")).toHaveJSProperty("naturalWidth", 480);
    await inspect("portal article");
    await page.goto("/help/larkspur");
    await fill(page, { Subject: `Bell is loose (${name})` }, "Send request");
    await expect(page.locator(".error")).toBeVisible();
    await inspect("portal refusal");
    await fill(page, { Description: "It turns round the bar." }, "Send request");
    await expectStatus(page, "We have your request");
    await inspect("portal ticket");
    await page.getByRole("button", { name: /^Close/ }).click();
    await expect(page.locator("#satisfaction .scores")).toBeVisible();
    await inspect("portal rating");
    await page.goto("/help/larkspur/tickets");
    await inspect("portal list");
  });
}

test("markup typed into every field stays text", async ({ open }) => {
  test.setTimeout(600_000);
  const markup = `"'></textarea></title></select><img id=injected src=x onerror=alert(1)>`;
  const VALID = { email: "x@markup.example", password: "long enough", key: "k", phone: "<img id=injected>" };
  const KEPT = [
    "slug",
    "username",
    "mail_name",
    "min",
    "max",
    "minLength",
    "maxLength",
    "pattern",
    "ui_hints",
    "time_zone",
    "holidays",
    "confirm",
    "max_open_tickets",
    "auto_close_days",
  ];
  const page = await open();
  const errors = page.locator(".error, .alert").filter({ visible: true });
  const isText = async (title) => expect(await page.locator("#injected").count(), title).toBe(0);
  /** First with markup in every field, and if that is refused, with markup in all that can hold it. */
  const submit = async (selector, valid = {}) => {
    const form = page.locator(selector);
    const fields = () =>
      form
        .locator(
          "textarea, input:not([type=hidden], [type=checkbox], [type=radio], [type=file], [type=date], :disabled)",
        )
        .all();
    const values = new Map(
      await Promise.all(
        (await fields()).map(async (field) => [await field.getAttribute("name"), await field.inputValue()]),
      ),
    );
    for (const strict of [false, true]) {
      for (const field of await fields()) {
        const name = await field.getAttribute("name");
        const isKept = KEPT.includes(name) || /day$|\.(first_response|resolution)$/.test(name);
        await field.fill(
          strict ? (valid[name] ?? VALID[name] ?? (isKept ? values.get(name) : markup)) : markup,
        );
      }
      await page.locator("#page").evaluate((old) => (old.dataset.old = ""));
      await form.locator(".actions button").first().click();
      await expect(page.locator("#page:not([data-old])")).toBeAttached();
      await isText(selector);
      if ((await errors.count()) === 0) return;
    }
    expect(await errors.allTextContents(), selector).toEqual([]);
  };

  await page.goto("/app/sign-up");
  await submit("#sign-up");
  const portal = await page.locator(".empty a").first().getAttribute("href");
  for (const [url, form, valid] of [
    ["profile", "#profile"],
    ["settings/company", "#company"],
    ["settings/departments/new", "#entry"],
    ["settings/issue-types/new", "#entry"],
    ["settings/fields/new", "#entry", { choices: "" }],
    ["settings/fields/new", "#entry", { key: "other" }],
    ["settings/sla-policies/new", "#entry", { "medium.resolution": "5" }],
    ["settings/mailboxes/new", "#entry", { address: "billing@markup.example" }],
    ["settings/blocked-senders", "#sender", { address: "blocked.example" }],
    ["macros/new", "#macro"],
    ["articles/new", "#article"],
    ["articles/categories", "#category", { name: `Other ${markup}` }],
    ["settings/rules/new", "#rule"],
    ["settings/api-keys", "#key"],
    ["settings/webhooks", "#webhook", { url: `https://hooks.invalid/${markup}` }],
    ["settings/people", "#invite", { email: "invited@markup.example" }],
    ["settings/people/new", "#account", { email: "account@markup.example" }],
    ["settings/people/new", "#contact"],
    ["new", "#ticket"],
  ]) {
    await page.goto(`/app/${url}`);
    await submit(form, valid);
  }
  await page
    .getByLabel("Attach files")
    .setInputFiles({ name: markup.replaceAll("/", ""), mimeType: "text/html", buffer: Buffer.from(markup) });
  await page.getByText("Cc, Bcc").click();
  await submit("#composer", { cc: "cc@markup.example", bcc: "bcc@markup.example" });
  await page.getByRole("link", { name: "Forward", exact: true }).click();
  await expect(page.locator("#forward")).toBeVisible();
  await submit("#forward", { to: "supplier@markup.example", cc: "", bcc: "" });
  for (const field of await page.locator("#details input[type=text]").all()) {
    await field.fill(markup);
    await field.press("Enter");
    await expect(page.locator("[data-state=saving]")).toHaveCount(0);
    await isText("#details");
  }
  for (const [button, form] of [
    ["Edit ticket…", "#edit-ticket"],
    ["Resolve with a message…", "#resolved"],
  ]) {
    await ticketAction(page, button);
    await submit(form);
  }
  await page.goto("/app/tickets/1");
  await expect(page.locator(".entry .prose")).toHaveText([markup, markup, markup, markup]);
  await expect(page.locator(".entry .files")).toContainText("<img id=injected");
  await page.goto(portal);
  await submit("#request", { email: "customer@markup.example" });
  await submit("#composer");
  await expect(page.getByRole("heading", { level: 1 })).toHaveText(markup);
  for (const url of [
    `${portal}/tickets`,
    `/app?q=${markup}&tag=${markup}`,
    `/app?search=${markup}`,
    `${portal}/tickets?search=${markup}`,
    `/app?status=${markup}`,
    `/app/audit?ticket=${markup}`,
    `/app/sign-in?next=${markup}`,
  ]) {
    await page.goto(url);
    await isText(url);
  }
  expect((await crawl(page, isText)).length).toBeGreaterThan(25);
});
