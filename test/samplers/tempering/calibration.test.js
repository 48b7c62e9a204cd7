// Simulation-based calibration (Talts and others 2018) of whole fits: if parameters come from the prior and data from
// the model, the true value's rank among the posterior's draws is uniform.
import { describe, expect, onTestFinished, test } from "vitest";
import { sampleOf } from "#src/engine/run/sample.js";
import { MixtureRows } from "#src/math/kernels/mixture-rows.js";
import { Random } from "#src/math/random.js";
import { logAddExp, normalLogDensity } from "#src/math/special.js";
import { mean, range, sum } from "#src/math/statistics.js";
import { CustomDensity } from "#src/models/custom/custom-density.js";
import { Job } from "../../engine/drive.js";

const REPLICATES = 80 * Number(process.env.EFFORT ?? 1);

/** Each gives a model, its data, the true draw (log-likelihood first), and the functions of a draw that are ranked. */
function mixture(random) {
  const prior = { mean: { mean: 0, sd: 6 }, variance: { shape: 4, rate: 3 }, concentration: 2 };
  const [means, variances] = [range(2).map(() => 6 * random.normal()), range(2).map(() => 3 / random.gamma(4))];
  const weight = 1 / (1 + random.gamma(2) / random.gamma(2));
  const y = range(60)
    .map(() => Number(random.uniform() > weight))
    .map((k) => means[k] + Math.sqrt(variances[k]) * random.normal());
  const termOf = (value, k) =>
    Math.log(k ? 1 - weight : weight) + normalLogDensity(value, means[k], variances[k] ** 0.5);
  const lower = (draw) => Number(draw[2] < draw[1]);
  return {
    data: { y },
    model: { type: "normal-mixture", response: "y", components: 2, prior },
    truth: [
      sum(y.map((value) => logAddExp(termOf(value, 0), termOf(value, 1)))),
      ...means,
      ...variances,
      weight,
      1 - weight,
    ],
    functions: {
      "log-likelihood": (draw) => draw[0],
      "lower mean": (draw) => draw[1 + lower(draw)],
      "its variance": (draw) => draw[3 + lower(draw)],
      "its weight": (draw) => draw[5 + lower(draw)],
    },
  };
}

function hierarchy(random) {
  const [tau, mu] = [Math.abs(random.normal()), 2 * random.normal()];
  const theta = range(4).map(() => mu + tau * random.normal());
  const g = range(8).map((row) => row % 4);
  const y = g.map((group) => theta[group] + random.normal());
  const parameters = {
    tau: { prior: "halfnormal(1)" },
    mu: { prior: "normal(0, 2)" },
    theta: { by: "g", prior: "normal(mu, tau)" },
  };
  return {
    data: { y, g },
    model: { type: "custom", parameters, likelihood: "y ~ normal(theta[g], 1)" },
    truth: [sum(y.map((value, row) => normalLogDensity(value, theta[g[row]], 1))), tau, mu, ...theta],
    functions: Object.fromEntries(["log-likelihood", "tau", "mu", "theta"].map((name, i) => [name, (draw) => draw[i]])),
  };
}

/** The functions whose ranks are too high, too low, too central or too extreme, by 3.5 standard errors. */
function miscalibrated(simulate) {
  const ranks = range(REPLICATES).map((seed) => {
    const { data, model, truth, functions } = simulate(new Random("calibration", seed));
    const job = new Job(data, { model, run: { seed, chains: 1, warmup: 150, iterations: 300 } });
    job.finish();
    const { draws } = sampleOf(job.checkpoints, ["chain0"]);
    const columns = truth.map((_, quantity) => draws.column(quantity));
    const rows = range(draws.count).map((draw) => columns.map((column) => column[draw]));
    return Object.entries(functions).map(([name, of]) => [name, mean(rows.map((row) => Number(of(row) < of(truth))))]);
  });
  return ranks[0].flatMap(([name], i) => {
    const centred = ranks.map((each) => each[i][1] - 0.5);
    const scores = [mean(centred) * Math.sqrt(12), (mean(centred.map((u) => u * u)) - 1 / 12) * Math.sqrt(180)];
    return scores.every((score) => Math.abs(score) * Math.sqrt(REPLICATES) < 3.5) ? [] : [name];
  });
}

/** Runs `after` on the result and the arguments of each call of a method. */
function spoil({ prototype }, method, after) {
  const original = prototype[method];
  prototype[method] = function (...inputs) {
    return after(original.apply(this, inputs), ...inputs);
  };
  onTestFinished(() => {
    prototype[method] = original;
  });
}

describe("a mixture's ranks", () => {
  test("are uniform", () => expect(miscalibrated(mixture)).toEqual([]));
  test("are not if each row counts three times", () => {
    spoil(MixtureRows, "logLikelihood", (total) => 3 * total);
    spoil(MixtureRows, "tally", (total, out) => {
      for (let i = 0; i < out.length; i++) out[i] *= 3;
      return 3 * total;
    });
    // The log-likelihood that is stored is spoilt too, and so would give the bias away too easily.
    expect(miscalibrated(mixture).filter((name) => name !== "log-likelihood")).not.toEqual([]);
  });
});

describe("a hierarchy's ranks", () => {
  test("are uniform", () => expect(miscalibrated(hierarchy)).toEqual([]));
  test("are not if a Jacobian counts twice", () => {
    const addJacobian = (_, point, _t, gradient) => {
      point.logPrior += point.coordinates[0];
      if (gradient) gradient[0]++;
    };
    for (const method of ["evaluate", "differentiate"]) spoil(CustomDensity, method, addJacobian);
    expect(miscalibrated(hierarchy)).toContain("tau");
  });
});
