// What a prediction costs in each kind of model, through the library: a call for one row, and each row of a long table.
// Every model has 10 columns and 500 rows. ONLY is a pattern for the models' names.
import { fitModel } from "tempera";
import { Random } from "#src/math/random.js";
import { inverseLogit } from "#src/math/special.js";
import { range } from "#src/math/statistics.js";
import { markdown, poisson } from "./measures.js";

const [COLUMNS, FITTED_ROWS, GROUPS, LEAST_SECONDS] = [10, 500, 25, 0.15];
const X = range(COLUMNS).map((j) => `x${j + 1}`);

const regression = (response, family, rest) => ({ type: "regression", response, family, predictors: X, ...rest });
const custom = (likelihood) => ({
  type: "custom",
  parameters: { a: { prior: "normal(0, 3)" }, b: { size: 2, prior: "normal(0, 1)" }, s: { prior: "halfnormal(2)" } },
  define: { eta: "a + b[1] * x1 + b[2] * x2" },
  likelihood,
});
const inNewGroups = (columns) => ({ ...columns, group: columns.group.map((name) => `new ${name}`) });
const withGaps = (columns) => ({ ...columns, x1: columns.x1.map((x, row) => (row % 10 === 0 ? null : x)) });

/** By name: the model, and any change to the rows that are predicted and to those that are fitted. */
export const MODELS = {
  gaussian: [regression("y", "gaussian")],
  "student-t": [regression("y", "student-t")],
  lognormal: [regression("time", "lognormal")],
  gamma: [regression("time", "gamma")],
  weibull: [regression("time", "weibull", { event: "yes" })],
  cox: [regression("time", "cox", { event: "yes" })],
  beta: [regression("share", "beta")],
  logistic: [regression("yes", "logistic")],
  probit: [regression("yes", "probit")],
  "beta-binomial": [regression("count", "beta-binomial", { trials: "trials" })],
  poisson: [regression("count", "poisson")],
  "negative-binomial": [regression("count", "negative-binomial")],
  "zero-inflated poisson": [regression("count", "poisson", { zeroInflation: [] })],
  ordinal: [regression("grade", "ordinal", { levels: ["a", "b", "c"] })],
  multinomial: [regression("grade", "multinomial")],
  "gaussian, known groups": [regression("y", "gaussian", { randomIntercept: "group" })],
  "gaussian, new groups": [regression("y", "gaussian", { randomIntercept: "group" }), inNewGroups],
  "poisson, new groups": [regression("count", "poisson", { randomSlopes: { group: ["x1"] } }), inNewGroups],
  "gaussian, gaps": [regression("y", "gaussian", { missing: "model" }), withGaps, withGaps],
  "custom normal": [custom("y ~ normal(eta, s)")],
  "custom poisson": [custom("count ~ poisson(exp(eta))")],
};

export function generated(rows) {
  const random = new Random("families");
  const effects = range(GROUPS).map(() => 0.3 * random.normal());
  const x = X.map(() => range(rows).map(() => random.normal()));
  const eta = range(rows).map((row) => 0.6 * x[0][row] - 0.4 * x[1][row] + 0.1 * x[2][row] + effects[row % GROUPS]);
  const count = eta.map((at) => poisson(Math.exp(1 + at), random));
  return {
    ...Object.fromEntries(X.map((name, j) => [name, x[j]])),
    group: range(rows).map((row) => `g${row % GROUPS}`),
    y: eta.map((at) => at + random.normal()),
    time: eta.map((at) => Math.exp(at + 0.5 * random.normal())),
    share: eta.map((at) => inverseLogit(at + 0.5 * random.normal())),
    yes: eta.map((at) => Number(random.uniform() < inverseLogit(2 * at))),
    grade: eta.map((at) => "abc"[Math.max(0, Math.min(2, Math.round(1 + at + random.normal())))]),
    count,
    trials: count.map((successes) => Math.max(40, successes)),
  };
}

export function fitted(name) {
  const [model, , change = (columns) => columns] = MODELS[name];
  return fitModel({ columns: change(generated(FITTED_ROWS)) }, { model, run: { seed: 1 } });
}

/** The CPU seconds for each unit of work, in the first run that is long enough to measure. */
async function secondsEach(first, prepare) {
  for (let size = first; ; size *= 3) {
    const [work, before] = [prepare(size), process.cpuUsage()];
    await work();
    const { user, system } = process.cpuUsage(before);
    if (user + system > 1e6 * LEAST_SECONDS && size > first) return (user + system) / 1e6 / size;
  }
}

/** In seconds: a call for one row, and a row of many with and without intervals. */
export async function costsOf(name, model) {
  const rowsOf = (count) => ({ columns: (MODELS[name][1] ?? ((columns) => columns))(generated(count)) });
  const [one, costs] = [rowsOf(1), []];
  // A custom model uses fewer draws for a long table, so a short one says little of it.
  const firstRows = model.spec.model.type === "custom" ? 7000 : 300;
  for (const intervals of [true, false]) {
    const inOneCall = (count, data = rowsOf(count)) => model.predict.bind(model, data, {}, { intervals });
    costs.push(await secondsEach(firstRows, inOneCall));
  }
  const inTurn = (calls) => async () => {
    for (let call = 0; call < calls; call++) await model.predict(one);
  };
  return [await secondsEach(20, inTurn), ...costs];
}

export async function families(slowness) {
  const rows = [];
  for (const name of Object.keys(MODELS).filter((each) => each.match(process.env.ONLY ?? ""))) {
    const [call, ...bulk] = (await costsOf(name, await fitted(name))).map((seconds) => seconds / slowness);
    rows.push([name, (1000 * call).toFixed(2), ...bulk.map((seconds) => (100_000 * seconds).toFixed(1))]);
  }
  return markdown(["Model", "One row, standard ms", "100,000 rows, standard s", "Without intervals"], rows);
}
