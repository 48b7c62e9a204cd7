// The page as a place to work: formulas, classes, effects, and earlier jobs to change and compare.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { example } from "../cli/run.js";
import { CSV, MODEL } from "../http/samples.js";
import { drop, openPage, overflowOf, screenshot, useBrowser } from "./browser.js";

const running = useBrowser();
const TRIAL = readFileSync(example("trial.csv"), "utf8");

const idOf = (page) => new URL(page.url()).hash.slice(1);

/** Presses the button, and answers with the spec of the new job once that has ended. */
async function fitted(page, button = page.getByRole("button", { name: "Fit the model" })) {
  const before = idOf(page);
  await button.click();
  await page.waitForURL(({ hash }) => hash.slice(1) !== before);
  await running.client.wait(idOf(page));
  await page.getByRole("link", { name: "Open the report" }).waitFor();
  return (await running.client.get(idOf(page))).spec;
}

async function openTable(text, ...look) {
  const page = await openPage(running, ...look);
  await drop(page, "trial.csv", text);
  await page.getByLabel("Effective draws").fill("100");
  return page;
}

test("a formula is fitted against a chosen reference, and gives effects, checks and cross-validation", async () => {
  const page = await openTable(TRIAL);
  await page.getByLabel("Formula").fill("relapse ~ keep(arm + age + severity) + sex");
  await page.getByLabel("Reference of arm").selectOption("placebo");
  await page.getByLabel("Cross-validate").check();
  const spec = await fitted(page);
  expect(spec.model).toMatchObject({ response: "relapse", reference: { arm: "placebo" } });
  await page.getByRole("heading", { name: "Cross-validation in 5 folds" }).waitFor();
  expect(await page.locator("#job-finding .verdict").count()).toBe(2);

  await page.getByLabel("Column to vary").selectOption("arm");
  await page.getByLabel("Subgroups").selectOption("sex");
  await page.getByRole("button", { name: "Estimate the effect" }).click();
  await page.getByRole("heading", { name: "Each value against “placebo”" }).waitFor();
  const { contrasts } = await running.client.effects(idOf(page), { vary: "arm", by: ["sex"] });
  const shown = await page.locator("#effects-answer table").last().locator("td:nth-child(3)").allTextContents();
  expect(shown.map(Number.parseFloat)).toEqual(contrasts.map(({ difference }) => expect.closeTo(difference.mean, 2)));
  await screenshot(page, "work");
});

test("classes are put in order, on a dark phone; the next file inherits nothing", async () => {
  const grades = ["mild", "worse", "grave"];
  const lines = CSV.trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",")[0]);
  const page = await openTable(
    `x,grade\n${lines.map((x, i) => `${x},${grades[(x > 0) + (i % 2)]}`).join("\n")}`,
    390,
    "dark",
  );
  await page.locator("#response").selectOption("grade");
  await page.getByRole("button", { name: "Move grave down" }).click();
  await page.getByRole("button", { name: "Move grave down" }).click();
  await page.getByLabel("Look for curves").check();
  expect((await fitted(page)).model).toMatchObject({ family: "ordinal", levels: grades });
  await page.getByRole("button", { name: "Estimate the effect" }).click();
  await page.locator("#effects-answer table").first().waitFor();
  await screenshot(page, "work-dark-phone");
  expect(await overflowOf(page)).toBe(0);
  expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe("rgb(21, 25, 30)");

  await page.getByText("If the file is misread").click();
  await page.getByLabel("Decimal mark").selectOption("Comma");
  await drop(page, "next.csv", CSV);
  await page.getByText("120 rows and 6 columns.").waitFor();
  const values = ["Decimal mark", "Effective draws"].map((label) => page.getByLabel(label).inputValue());
  expect(await Promise.all(values)).toEqual(["", "1000"]);
  expect([await page.getByLabel("Look for curves").isChecked(), await page.locator("#job").isVisible()]).toEqual([
    false,
    false,
  ]);
});

test("the event is chosen, and its effect is on survival at a time", async () => {
  const page = await openTable(TRIAL.split("\n").slice(0, 121).join("\n"));
  await page.getByLabel("Formula").fill("Surv(days, relapse) ~ keep(arm)");
  await page.getByRole("checkbox", { name: "yes", exact: true }).check();
  expect((await fitted(page)).model).toMatchObject({ family: "cox", positive: "yes" });
  await page.getByLabel("Survival at time").fill("180");
  await page.getByRole("button", { name: "Estimate the effect" }).click();
  await page.getByText("the chance of no event by “days” 180").waitFor();
});

test("an earlier job opens with its table and settings, is changed, and is compared with its successor", async () => {
  const model = { ...MODEL, exclude: ["x1"], alwaysInclude: ["x3"], prior: { coefficient: { type: "cauchy" } } };
  const first = await running.client.submit({ csv: CSV }, { name: "earlier", model, run: { seed: 3, targetEss: 100 } });
  await running.client.wait(first.id);
  const page = await openPage(running, 900, "dark");
  await page.getByRole("row", { name: "earlier" }).getByRole("link").click();
  await page.getByRole("button", { name: "Change and fit again" }).click();
  await page.getByText("120 rows and 6 columns.").waitFor();
  expect(await page.getByLabel("Role of x1").inputValue()).toBe("exclude");
  expect(await fitted(page)).toEqual(first.spec);

  await page.getByLabel("Role of x1").selectOption("Automatic");
  expect((await fitted(page)).model).toEqual({ ...first.spec.model, exclude: [] });
  for (const id of [first.id, idOf(page)]) await page.locator(`#jobs input[value="${id}"]`).check();
  await page.getByText(/The later fit predicts left-out rows better.*over twice/).waitFor();
  await screenshot(page, "work-compared");
});

test("a lost connection is said to be lost, until it is back", async () => {
  const { id } = await running.client.submit({ csv: CSV }, { model: MODEL, run: { targetEss: 1e9 } });
  const page = await openPage(running);
  await page.route("**/events", (route) => route.abort("connectionreset"));
  await page.goto(`${running.service.url}/#${id}`);
  await page.getByRole("status").getByText("Connection lost").waitFor();
  await page.unroute("**/events");
  await page.getByRole("button", { name: "Cancel" }).click();
  await page.getByRole("status").getByText("Cancelled").waitFor();
});
