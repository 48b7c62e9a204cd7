// Reports of real runs of every kind, as a browser lays them out.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { example } from "../cli/run.js";
import { MODEL, sampleCsv } from "../http/samples.js";
import { KEY, newPage, overflowOf, screenshot, useBrowser } from "./browser.js";

const scene = useBrowser();

const pumps = readFileSync(example("pumps.csv"));
const PUMP_MODEL = { type: "regression", response: "failed" };
const exampleJob = (name) => [readFileSync(example(`${name}.csv`)), JSON.parse(readFileSync(example(`${name}.json`)))];
const wide = Buffer.from(sampleCsv({ rows: 100, columns: 10_000, digits: 2 }));
const validation = { baselines: ["lasso", "stepwise"] };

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
  ["tempered", pumps, { model: PUMP_MODEL, sampler: { type: "tempered" }, run: { targetEss: 100 } }, ["Swap rates"]],
  ["cross-validated", pumps, { model: PUMP_MODEL, validation }, ["How well it predicts", "Lasso", "Stepwise AIC"]],
  ["wide", wide, { model: MODEL, run: { iterations: 500 } }, ["“x1” and “x2” help", "All 10,000 variables"]],
  ["mixture", ...exampleJob("lengths"), ["The fitted mixture", "The tempering ladder", "The log evidence is"]],
  ["custom", ...exampleJob("decay"), ["Parameters", "rate = 0."]],
])("the %s report is whole, small and legible", async (name, data, spec, phrases) => {
  const { id } = await scene.client.submit(data, { ...spec, run: { seed: 1, ...spec.run } });
  await scene.client.wait(id);
  const page = await newPage(scene, 860);
  await page.setExtraHTTPHeaders({ authorization: `Bearer ${KEY}` });
  const response = await page.goto(`${scene.service.url}/v1/jobs/${id}/report`);
  await screenshot(page, `report-${name}`);

  const text = await page.locator("body").textContent();
  for (const phrase of phrases) expect(text).toContain(phrase);
  expect(await response.text()).not.toMatch(/\bNaN\b|>[^<]*undefined(?! density)/);
  expect((await response.body()).length).toBeLessThan(500_000);
  expect(await overflowOf(page)).toBe(0);
  expect(await page.evaluate(misplacedLabels)).toEqual([]);
});
