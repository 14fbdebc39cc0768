import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, fill, test } from "./fixtures.js";

// 250 invented rows under a title. The importer does not know the column Topic, nor one status and one date.
const WORKBOOK = fileURLToPath(new URL("tickets.xlsx", import.meta.url));
const SLOW = { timeout: 60_000 };

test("an admin imports a workbook, mends its mapping and downloads the problems", async ({ app, open }) => {
  test.setTimeout(240_000);
  const acme = await app.company();
  const page = await open(acme.Olive);
  const status = page.locator("#import-status");
  await page.goto("/app/settings");
  await page.getByRole("link", { name: /^Import/ }).click();
  await page.getByLabel("Choose files").setInputFiles(WORKBOOK);
  await expect(status).toContainText("no column is known as a title", SLOW);

  await fill(page, { Topic: "Title" }, "Check again");
  await expect(page.getByLabel("Topic")).toHaveAccessibleDescription("Toaster 1 is broken");
  await page.getByRole("button", { name: "Import 250 tickets" }).click(SLOW);
  await expect(status.getByRole("progressbar")).toBeVisible();
  await expect(status).toContainText(/Finished.*Imported\s*250/s, SLOW);
  const ticket = await acme.api("GET", "/tickets/1");
  expect(ticket).toMatchObject({ title: "Toaster 1 is broken", created_at: "2025-03-04T10:00:00.000000Z" });

  const downloading = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download all problems" }).click();
  expect(readFileSync(await (await downloading).path(), "utf8")).toMatch(/"line 10","7",.*"last week"/);

  await fill(page, { "Status “With the workshop”": "Waiting on third party" }, "Check again");
  await page.getByRole("button", { name: "Update 5 tickets" }).click(SLOW);
  await expect(status).toContainText(/Finished.*updated\s*5/s, SLOW);
  expect(await acme.api("GET", "/tickets/50")).toMatchObject({ waiting_on: "third_party", tags: [] });
});
