// Results written out by hand, so that a test decides exactly what a report has to say.
import { Random } from "#src/math/random.js";
import { resultSchema } from "#src/spec/result.js";
import { specSchema } from "#src/spec/spec.js";

const PRECISION = { mcse: 0.0042, ess: 2500, rhat: 1.002 };

export const summary = (mean, sd) => ({ mean, sd, interval: [mean - 2 * sd, mean + 2 * sd] });
export const parameter = (name, mean, sd) => ({ name, ...summary(mean, sd), ...PRECISION });
export const variable = (name, probability, prior = 0.5) => ({ name, inclusion: { probability, prior, ...PRECISION } });

function trace(name) {
  const random = new Random(name);
  const iterations = Array.from({ length: 100 }, (_, i) => 40 * (i + 1));
  return { name, iterations, chains: [0, 1, 2, 3].map(() => iterations.map(() => random.normal())) };
}

function reportInput(model, { diagnostics, ...rest }, exhibits = {}) {
  const result = resultSchema.parse({
    variables: [],
    logEvidence: null,
    data: { rows: 300, rowsUsed: 280, leftOut: [] },
    warnings: [],
    cpuSeconds: 1.2,
    wallSeconds: 0.7,
    ...rest,
    diagnostics: {
      converged: true,
      sampler: "auto",
      iterations: 4000,
      acceptance: 0.8,
      minEss: 1234.5,
      maxRhat: 1.003,
      logLikelihood: { mean: -100, ...PRECISION },
      adaptation: { stepSize: 0.41234, leapfrogSteps: 3 },
      ...diagnostics,
    },
  });
  const spec = specSchema.parse({ model, run: { seed: 7, warmup: 500 } });
  const traces = ["Log-likelihood", result.parameters[0].name].map(trace);
  return { spec, result, exhibits: { traces, ...exhibits } };
}

export function regression(changes = {}, response = "ill") {
  const variables = changes.variables ?? [
    variable("noise", 0.08),
    variable("age", 0.9999),
    variable("site", 0.97),
    variable("dose", 0.62),
  ];
  const parameters = [
    parameter("(Intercept)", -1.5, 0.3),
    parameter("noise", 0.001, 0.02),
    parameter("age", 0.05123, 0.011),
    parameter("site[b]", -1.2, 0.4),
    parameter("site[c]", 0.3, 0.4),
    parameter("dose", 2.5e-9, 1.5e-9),
  ];
  const likeliest = variables.filter(({ inclusion }) => inclusion.probability > 0.5).map(({ name }) => name);
  const models = [
    { variables: likeliest, probability: 0.55 },
    { variables: likeliest.slice(0, -1), probability: 0.33 },
  ];
  const data = { rows: 300, rowsUsed: 280, leftOut: [], positiveClass: "yes" };
  const model = { type: "regression", response, family: "logistic" };
  return reportInput(model, { variables, parameters, models, data, ...changes });
}

export function mixture(response = "length") {
  const component = (mean, weight) => ({
    mean: summary(mean, 0.2),
    variance: summary(1, 0.2),
    weight: summary(weight, 0.03),
  });
  const tempering = { inverseTemperatures: [1, 0.3, 0.05, 0], swapRates: [0.5, 0.52, null], roundTrips: 321 };
  const result = {
    parameters: [parameter("mean[1]", 5, 3), parameter("mean[2]", 5, 3)],
    components: [component(2, 0.3), component(8, 0.7)],
    logEvidence: { estimate: -226.512, se: 0.05 },
    diagnostics: { tempering },
  };
  const histogram = [0.1, 0.05, 0.02, 0.15, 0.18].map((density, i) => ({ from: 2 * i, to: 2 * i + 2, density }));
  const curve = histogram.map(({ from, density }) => ({ x: from + 1, density }));
  return reportInput({ type: "normal-mixture", response, components: 2 }, result, { mixture: { histogram, curve } });
}

export function custom(changes = {}) {
  const model = { type: "custom", parameters: { a: {} }, logDensity: "-a^2" };
  const data = { rows: 0, rowsUsed: 0, leftOut: [] };
  return reportInput(model, { parameters: [parameter("a", 1000.123, 0.5)], data, ...changes });
}
