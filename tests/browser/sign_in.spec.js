// Two-factor sign-in with an independent QR reader and code generator, and single sign-on with an independent provider.
import { readFileSync } from "node:fs";
import AxeBuilder from "@axe-core/playwright";
import jsQR from "jsqr";
import { TOTP, URI } from "otpauth";
import { PNG } from "pngjs";
import { PASSWORD, expect, expectStatus, fill, press, test } from "./fixtures.js";
import { CLIENT, startProvider } from "./provider.js";

const heading = (page, name) => page.getByRole("heading", { name, exact: true });
const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();

/** Waits for the page with this heading and checks its accessibility. With SCREENSHOTS set, it saves a picture. */
async function expectPage(page, name) {
  await expect(heading(page, name).first()).toBeVisible();
  expect((await new AxeBuilder({ page }).setLegacyMode().analyze()).violations).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/sign-in ${name}.png`, fullPage: true });
}

/** A company with an agent, Gus. Returns it with its owner's browser, on the sign-in settings. */
async function openSignInSettings(app, open) {
  const acme = await app.company({ Gus: "agent" });
  const owner = await open(acme.Olive);
  await owner.goto("/app/settings/sign-in");
  return [acme, owner];
}

async function typePassword(page, { email }) {
  await page.goto("/app/sign-in");
  await fill(page, { Email: email, Password: PASSWORD }, "Sign in");
}

async function scan(page) {
  const { data, width, height } = PNG.sync.read(
    await page.getByRole("img", { name: "QR code" }).screenshot(),
  );
  return URI.parse(jsQR(data, width, height, { inversionAttempts: "dontInvert" }).data);
}

async function signInAtProvider(page, login) {
  await page.getByPlaceholder("Enter any login").fill(login);
  await page.getByPlaceholder("and password").fill("anything");
  await press(page, "Sign-in");
  await press(page, "Continue");
}

test("an agent sets up two-factor sign-in by QR code, and then signs in with a code", async ({
  app,
  open,
}) => {
  const [acme, owner] = await openSignInSettings(app, open);
  await owner.getByLabel("Require two-factor sign-in of staff").check();
  await press(owner, "Save");
  await expectStatus(owner, "Saved.");

  const gus = await open(null, { colorScheme: "dark", viewport: { width: 390, height: 800 } });
  await typePassword(gus, acme.Gus);
  await expect(heading(gus, "Set up two-factor sign-in")).toBeVisible();
  await gus.goto("/app/new");
  await expectPage(gus, "Set up two-factor sign-in");
  await fill(gus, { "Your password": PASSWORD }, "Continue");
  await expectPage(gus, "Scan this with your app");
  const authenticator = await scan(gus);
  expect([authenticator.issuer, authenticator.label]).toEqual(["Deskless", acme.Gus.email]);
  await fill(gus, { "Code from the app": authenticator.generate() }, "Turn on");
  await expectPage(gus, "Two-factor sign-in is on");
  const [download] = await Promise.all([gus.waitForEvent("download"), follow(gus, "Download")]);
  const recoveryCodes = readFileSync(await download.path(), "utf8")
    .trim()
    .split("\n");
  expect(recoveryCodes).toEqual(await gus.getByRole("listitem").allTextContents());
  await follow(gus, "I have saved them");
  await expect(heading(gus, "Inbox")).toBeVisible();

  for (const code of [authenticator.generate({ timestamp: Date.now() + 30_000 }), recoveryCodes[9]]) {
    const again = await open();
    await typePassword(again, acme.Gus);
    await expectPage(again, "Enter your code");
    expect((await again.request.get("/app")).url()).toContain("/app/sign-in");
    await expect(again.getByLabel("Code")).toBeFocused();
    await again.keyboard.type(`${code}\n`);
    await expect(heading(again, "Inbox")).toBeVisible();
  }
  await gus.goto("/app/profile");
  await expect(gus.getByText("Recovery codes left: 9.")).toBeVisible();
  await expectPage(gus, "Your profile");
});

test("an owner connects a provider and requires it, and staff link, join and sign in through it", async ({
  app,
  open,
}) => {
  const [acme, owner] = await openSignInSettings(app, open);
  const redirectUri = await owner.getByText("/app/sso/callback/").textContent();
  // Everyone at this provider claims the address of another company's owner.
  const provider = await startProvider([redirectUri], (name) => ({ name, email: app.demo.email }));
  try {
    const client = {
      Issuer: provider.issuer,
      "Client ID": CLIENT.client_id,
      "Client secret": CLIENT.client_secret,
    };
    await fill(owner, client, "Save provider");
    await follow(owner, "Link your account");
    await fill(owner, { "Your password": PASSWORD }, "Continue");
    await signInAtProvider(owner, "olive");
    await owner.getByLabel("Require single sign-on of staff").check();
    await owner.locator("#require-sso").getByRole("button").click();
    await expectStatus(owner, "Saved.");
    await expectPage(owner, "Sign-in");

    const gus = await open();
    await typePassword(gus, acme.Gus);
    await expectPage(gus, "Link your account");
    await fill(gus, { "Your password": PASSWORD }, "Continue");
    await signInAtProvider(gus, "gus");
    await expect(heading(gus, "Inbox")).toBeVisible();

    await acme.api("POST", "/invitations", { email: `ivy@${acme.slug}.example` });
    const ivy = await open();
    await ivy.goto(await app.mailedLink(`ivy@${acme.slug}.example`, "/app/invitation"));
    await expectPage(ivy, "Join Acme");
    await press(ivy, "Join with single sign-on");
    await signInAtProvider(ivy, "Ivy");
    await expect(heading(ivy, "Inbox")).toBeVisible();
    await ivy.goto("/app/profile");
    await expect(ivy.getByLabel("Name", { exact: true })).toHaveValue("Ivy");
    await expect(ivy.getByLabel("Email", { exact: true })).toHaveValue(`ivy@${acme.slug}.example`);

    provider.rotateKey();
    const later = await open();
    await typePassword(later, acme.Gus);
    await expectPage(later, "Single sign-on");
    await press(later, "Continue");
    const callback = later.waitForRequest((request) => request.url().startsWith(redirectUri));
    await signInAtProvider(later, "gus");
    await expect(heading(later, "Inbox")).toBeVisible();
    const usedCallback = (await callback).url();

    // The browser now knows the company, and the provider knows the browser.
    await later.context().clearCookies({ name: "deskless_session" });
    await later.goto("/app/profile");
    await expectPage(later, "Sign in");
    await press(later, `Use single sign-on for ${acme.slug}`);
    await expect(heading(later, "Your profile")).toBeVisible();

    const stranger = await open();
    await stranger.goto(usedCallback);
    await expect(stranger.getByRole("alert")).toContainText("no attempt under way");
    await stranger.goto(`/app/sso?company=${acme.slug}`);
    await press(stranger, "Continue");
    await follow(stranger, "[ Cancel ]");
    await expect(stranger.getByRole("alert")).toContainText("access_denied");
    await stranger.goto(`/app/sso?company=${acme.slug}`);
    await press(stranger, "Continue");
    await signInAtProvider(stranger, "stranger");
    await expect(stranger.getByRole("alert")).toContainText("No active account");
  } finally {
    provider.stop();
  }
  await open(acme.Olive);
});

test("the demo's agent with a second factor signs in with the key from the data folder", async ({
  app,
  open,
}) => {
  const instructions = readFileSync(`${app.data}/demo-two-factor.txt`, "utf8");
  const authenticator = new TOTP({ secret: /^[A-Z2-7]{32}$/m.exec(instructions)[0] });
  const page = await open();
  await page.goto("/app");
  await fill(page, { Email: instructions.split(" ")[0], Password: app.demo.password }, "Sign in");
  await page.getByLabel("Code").fill(authenticator.generate({ timestamp: Date.now() + 30_000 }));
  await press(page, "Continue");
  await expect(heading(page, "Inbox")).toBeVisible();
});
