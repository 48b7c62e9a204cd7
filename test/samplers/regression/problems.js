// Small regressions that between them have every family and prior, a factor, correlated and collinear columns, an
// offset, a variable that is always in, and a model with no columns at all.
import { Random } from "#src/math/random.js";
import { PlainRegression } from "../../support/plain-regression.js";

const normal = (sd) => ({ type: "normal", sd });
const betaBinomial = (a, b) => ({ type: "beta-binomial", a, b });

export const PROBLEMS = {
  gaussian: {
    family: "gaussian",
    predictors: ["a", "b", "c", "d", "group"],
    alwaysInclude: ["d"],
    offset: "shift",
    prior: { coefficient: normal(0.6), inclusion: betaBinomial(2, 3), noise: { shape: 5, rate: 6 } },
  },
  "gaussian with the g-prior": {
    family: "gaussian",
    predictors: ["a", "b", "c", "a+c", "group"],
    prior: { coefficient: { type: "g", g: 4 }, inclusion: betaBinomial(1, 1) },
  },
  logistic: {
    family: "logistic",
    predictors: ["a", "b", "c", "group"],
    intercept: false,
    prior: { coefficient: normal(1.2), inclusion: { type: "bernoulli", probability: 0.4 } },
  },
  poisson: {
    family: "poisson",
    predictors: ["a", "b", "c", "group"],
    alwaysInclude: ["c"],
    offset: "shift",
    prior: { coefficient: normal(0.4), inclusion: betaBinomial(1, 1) },
  },
};

const TRUTH = { "(Intercept)": 0.2, a: 0.35, c: -0.25, d: 0.3, "group[z]": 0.5 };

/** The problem's spec, with generated data. */
export function problemOf(name, rows) {
  const random = new Random("problem", name, rows);
  const column = (cell) => Array.from({ length: rows }, (_, i) => cell(i));
  const a = column(() => random.normal());
  const c = column(() => 0.3 + 0.8 * random.normal());
  const data = {
    a,
    b: column((i) => 0.9 * a[i] + 0.4 * random.normal()),
    c,
    d: column(() => random.normal()),
    "a+c": column((i) => a[i] + c[i]),
    group: column((i) => "xyz"[i % 3]),
    shift: column(() => random.uniform() - 0.3),
  };
  const given = PROBLEMS[name];
  const prior = { intercept: { sd: 0.5 }, ...given.prior };
  const spec = { type: "regression", response: "y", intercept: true, standardize: false, ...given, prior };
  const regression = new PlainRegression(spec, data);
  const coefficients = regression.columns.map((each) => TRUTH[each.name] ?? 0);
  return { spec, data: { ...data, y: regression.drawResponse({ coefficients, sigma: 1 }, random) } };
}
