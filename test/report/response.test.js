// What the report says on the response's own scale.
import { fitModel } from "tempera";
import { expect, test } from "vitest";
import { readModelFile } from "#src/engine/result/model-file.js";
import { exhibits } from "#src/engine/result/products.js";
import { mean } from "#src/math/statistics.js";
import { effectListings } from "#src/report/effects.js";
import { findingOf } from "#src/report/finding.js";
import { rows as study } from "../posterior/g-computation/table.js";

const rows = study.slice(0, 100).map((row) => ({ ...row, income: 3000 * row.age }));
const income = mean(rows.map((row) => row.income));

async function fitted(formula) {
  const model = await fitModel(
    { rows },
    { model: { type: "regression", formula }, run: { seed: 1, chains: 1, iterations: 200 } },
  );
  const { problem, draws } = readModelFile(model.save());
  return { model, ...exhibits(problem, draws) };
}

test("a curve is what a typical row is predicted, and a ratio is for a step that shows", async () => {
  const { model, responseCurves } = await fitted("relapse ~ keep(arm + income)");
  const { x, lines } = responseCurves.find(({ variable }) => variable === "arm");
  const predictions = await model.predict({ rows: x.map((arm) => ({ arm, income })) });
  expect(lines[0].points.map((point) => point.mean)).toEqual(predictions.map((each) => expect.closeTo(each.mean, 8)));

  const slope = model.result.parameters.find(({ name }) => name === "income").mean;
  const [, ratio] = effectListings(model.spec, model.result, 9)[0].rows.find(([name]) => name === "income per 10,000");
  expect(Number(ratio)).toBeCloseTo(Math.exp(10_000 * slope), 1);

  const grouped = (minCorrelation) => {
    const groups = [{ variables: ["arm", "income"], probability: 0.97, minCorrelation }];
    return findingOf(model.spec, { ...model.result, groups }).join(" ");
  };
  expect(grouped(0.9)).toContain("stand in for each other");
  expect(grouped(0.05)).not.toMatch(/stand.in/);
});

test("a survival curve is that of a typical row", async () => {
  const { model, survivalCurves } = await fitted("Surv(days, died) ~ keep(arm + income)");
  const { x: times, lines } = survivalCurves.find(({ variable }) => variable === "arm");
  const [{ survival }] = await model.predict({ rows: [{ arm: lines[1].at, income }] }, {}, { times });
  expect(lines[1].points.map((point) => point.mean)).toEqual(survival.map((each) => expect.closeTo(each, 8)));
  expect(await model.report()).toContain("<h2>Survival</h2>");
});
