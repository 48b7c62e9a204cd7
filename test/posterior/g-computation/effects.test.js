// Effects and survival against g-computation on R's glm, polr, survreg and survfit.
import { readFileSync } from "node:fs";
import { fitModel, loadModel } from "tempera";
import { beforeAll, describe, expect, test } from "vitest";
import { predictionsCsv } from "#src/report/prediction-table.js";
import { rows } from "./table.js";

const R = JSON.parse(readFileSync(new URL("reference.json", import.meta.url)));
const [predictors, vary] = [["age", "sex", "arm"], { arm: ["placebo", "drug"] }];
const run = { seed: 1, chains: 1, iterations: 500 };

function fitted(response, keys = {}, more = {}, table = rows) {
  const model = { type: "regression", response, predictors, alwaysInclude: predictors, ...keys };
  return fitModel({ rows: table }, { model, run, ...more });
}

/** The prior and the chain's noise leave a quarter of R's standard error, and R's errors are from 300 resamples. */
function expectAsR({ means, contrasts }, reference, isWanted = () => true) {
  const ours = [...means.filter(isWanted), contrasts.find(isWanted).difference];
  for (const [i, [estimate, se]] of Object.values(reference).entries()) {
    expect(Math.abs(ours[i].mean - estimate) / se).toBeLessThan(0.25);
    expect(Math.abs(ours[i].sd / se - 1)).toBeLessThan(0.2);
  }
}

test.each([
  ["poisson", "visits", { exposure: "years" }, {}],
  ["gamma", "cost", {}, {}],
  ["weibull", "days", { event: "died" }, { time: 365 }],
])("%s", async (family, response, keys, question) => {
  const model = await fitted(response, { family, ...keys });
  expectAsR(await model.effects({ vary, ...question }), R[family]);
});

test("ordinal, for each class", async () => {
  const effects = await (await fitted("grade", { family: "ordinal" })).effects({ vary });
  expectAsR(effects, R.ordinal, (each) => each.class === "3");
  expect(effects.contrasts.reduce((total, { difference }) => total + difference.mean, 0)).toBeCloseTo(0, 12);
});

test("logistic, by subgroup", async () => {
  const model = await fitted("relapse", { interactions: [["sex", "arm"]], alwaysInclude: [...predictors, "sex:arm"] });
  const effects = await model.effects({ vary, by: ["sex"] });
  expectAsR(effects, R.women, ({ by }) => by.sex === "f");
  expectAsR(effects, R.men, ({ by }) => by.sex === "m");
  const [{ difference, ratio }] = effects.contrasts;
  expect(difference.probabilityBelow).toBeGreaterThan(0.99);
  expect(ratio.mean).toBeCloseTo(R.women.drug[0] / R.women.placebo[0], 1);
  expect(effects.warnings).toEqual([]);
});

describe("cox", () => {
  let model;
  beforeAll(async () => {
    model = await fitted("days", { event: "died" });
  });

  test("has the uncertainty of its baseline too", async () => {
    expectAsR(await model.effects({ vary, time: 365 }), R.cox);
  });

  test("predicts survival, and none past the follow-up", async () => {
    const times = [0, 30, 365, 730, 5000];
    const predictions = await model.predict({ rows: rows.slice(0, 3) }, {}, { times });
    for (const [i, { survival }] of predictions.entries()) {
      expect([survival[0], survival[4]]).toEqual([1, null]);
      for (const k of [0, 1, 2]) expect(Math.abs(survival[k + 1] - R.curves[i][k])).toBeLessThan(0.015);
    }
    expect(predictionsCsv(predictions, undefined, times)).toContain("survival[365]");
  });

  test("needs a time within the follow-up", async () => {
    for (const time of [undefined, 5000])
      await expect(model.effects({ vary, time })).rejects.toMatchObject({ errors: [{ path: "time" }] });
  });
});

test("each stratum has its own survival, and one can be varied", async () => {
  const model = await fitted("days", {
    event: "died",
    strata: "sex",
    predictors: ["age", "arm"],
    alwaysInclude: ["age", "arm"],
  });
  const data = { rows: rows.slice(0, 3) };
  const predictions = await model.predict(data, {}, { times: [30, 365, 730] });
  for (const [i, { survival }] of predictions.entries())
    for (const k of [0, 1, 2]) expect(Math.abs(survival[k] - R.stratified[i][k])).toBeLessThan(0.015);
  const { means } = await model.effects({ vary: "sex", time: 365, data: { rows: [rows[0]] } });
  expect(means.find(({ value }) => value === rows[0].sex).mean).toBeCloseTo(predictions[0].survival[1], 10);
  expect(means[0].mean).not.toBeCloseTo(means[1].mean, 2);
});

