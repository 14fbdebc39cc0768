// Playwright fixtures. `app` is a running `deskless serve --demo`, and `open` opens a browser for one person.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test as base, expect } from "@playwright/test";

export { expect };
export const PASSWORD = "correct horse battery";
const LOOPBACK = ["127.0.0.1", "localhost"];

function binary() {
  if (process.env.DESKLESS_BINARY) return process.env.DESKLESS_BINARY;
  const options = { cwd: `${import.meta.dirname}/../..`, encoding: "utf8", maxBuffer: 1e9 };
  const built = execFileSync(
    "cargo",
    ["build", "--locked", "--bin=deskless", "--message-format=json"],
    options,
  );
  const messages = built
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return messages.find(({ target, executable }) => executable && target.name === "deskless").executable;
}

class TestApp {
  data = mkdtempSync(join(tmpdir(), "deskless-"));
  companies = 0;

  async start() {
    const env = {
      AWS_EC2_METADATA_DISABLED: "true",
      DESKLESS_ANONYMOUS_WRITES_PER_MINUTE: "0",
      DESKLESS_WEBHOOKS_ALLOW_LOOPBACK: "true",
    };
    const flags = ["serve", "--demo", "--port", "0", "--data", this.data];
    this.process = spawn((this.binary ??= binary()), flags, { env, stdio: ["ignore", "pipe", "inherit"] });
    for await (const line of createInterface(this.process.stdout)) {
      this.url = /running at (\S+)/.exec(line)?.[1] ?? this.url;
      const [, email, password] = /Sign in +(\S+) with the password (\S+)/.exec(line) ?? [];
      if (email) return (this.demo = { email, password });
    }
    throw new Error("deskless did not start");
  }

  async api(token, method, path, body) {
    const headers = token ? { authorization: `Bearer ${token}` } : {};
    const response = await fetch(`${this.url}/api/v1${path}`, {
      method,
      headers,
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    expect(response.ok, `${method} ${path}: ${text}`).toBe(true);
    return text && JSON.parse(text);
  }

  /** A new company with its owner, and staff by name and role. */
  async company(staff = {}) {
    const slug = `acme${++this.companies}`;
    const account = (name) => ({
      name,
      username: `${name}.${slug}`.toLowerCase(),
      email: `${name}@${slug}.example`,
      password: PASSWORD,
    });
    const { access_token } = await this.api(null, "POST", "/auth/register", account("Olive"));
    const api = (...request) => this.api(access_token, ...request);
    await api("POST", "/companies", { name: "Acme", slug, email: `help@${slug}.example` });
    const company = { slug, api, Olive: account("Olive") };
    for (const [name, role] of Object.entries(staff)) {
      company[name] = { ...account(name), id: (await api("POST", "/users", { ...account(name), role })).id };
    }
    return company;
  }

  /** The latest link to `path` that was mailed to `address`. */
  async mailedLink(address, path) {
    const find = () => {
      const names = readdirSync(this.data, { recursive: true })
        .filter((name) => name.endsWith(".eml"))
        .sort();
      const mails = names.map((name) =>
        readFileSync(join(this.data, name), "utf8").replaceAll("=\r\n", "").replaceAll("=3D", "="),
      );
      const links = mails
        .filter((mail) => mail.includes(`To: ${address}`))
        .flatMap((mail) => mail.match(/http:[^\s"<]+/g) ?? []);
      return links.findLast((link) => link.includes(path))?.replace(/&(amp|#38);/g, "&");
    };
    await expect.poll(find).toBeTruthy();
    return find();
  }
}

export const test = base.extend({
  app: [
    async ({ browserName }, use) => {
      expect(browserName).toBe("chromium");
      const app = new TestApp();
      await app.start();
      await use(app);
      app.process.kill();
      await once(app.process, "exit");
      rmSync(app.data, { recursive: true });
    },
    { scope: "worker", timeout: 1_800_000 },
  ],

  /** Opens a browser, signed in if given an account. A script error, a blocked resource or a call to another host fails the test. */
  open: async ({ browser, app, viewport }, use) => {
    const [contexts, errors] = [[], []];
    await use(async (account, options) => {
      const context = await browser.newContext({ baseURL: app.url, viewport, ...options });
      contexts.push(context);
      const page = await context.newPage();
      page.on("pageerror", (error) => errors.push(error.stack));
      page.on(
        "console",
        (message) => message.text().includes("Content Security Policy") && errors.push(message.text()),
      );
      page.on(
        "request",
        (request) => LOOPBACK.includes(new URL(request.url()).hostname) || errors.push(request.url()),
      );
      page.on(
        "dialog",
        (dialog) => (dialog.type() === "alert" && errors.push("a script ran"), dialog.accept()),
      );
      if (account) {
        await page.goto("/");
        await fill(page, { Email: account.email, Password: account.password }, "Sign in");
        await expect(page.getByRole("heading", { name: "Inbox", exact: true })).toBeVisible();
      }
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
    expect(errors).toEqual([]);
  },
});

export const press = (scope, name) => scope.getByRole("button", { name, exact: true }).click();

/** Fills in fields by their labels, and presses a button. */
export async function fill(scope, fields, button) {
  for (const [label, value] of Object.entries(fields)) {
    const field = scope.getByLabel(label, { exact: true }).filter({ visible: true });
    if (await field.evaluate((element) => element.tagName === "SELECT"))
      await field.selectOption({ label: value });
    else await field.fill(value);
  }
  if (button) await press(scope, button);
}

export const expectStatus = (page, text) => expect(page.getByRole("status")).toContainText(text);
export const expectSocketOpen = (page) => expect(page.locator("html")).toHaveAttribute("data-socket", "open");
export const message = (page) => page.getByLabel("Message", { exact: true });

/** A company with an agent, Gus, and a ticket for each title. Returns it with its owner's browser. */
export async function withTickets(app, open, ...titles) {
  const acme = await app.company({ Gus: "agent" });
  for (const title of titles)
    await acme.api("POST", "/tickets", { title, description: "Help.", requester_email: "sam@example.com" });
  return [acme, await open(acme.Olive)];
}

/** Chooses an item of the open ticket's menu. */
export async function ticketAction(page, name) {
  await page.locator("#more-actions").click();
  await press(page.locator("#ticket-actions .menu"), name);
}

/** Runs `act` while the next request to `url` is kept waiting. */
export async function whileWaitingFor(page, url, start, act) {
  let hold;
  const held = new Promise((resolve) => (hold = resolve));
  await page.route(url, (route) => hold(route), { times: 1 });
  await start();
  const route = await held;
  await act();
  await route.continue();
}
