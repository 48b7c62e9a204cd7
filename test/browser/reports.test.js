// Reports of real runs of every kind, as a browser lays them out.
import { readFileSync } from "node:fs";
import { loadModel } from "tempera";
import { expect, test } from "vitest";
import { predictionsCsv } from "#src/report/prediction-table.js";
import { WARM_UP_MARK } from "#src/report/verdict.js";
import { example } from "../cli/run.js";
import { MODEL, sampleCsv } from "../http/samples.js";
import { extrasFor } from "../support/plain-families.js";
import { generate } from "../support/tables.js";
import { KEY, newPage, overflowOf, screenshot, useBrowser } from "./browser.js";

const running = useBrowser();

const pumps = readFileSync(example("pumps.csv"));
const PUMP_MODEL = { type: "regression", response: "failed" };
const exampleJob = (name, run) => [
  readFileSync(example(`${name}.csv`)),
  { ...JSON.parse(readFileSync(example(`${name}.json`))), run },
];
const wide = Buffer.from(sampleCsv({ rows: 100, columns: 1000, digits: 2 }));
const validation = { baselines: ["lasso", "stepwise"] };

/** A bend, and an interaction of each kind: of two numbers, of a number and a factor, and of two factors. */
function shapesJob() {
  const { x1: dose, x2: age, x3: weight, y: noise } = generate({ rows: 300, slopes: [0, 0, 0] });
  const [site, sex] = [
    ["north", "south", "west"],
    ["f", "m"],
  ].map((levels) => dose.map((_, i) => levels[i % levels.length]));
  const y = noise.map((e, i) => {
    const ofSite = site[i] === "west" ? weight[i] + (sex[i] === "f" ? 1 : -1) : 0;
    return e + dose[i] ** 2 + age[i] * weight[i] + 2 * ofSite;
  });
  const model = { type: "regression", response: "y", curves: true, interactions: true };
  return [{ columns: { dose, age, weight, site, sex, y } }, { model, run: { targetEss: 100 } }];
}

const IN_WARM_UP = { model: PUMP_MODEL, run: { seed: 1, iterations: 10, warmup: 10_000_000, maxSeconds: 1 } };

/** Each label that runs off the page or into another label of its plot. */
function misplacedLabels() {
  const meet = (a, b, slack) =>
    a.left < b.right - 1 && b.left < a.right - 1 && a.top < b.bottom - slack && b.top < a.bottom - slack;
  return [...document.querySelectorAll("svg")].flatMap((plot) => {
    const labels = [...plot.querySelectorAll("text")];
    const boxes = labels.map((label) => label.getBoundingClientRect());
    const isMisplaced = (box) =>
      box.left < 0 || box.right > innerWidth || boxes.some((other) => other !== box && meet(box, other, 3));
    return labels.filter((_, i) => isMisplaced(boxes[i])).map((label) => label.textContent);
  });
}

test.each([
  ["regression", pumps, { model: PUMP_MODEL }, ["The run converged.", "Which variables matter", "The best models"]],
  ["unconverged", pumps, { model: PUMP_MODEL, run: { iterations: 30 } }, ["Provisional: ", "has not converged"]],
  ["warm-up", pumps, IN_WARM_UP, ["Warm-up has not ended", WARM_UP_MARK]],
  ["shapes", ...shapesJob(), ["Curves and interactions", "site = west", "sex = f", "weight = 0"]],
  [
    "tempered",
    pumps,
    { model: PUMP_MODEL, sampler: { type: "tempered" }, run: { chains: 1, iterations: 50 } },
    ["Swap rates"],
  ],
  [
    "cross-validated",
    pumps,
    { model: PUMP_MODEL, validation, run: { chains: 1, iterations: 100 } },
    ["How well it predicts", "Lasso", "Stepwise AIC"],
  ],
  ["wide", wide, { model: MODEL, run: { iterations: 500 } }, ["“x1” and “x2” help", "All 1,000 variables"]],
  [
    "mixture",
    ...exampleJob("lengths", { chains: 1, iterations: 200 }),
    ["The fitted mixture", "The tempering ladder", "The log evidence is"],
  ],
  ["custom", ...exampleJob("decay"), ["Parameters", "rate = 0."]],
])("the %s report is whole, small and legible", async (name, data, spec, phrases) => {
  const { id } = await running.client.submit(data, { ...spec, run: { seed: 1, ...spec.run } });
  await running.client.wait(id);
  const page = await newPage(running, 860);
  await page.setExtraHTTPHeaders({ authorization: `Bearer ${KEY}` });
  const response = await page.goto(`${running.service.url}/v1/jobs/${id}/report`);
  await screenshot(page, `report-${name}`);

  const text = await page.locator("body").textContent();
  for (const phrase of phrases) expect(text).toContain(phrase);
  expect(await response.text()).not.toMatch(/\bNaN\b|>[^<]*undefined(?! density)/);
  expect((await response.body()).length).toBeLessThan(500_000);
  for (const width of [860, 380]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await overflowOf(page)).toBe(0);
    expect(await page.evaluate(misplacedLabels)).toEqual([]);
  }
  await page.emulateMedia({ colorScheme: "dark" });
  await screenshot(page, `report-${name}-dark-phone`);
});

