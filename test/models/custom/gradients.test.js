// Holds the gradient of every block, scan and joint prior to finite differences, and compiled code to the interpreter.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { wholeModel } from "./whole-model.js";

const random = new Random("gradients");
const rows = range(13);
const DATA = {
  t: rows.map((row) => 0.2 + row / 3),
  g: rows.map((row) => "abc"[((row * row) % 5) % 3]),
  u: rows.map((row) => [0.3, 1, -0.4][((row * row) % 5) % 3]),
  x: rows.map(() => random.normal()),
  y: rows.map(() => random.normal()),
  w: rows.map((row) => (row % 4 === 1 ? Number.NaN : random.normal())),
  k: rows.map((row) => 1 + (row % 3)),
};
const N = { prior: "normal(0, 1)" };
const BASE = { a: N, b: N, s: { prior: "lognormal(0, 1)" } };
const SERIES = { by: "g", time: "t", from: 0 };
const MOVES = { size: [2, 2], prior: "dirichlet([2, s])" };

const MODELS = {
  "a recursion": {
    define: { v: "lag(s + a^2 * (y - b)^2 + inv_logit(b) * v, 1, s)" },
    likelihood: "y ~ normal(b, sqrt(v))",
  },
  "two recursions at two lags, by series": {
    series: { by: "g" },
    parameters: { c: { by: "g", ...N } },
    define: { m: "c[g] + a * lag(y, 1) + b * lag(e, 1, a) + tanh(lag(e * m, 2, 0))", e: "y - m" },
    likelihood: ["y ~ normal(m, s)", "w ~ normal(lag(e, 1, b), 1)"],
  },
  "states with time and columns in their rates": {
    series: SERIES,
    parameters: { c: { by: "g", ...N } },
    define: { flow: "s * p / (1 + q^2)" },
    states: {
      p: { start: "exp(c[g])", rate: "x * a - flow" },
      q: { start: "0", rate: "flow - exp(c[g]) * q + sin(b * t)" },
    },
    likelihood: ["y ~ normal(p, s)", "w ~ normal(q, 1)"],
  },
  "stiff states": {
    series: SERIES,
    states: { p: { start: "a", rate: "1e5 * s * (cos(t + q) - p)" }, q: { start: "b", rate: "p - s * q" } },
    likelihood: "y ~ normal(p + q, 1)",
  },
  "a hidden chain": {
    series: { by: "g" },
    parameters: { P: MOVES, m: { size: 2, ordered: true, prior: "normal([-1, 1], s)" } },
    hidden: { r: { start: "[inv_logit(a), inv_logit(-a)]", transition: "P" } },
    likelihood: ["y ~ normal(m[r] + b * lag(y, 1, 0), s)", "w ~ student_t(3, r * a, 1)"],
  },
  "a chain whose moves follow a column, beside a mixture": {
    parameters: { p: { size: 3, prior: "dirichlet(1)" } },
    define: { stay: "inv_logit(a + b * x)" },
    hidden: { r: { start: "[1, 0]", transition: "[[stay, 1 - stay], [0.3, 0.7]]" }, z: { start: "p" } },
    logLikelihood: "normal_lpdf(y, a * r, s * z)",
  },
  "a chain with moves that cannot happen": {
    define: { stay: "inv_logit(a + b * lag(x, 1))" },
    hidden: {
      r: { start: "[1, 0, 0]", transition: "[[stay, 1 - stay, 0], [0, inv_logit(b), inv_logit(-b)], [0, 0, 1]]" },
    },
    likelihood: "y ~ normal(a * r, s)",
  },
  "a mixture": {
    hidden: { z: { start: "[inv_logit(a * x), inv_logit(-a * x)]" } },
    likelihood: "y ~ normal([0, b][z], s)",
  },
  "a Gaussian process over rows": {
    likelihood: "w ~ gp(a + b * x, s * exp(-sum((([t, x] - other([t, x])) / [s, exp(a)])^2)), exp(b + u))",
  },
  "a Gaussian process over levels": {
    parameters: { f: { by: "g", prior: "gp(a * u, s * exp(-abs(u - other(u)) * exp(b)), 1e-6)" } },
    likelihood: "k ~ poisson_log(f[g])",
  },
  "correlated effects and outcomes": {
    parameters: {
      R: { size: [3, 3], prior: "lkj(1 + s)" },
      c: { by: "g", size: 3, prior: "multi_normal([a * u, b, 0], [s, 1, exp(a)], R)" },
    },
    likelihood: "[y, w] ~ multi_normal([dot(c[g], [1, x, t]), c[g, 2]], [s, exp(b * x)], tanh(a))",
  },
  classes: {
    parameters: { p: { by: "g", size: 3, prior: "dirichlet(s)" }, cuts: { size: 2, ordered: true, ...N } },
    likelihood: ["k ~ categorical(p[g])", "k ~ categorical_logit([0, a * x, b])", "k ~ ordered_logistic(a * x, cuts)"],
  },
  bounds: {
    parameters: {
      c: { prior: "flat", lower: "a", upper: "a + s" },
      d: { prior: "flat", size: 2, upper: "[a, b]" },
      e: { prior: "truncated(normal(a, s), b, b + 2)" },
    },
    likelihood: ["y ~ truncated(normal(c + sum(d) * x, s), -4 - e^2, 5)", "k ~ truncated(poisson(s), 1, inf)"],
  },
};

test.each(Object.entries(MODELS))("%s", (name, spec) => {
  const model = wholeModel(
    DATA,
    { ...spec, parameters: { ...BASE, ...spec.parameters } },
    spec.parameters?.f && "coordinates",
  );
  const coordinate = fc.integer({ min: 1, max: 9999 }).map((i) => 2 * ((i * Math.SQRT2) % 1) - 1);
  const length = model.density.dimension;
  // A solver's error moves by jumps, which a short difference would magnify.
  const [h, tolerance] = spec.states ? [2e-3, 2e-3] : [1e-5, 1e-6];
  const holds = (point) => {
    expect(model.logLikelihood(...point) / model.interpreted(point)).toBeCloseTo(1, 9);
    model.gradient(point).forEach((slope, j) => {
      const [up, down] = [h, -h].map((move) => model.evaluated(point.with(j, point[j] + move)));
      const wanted = (up.logPrior + up.logLikelihood - down.logPrior - down.logLikelihood) / (2 * h);
      expect(Math.abs(slope - wanted), `${name}, by ${j}`).toBeLessThan(tolerance * (1 + Math.abs(wanted)));
    });
  };
  fc.assert(fc.property(fc.array(coordinate, { minLength: length, maxLength: length }), holds), {
    seed: 1,
    numRuns: 12,
  });
});
