// The web page, used as a person would use it.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { familyName } from "#src/spec/model.js";
import { example, PUMP_CAUSES } from "../cli/run.js";
import { CSV, MODEL, sampleCsv } from "../http/samples.js";
import { drop, fit, KEY, newPage, openPage, overflowOf, screenshot, useBrowser } from "./browser.js";

const running = useBrowser();

async function openReport(page, press = (link) => link.click()) {
  const link = page.getByRole("link", { name: "Open the report" });
  await link.waitFor();
  const [report] = await Promise.all([page.context().waitForEvent("page"), press(link)]);
  await report.locator("footer").waitFor();
  return report;
}

async function tabTo(page, id) {
  for (let presses = 0; presses < 60; presses++) {
    if (await page.evaluate((id) => document.activeElement.id === id, id)) return;
    await page.keyboard.press("Tab");
  }
  throw new Error(`The Tab key does not reach #${id}.`);
}

const firstCells = (page, id) => page.locator(`#${id} table`).first().locator("td:first-child").allTextContents();

test("by keyboard alone: wrong keys, the right one in curly quotes, a file, a response and the report", async () => {
  const page = await newPage(running);
  const { keyboard } = page;
  await page.goto(running.service.url);
  await page.locator("#key:focus").waitFor();
  await keyboard.type("wrong\n");
  await page.getByText("The service refused that key.").waitFor();
  await keyboard.type("wr’ong\n");
  await page.getByText("The service refused that key.").waitFor();
  await keyboard.type(`“${KEY}”\n`);
  const choosing = page.waitForEvent("filechooser");
  await tabTo(page, "file");
  await keyboard.press("Space");
  await (await choosing).setFiles(example("pumps.csv"));
  await page.getByText("400 rows and 11 columns.").waitFor();
  await keyboard.type("failed");
  await tabTo(page, "fit");
  await keyboard.press("Enter");

  const report = await openReport(page, () => tabTo(page, "open-report").then(() => keyboard.press("Enter")));
  expect((await firstCells(page, "job-estimates")).slice(0, 4).sort()).toEqual(PUMP_CAUSES.toSorted());
  expect(await report.locator(".finding").textContent()).toBe(await page.locator(".finding").textContent());
  expect(await report.evaluate(() => getComputedStyle(document.body).maxWidth)).toBe("800px");
  await screenshot(page, "page");
});

test("estimates show while a job runs; it is cancelled, extended, and found again after a reload", async () => {
  const page = await openPage(running);
  await drop(page, "endless.csv", CSV);
  await page.getByLabel("Effective draws").fill("1000000000");
  await fit(page, "y");
  await page.locator("#job-estimates table").waitFor();
  expect(await page.getByRole("status").textContent()).toBe("Running");
  await screenshot(page, "page-running");

  const id = new URL(page.url()).hash.slice(1);
  const cancel = async () => {
    await page.getByRole("button", { name: "Cancel" }).click();
    await page.getByText("The run is unfinished").waitFor();
    return (await running.client.get(id)).progress.iterations;
  };
  const before = await cancel();
  await page.getByRole("button", { name: "Run longer" }).click();
  await expect
    .poll(async () => (await running.client.get(id)).progress.iterations, { timeout: 60_000 })
    .toBeGreaterThan(before);
  await cancel();

  await page.goto(running.service.url);
  await page.getByRole("row", { name: "endless.csv" }).getByRole("link").click();
  expect(await (await openReport(page)).locator(".finding").textContent()).toMatch(/^Provisional: /);
});

test("a converged job runs longer, to four times the effective draws", async () => {
  const page = await openPage(running);
  await drop(page, "table.csv", CSV);
  await fit(page, "y");
  await page.getByRole("button", { name: "Run longer" }).click();
  const verdict = await page.locator(".verdict.converged").filter({ hasNotText: "(target 1,000)" }).textContent();
  expect(Number(/target ([\d,]+)/.exec(verdict)[1].replaceAll(",", ""))).toBeGreaterThanOrEqual(4000);
});

test("markup in a name stays text, on the page and in the saved report", async () => {
  const page = await openPage(running);
  await drop(page, "<i>t</i>.csv", CSV.replace("x1,x2", "<b>x</b>,=1+2").replace(",y", ",<img src=y>"));
  await fit(page, "<img src=y>");
  const report = await openReport(page);
  expect((await firstCells(page, "job-estimates")).slice(0, 2)).toEqual(["<b>x</b>", "=1+2"]);
  expect(await report.locator("svg text").allTextContents()).toEqual(expect.arrayContaining(["<b>x</b>", "=1+2"]));
  expect([await page.locator("b, i, img").count(), await report.locator("b, i, img").count()]).toEqual([0, 0]);
  const [saved] = await Promise.all([page.waitForEvent("download"), page.getByText("Save the report").click()]);
  expect(readFileSync(await saved.path(), "utf8")).toBe(await running.client.report(new URL(page.url()).hash.slice(1)));
});