/** A table for the family with a factor, a near-copy, a bend and units. */
function familyJob(family) {
  const { data, model } = extrasFor(family, 120);
  const columns = { ...generate({ family, rows: 120, slopes: [0.9, 0.5, 0.5, 0] }), ...data };
  const { x1, x2, x3 } = columns;
  columns.copy = x1.map((value, row) => value + 0.02 * Math.sin(row));
  columns.x2 = x2.map((value) => (value < -0.5 ? "low" : value < 0.5 ? "middle" : "high"));
  columns.x3 = x3.map((value, row) => (row % 2 ? 1 : -1) * Math.sqrt(value + 4));
  columns.ward = x1.map((_, row) => `ward ${row % 6}`);
  const units = family === "multinomial" ? { exclude: ["ward"] } : { randomIntercept: "ward", unitEffects: true };
  const terms = { curves: ["x3"], ...units };
  return [
    { columns },
    { model: { type: "regression", response: "y", ...model, ...terms }, run: { seed: 1, chains: 2, iterations: 200 } },
  ];
}

/** One of each way of showing a response. */
const FAMILIES = ["poisson", "multinomial", "cox"];

test.each(FAMILIES)("the report and the page of a %s fit suit wide and narrow screens", async (family) => {
  const [data, spec] = familyJob(family);
  const { id } = await running.client.submit(data, spec);
  await running.client.wait(id);
  const page = await newPage(running, 860);
  await page.setExtraHTTPHeaders({ authorization: `Bearer ${KEY}` });
  const look = async (name) => {
    expect(await page.locator("main").innerText()).not.toMatch(/\bNaN\b|undefined(?! density)|\bnull\b/);
    for (const width of [380, 860]) {
      await page.setViewportSize({ width, height: 800 });
      await screenshot(page, `${name}-${family}-${width}`);
      expect(await overflowOf(page)).toBe(0);
      expect(await page.evaluate(misplacedLabels)).toEqual([]);
    }
  };
  await page.goto(`${running.service.url}/v1/jobs/${id}/report`);
  await look("report");
  expect(await page.locator("h2").allTextContents()).toEqual(
    expect.arrayContaining([
      family === "cox" ? "Survival" : "What each variable does to the response",
      "How well it fits",
      "Does the prior decide it?",
    ]),
  );

  await page.goto(`${running.service.url}/#${id}`);
  const names = Object.keys(data.columns);
  const lines = [names, ...[0, 1, 2].map((row) => names.map((name) => data.columns[name][row]))];
  const rows = Buffer.from(lines.join("\n"));
  await page.locator("#predict").waitFor();
  await page.locator("#predict-file").setInputFiles({ name: "new.csv", mimeType: "text/csv", buffer: rows });
  await page.locator("#predictions table").waitFor();
  await look("page");
  const saved = async (name) => {
    const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
    return readFileSync(await download.path());
  };
  const model = loadModel(await saved("Save the model"));
  expect(String(await saved("Save the predictions"))).toBe(predictionsCsv(await model.predict(rows), model));
  expect(String(await saved("Save the draws"))).toBe(model.draws());
});

test("the page marks each table of a run that ended in warm-up, its predictions too", async () => {
  const { id } = await running.client.submit(pumps, IN_WARM_UP);
  const page = await newPage(running);
  await page.setExtraHTTPHeaders({ authorization: `Bearer ${KEY}` });
  await page.goto(`${running.service.url}/#${id}`);
  await page.locator("#predict").waitFor();
  await page.locator("#predict-file").setInputFiles(example("pumps.csv"));
  await page.locator("#predictions").getByText(WARM_UP_MARK).waitFor();
  await screenshot(page, "page-warm-up");
  expect(await page.locator(".finding").textContent()).toMatch(/^From warm-up only: /);
  const estimates = page.locator("#job-estimates");
  expect(await estimates.getByText(WARM_UP_MARK).count()).toBe(await estimates.locator("table").count());
});
