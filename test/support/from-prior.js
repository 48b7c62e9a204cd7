// Regressions drawn whole from their priors, parameters and then rows, as the manual defines them.
import { Random } from "#src/math/random.js";
import { mean, range, sum, variance } from "#src/math/statistics.js";
import { extrasFor, PLAIN_FAMILIES } from "./plain-families.js";

const ROWS = 24;
const SD = 0.7;
const PRIOR = {
  coefficient: { type: "normal", sd: SD },
  inclusion: { type: "bernoulli", probability: 0.7 },
  intercept: { sd: 1 },
  noise: { shape: 3, rate: 2 },
};

function standardised(values) {
  const [centre, sd] = [mean(values), Math.sqrt(variance(values))];
  return values.map((value) => (value - centre) / sd);
}

const design = new Random("design");
const [X, Z] = range(2).map(() => standardised(range(ROWS).map(() => design.normal())));

/** The part of the spline basis's columns that is at right angles to 1, to x and to each other. */
function curveColumns() {
  const sorted = X.toSorted((a, b) => a - b);
  const knots = [0.05, 0.35, 0.65, 0.95].map((share) => {
    const [place, below] = [share * (ROWS - 1), Math.floor(share * (ROWS - 1))];
    return sorted[below] + (place - below) * (sorted[below + 1] - sorted[below]);
  });
  const d = (x, k) => (Math.max(0, x - knots[k]) ** 3 - Math.max(0, x - knots[3]) ** 3) / (knots[3] - knots[k]);
  const less = (a, b) => a.map((value, i) => value - (b[i] * sum(a.map((each, j) => each * b[j]))) / (ROWS - 1));
  const [first, second] = [0, 1].map((k) =>
    standardised(
      less(
        X.map((x) => d(x, k) - d(x, 2)),
        X,
      ),
    ),
  );
  return [first, standardised(less(second, first))];
}

const labels = (name, count) => range(ROWS).map((row) => `${name}${row % count}`);

/** Each adds to the `model`, the `columns`, the `truth` by name and η. It may return how a row's response is then drawn. */
export const TERMS = {
  "an exchangeable factor"({ model, columns, truth, random, addToEta, isIn }) {
    const tau = isIn() * SD * Math.abs(random.normal());
    const effects = range(3).map(() => tau * random.normal());
    addToEta((row) => effects[row % 3] - mean(effects));
    Object.assign(truth, { "f[f1]": effects[1] - effects[0], "f[f2]": effects[2] - effects[0] });
    columns.f = labels("f", 3);
    model.predictors.push("f");
    model.prior.factor = "exchangeable";
    // The intercept's prior holds at the average row, and it is reported at the first level.
    truth["(Intercept)"] += effects[0] - mean(effects);
  },
  "an interaction"({ model, truth, random, addToEta }) {
    const products = X.map((x, row) => x * Z[row]);
    const slope =
      (Number(truth.z !== 0 && random.uniform() < 0.5) * SD * random.normal()) / Math.sqrt(variance(products));
    addToEta((row) => slope * (products[row] - mean(products)));
    truth["x:z"] = slope;
    truth["(Intercept)"] -= slope * mean(products);
    model.interactions = true;
  },
  "a curve"({ model, truth, random, addToEta }) {
    const size = Number(random.uniform() < 0.5) * SD;
    for (const [k, column] of curveColumns().entries()) {
      const slope = size * random.normal();
      addToEta((row) => slope * column[row]);
      truth[`curve(x)[${k + 1}]`] = slope;
    }
    model.curves = ["x"];
  },
  "random intercepts"({ model, columns, truth, random, addToEta }) {
    model.randomIntercept = ["g", "h"];
    for (const [name, count] of [
      ["g", 4],
      ["h", 3],
    ]) {
      const tau = Math.abs(random.normal());
      const effects = range(count).map(() => tau * random.normal());
      addToEta((row) => effects[row % count]);
      [columns[name], truth[`sd(${name})`]] = [labels(name, count), tau];
    }
  },
  "random slopes"({ model, columns, truth, random, addToEta }) {
    const [tau, ofSlopes, a, b] = [
      Math.abs(random.normal()),
      Math.abs(random.normal()),
      random.gamma(2),
      random.gamma(2),
    ];
    const rho = (a - b) / (a + b);
    const scores = range(4).map(() => [random.normal(), random.normal()]);
    addToEta((row) => {
      const [u, v] = scores[row % 4];
      return tau * u + ofSlopes * (rho * u + Math.sqrt(1 - rho * rho) * v) * X[row];
    });
    Object.assign(truth, { "sd(g)": tau, "sd(x|g)": ofSlopes, "cor(x|g)": rho });
    [columns.g, model.randomSlopes] = [labels("g", 4), { g: ["x"] }];
  },
  "zero inflation": (made) => withZeros(made, "zeroInflation"),
  "a hurdle": (made) => withZeros(made, "hurdle"),
  dispersion({ model, truth, random, isIn }) {
    const slope = isIn() * SD * random.normal();
    [model.dispersion, truth["z@dispersion"]] = [["z"], slope];
    return (draw, row, [sigma]) => draw([sigma * Math.exp(slope * Z[row])]);
  },
  censoring({ model }) {
    model.censoring = { lower: -1, upper: 1 };
    return (draw, _, own) => Math.max(-1, Math.min(1, draw(own)));
  },
  "known variances"({ model, columns, truth, random }) {
    [model.knownVariance, columns.v, truth.sigma] = ["v", Z.map((z) => Math.exp(z) / 4), Math.abs(random.normal())];
    return (draw, row) => draw([Math.sqrt(columns.v[row] + truth.sigma ** 2)]);
  },
};