test("advice is shown before the fit and switched on; a fix that is switched off is not made", async () => {
  const page = await openPage(running);
  await drop(page, "stray.csv", CSV.replace(/\n[^,]+/, "\npending"));
  await page.locator("#columns strong", { hasText: "pending" }).waitFor();
  await page.locator("#response").selectOption("y");
  const fix = page.getByRole("checkbox", { name: /"pending" in "x1"/ });
  expect(await fix.isChecked()).toBe(true);
  await screenshot(page, "page-advice");
  await fix.uncheck();
  await fit(page, "y");
  await page.locator("#setup-error", { hasText: "pending" }).waitFor();
  expect(await page.locator("#setup-error").textContent()).not.toMatch(/model\.|categorical/);
  await screenshot(page, "page-refusal");

  await fix.check();
  await page.getByLabel("Role of x2").selectOption("Leave out");
  await page.getByLabel("Family").selectOption("gaussian");
  await fit(page, "y");
  await page.getByText("The run converged.").waitFor();
  const { spec } = await running.client.get(new URL(page.url()).hash.slice(1));
  expect(spec).toMatchObject({ model: { exclude: ["x2"] }, format: { missing: { x1: ["pending"] } } });
  expect(await page.locator("#family option").allTextContents()).toEqual(["From the response", ...familyName.options]);
});

test("the page deletes its data set when another file takes its place, and when it is left", async () => {
  const listed = async () => (await running.client.listDatasets({ limit: 1000 })).datasets;
  const others = new Set((await listed()).map(({ id }) => id));
  const rowsHeld = async () => (await listed()).filter(({ id }) => !others.has(id)).map(({ rows }) => rows);
  const page = await openPage(running);
  for (const rows of [30, 40]) {
    await drop(page, "table.csv", sampleCsv({ rows }));
    await page.getByText(`${rows} rows and`).waitFor();
    await expect.poll(rowsHeld, { timeout: 30_000 }).toEqual([rows]);
  }
  await fit(page, "y");
  await page.getByRole("link", { name: "Open the report" }).waitFor();
  await page.goto(`${running.service.url}/docs`);
  await expect.poll(rowsHeld, { timeout: 30_000 }).toEqual([]);
});

test("on a phone, a table of one column is offered as a mixture and reaches its report", async () => {
  const page = await openPage(running, 390);
  await drop(page, "lengths.csv", readFileSync(example("lengths.csv"), "utf8"));
  await page.getByLabel("Effective draws").fill("100");
  await page.getByRole("button", { name: "Fit the model" }).click();
  const report = await openReport(page);
  expect(await report.locator(".finding").textContent()).toContain("The 3 components are centred near");
  expect([await overflowOf(page), await overflowOf(report)]).toEqual([0, 0]);
  await screenshot(page, "page-phone");
});

test("a file that is dropped to be predicted is not taken for a table to fit", async () => {
  const { id } = await running.client.submit({ csv: CSV }, { model: MODEL, run: { seed: 1, targetEss: 100 } });
  const page = await openPage(running);
  await page.goto(`${running.service.url}/#${id}`);
  await page.locator("#predict").waitFor();
  await drop(page, "wrong.csv", "a,b\n1,2\n", "#predict-drop");
  await page.locator("#predict-error").getByText("There is no column").waitFor();
  await drop(page, "new.csv", CSV, "#predict-drop");
  await page.getByText("These are the first 10 of").waitFor();
  expect(await page.locator("#predict-error").textContent()).toBe("");
  expect(await page.locator("#file-name").textContent()).toMatch(/^Drop a table here/);
});

const SURVIVAL = [
  "smoker,days,cens,outcome",
  ...Array.from({ length: 80 }, (_, i) => {
    const days = Math.ceil((1 + ((i * 37) % 83)) / (i % 2 ? 4 : 1));
    return [i % 2, days, Number(i % 5 === 0), (i % 2 ? i % 7 : i % 7 === 0) ? "died" : "lived"];
  }),
].join("\n");

test("an event that could be either value is named, and the other is one press away", async () => {
  const page = await openPage(running);
  await drop(page, "survival.csv", SURVIVAL);
  await page.getByLabel("Role of cens").selectOption("Event");
  await page.getByLabel("Role of outcome").selectOption("Leave out");
  await fit(page, "days");
  await page.getByText("An event is a row where “cens” is “1”: 16 of the 80 rows used.").waitFor();
  await screenshot(page, "page-event");
  await page.locator("li", { hasText: "both ways" }).getByRole("button", { name: "Fit again with this fix" }).click();
  await page.getByText("An event is a row where “cens” is “0”: 64 of the 80 rows used.").waitFor();
});

test("the class that is chosen is modelled, and heads the predictions", async () => {
  const page = await openPage(running);
  await drop(page, "survival.csv", SURVIVAL);
  await page.locator("#response").selectOption("outcome");
  await page.getByRole("radio", { name: "died" }).check();
  await page.getByRole("button", { name: "Fit the model" }).click();
  await page.locator("#predict").waitFor();
  await drop(page, "new.csv", SURVIVAL, "#predict-drop");
  await page.getByRole("columnheader", { name: "Probability: outcome = died" }).waitFor();
  const [never, smoker] = await page.locator("#predictions td:nth-child(2)").allTextContents();
  expect([Number(never) < 0.5, Number(smoker) > 0.5]).toEqual([true, true]);
  await screenshot(page, "page-class");
});