describe("a logistic model", () => {
  let model;
  const few = rows.slice(0, 80).map((row, i) => ({ ...row, id: `p${i}`, n: 1 + (i % 3) }));
  const averageOf = (predictions) => predictions.reduce((total, { mean }) => total + mean, 0) / predictions.length;
  beforeAll(async () => {
    const keys = { predictors: ["age", "arm", "years"], alwaysInclude: ["age"], weights: "n" };
    model = await fitted("relapse", keys, { format: { logarithms: ["age"] } }, few);
  });

  test("averages its predictions, by weight, at values in the file's units", async () => {
    const { means } = await model.effects({ vary: { age: [50, 70] } });
    for (const { value, mean } of means) {
      const written = few.flatMap((row) => Array(row.n).fill({ ...row, age: value }));
      expect(mean).toBeCloseTo(averageOf(await model.predict({ rows: written })), 10);
    }
    const quartiles = (await model.effects({ vary: "age" })).means.map(({ value }) => value);
    expect(quartiles.map((age) => few.filter((row) => row.age < age).length / 80 > 0.5)).toEqual([false, true]);
  });

  test("gives the same from its file, for rows that lack the column", async () => {
    const loaded = loadModel(model.save());
    await expect(loaded.effects({ vary })).rejects.toThrow("holds no table");
    const data = { rows: few.map(({ arm, ...rest }) => rest) };
    expect(await loaded.effects({ vary, data })).toEqual(await model.effects({ vary }));
  });

  test("warns of a selected variable, a far value and rows that it cannot answer", async () => {
    const data = { rows: [...few, { ...few[0], arm: "other" }] };
    const { warnings } = await model.effects({ vary: { years: [1, 50] }, data });
    expect(warnings.map(({ code }) => code)).toEqual(["rows_dropped", "extrapolated", "effect_selected"]);
    expect(warnings[2].fix).toEqual({ model: { alwaysInclude: ["age", "years"] } });
  });

  test.each([
    [{ vary: { arm: ["drugs"] } }, 'which is not one of "drug", "placebo"'],
    [{ vary: { years: ["long"] } }, "not a number"],
    [{ vary: { age: [-1] } }, "not above zero"],
    [{ vary: { ram: [1] } }, 'no column "ram"'],
    [{ vary: "sex" }, "no predictor"],
    [{ vary: { ...vary, age: [50] } }, "one column"],
    [{ vary, time: 1 }, "Leave time out"],
    [{ vary, by: ["sexx"] }, 'no column "sexx"'],
    [{ vary, by: ["years"], data: { rows } }, "over 100 subgroups"],
  ])("refuses request %#", (request, message) => expect(model.effects(request)).rejects.toThrow(message));

  test("copies columns, leaves intervals out and flags only the rows that are far out", async () => {
    const data = { rows: [...few, { ...few[0], id: "=1+1", years: -999 }] };
    const predictions = await model.predict(data, {}, { copy: ["id", "age"], intervals: false });
    const [{ mean }] = await model.predict(data);
    expect(predictions[0]).toEqual({ row: 1, copied: { id: "p0", age: few[0].age }, mean });
    expect(predictions.flatMap(({ row, extrapolated }) => (extrapolated ? [row, extrapolated] : []))).toEqual([
      81,
      ["years"],
    ]);
    expect(predictionsCsv(predictions)).toMatch(/^row,id,age,mean,extrapolated,error\n.*\n81,'=1\+1,.*,years,\n$/s);
  });
});

test("a new group's effects are integrated out", async () => {
  const table = rows
    .slice(0, 90)
    .map((row, i) => ({ ...row, site: `${row.relapse}${i % 3}`, y: Number(i % 5 > 0) ^ (row.relapse === "no") }));
  const model = await fitted("y", { randomIntercept: "site" }, { run: { ...run, iterations: 200 } }, table);
  const data = { rows: [{ age: 60, sex: "f", arm: "drug" }] };
  const [[{ mean, interval }], { means }] = [
    await model.predict(data),
    await model.effects({ vary: { arm: ["drug"] }, data }),
  ];
  expect(Math.abs(means[0].mean - mean)).toBeLessThan(0.02);
  expect(means[0].interval[1] - means[0].interval[0]).toBeLessThan(0.8 * (interval[1] - interval[0]));
});

test("a column is varied through all that is computed from it", async () => {
  const few = rows.slice(0, 60);
  const spec = { model: { type: "regression", formula: "cost ~ keep(log(age) + I(age * years))" }, run };
  const model = await fitModel({ rows: few }, spec);
  const [{ mean }] = (await model.effects({ vary: { age: [70] } })).means;
  const predictions = await model.predict({ rows: few.map((row) => ({ ...row, age: 70 })) });
  expect(mean).toBeCloseTo(predictions.reduce((total, each) => total + each.mean, 0) / 60, 8);
  await expect(model.effects({ vary: { age: [0] } })).rejects.toThrow("has no finite value");
  await expect(model.effects({ vary: "log(age)" })).rejects.toThrow('Vary "age"');
});