function withZeros({ model, truth, random, isIn }, key) {
  const [intercept, slope] = [Math.log(1 / random.uniform() - 1), isIn() * SD * random.normal()];
  Object.assign(truth, { "(Intercept)@zero": intercept, "z@zero": slope });
  model[key] = ["z"];
  return (draw, row, own) => {
    if (random.uniform() < 1 / (1 + Math.exp(-intercept - slope * Z[row]))) return 0;
    for (;;) {
      const y = draw(own);
      if (y !== 0 || key !== "hurdle") return y;
    }
  };
}

function drawOnce(family, term, random) {
  const { draw, drawOwn, names = [], predictors = 1, hasIntercept = true } = PLAIN_FAMILIES[family];
  const extras = extrasFor(family, ROWS);
  const model = {
    type: "regression",
    response: "y",
    predictors: ["x", "z"],
    alwaysInclude: ["x"],
    standardize: false,
    prior: { ...PRIOR },
    ...extras.model,
  };
  const [columns, own] = [{ x: X, z: Z, ...extras.data }, drawOwn?.(PRIOR, random) ?? []];
  const truth = Object.fromEntries(names.map((name, i) => [name, own[i]]));
  const eta = range(ROWS).map(() => range(predictors).fill(0));
  const isIn = () => Number(random.uniform() < PRIOR.inclusion.probability);
  const terms = [["x", SD, X], ["z", isIn() * SD, Z], ...(hasIntercept ? [["(Intercept)", 1, X.map(() => 1)]] : [])];
  for (const [name, sd, column] of terms) {
    const first = random.normal();
    for (const p of range(predictors)) {
      const slope = sd * (predictors > 1 ? Math.SQRT1_2 * (random.normal() - first) : first);
      truth[predictors > 1 ? `${name}@${p + 1}` : name] = slope;
      for (const row of range(ROWS)) eta[row][p] += slope * column[row];
    }
  }
  const addToEta = (effectOf) => {
    for (const row of range(ROWS)) eta[row][0] += effectOf(row);
  };
  const respond = TERMS[term]?.({ model, columns, truth, random, addToEta, isIn }) ?? ((drawWith) => drawWith(own));
  columns.y = range(ROWS).map((row) => respond((given) => draw(eta[row], given, random), row, own));
  return { model, columns, truth };
}

/** Tables that the product would refuse, or that rounding has spoilt, are drawn again. A choice by the rows alone leaves each posterior as it was. */
export function fromPrior(family, term, random) {
  for (;;) {
    const made = drawOnce(family, term, random);
    const { y } = made.columns;
    const isSpoilt = (value) => (family === "beta" && value > 1 - 1e-12) || (value > 0 && value < 1e-90);
    if (new Set(y).size > 1 && !y.some(isSpoilt)) return made;
  }
}
