// Holds compiled code to the interpreter, and every gradient to finite differences.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DISTRIBUTIONS } from "#src/expression/language/distributions.js";
import { OPERATIONS } from "#src/expression/tape/operations.js";
import { Random } from "#src/math/random.js";
import { range, sum } from "#src/math/statistics.js";
import { laidOut } from "./laid-out.js";

const SEEDED = { seed: 1, numRuns: 30 };
/** Irrational multiples, which fall on no kink or step. */
const within = (from, to) => fc.integer({ min: 1, max: 9999 }).map((i) => from + (to - from) * ((i * Math.SQRT2) % 1));

function written(name, inputs) {
  if (name.startsWith("unary")) return `(${name.slice(-1)}${inputs[0]})`;
  return /^\w/.test(name) ? `${name}(${inputs})` : `(${inputs[0]} ${name} ${inputs[1]})`;
}

function expectClose(found, wanted, tolerance, what) {
  if (!Number.isFinite(wanted)) return expect(found, what).toBe(wanted);
  expect(Math.abs(found - wanted), what).toBeLessThanOrEqual(tolerance * Math.max(1, Math.abs(wanted)));
}

/** Returns how many of the slopes could be checked. Where two sizes of difference disagree, neither is to be trusted. */
function checkGradient({ interpreted, gradient }, point, what) {
  if (!Number.isFinite(interpreted(...point)[0])) return 0;
  const checked = gradient(...point).filter((slope, j) => {
    const at = (move) => interpreted(...point.with(j, point[j] + move))[0];
    const [fine, coarse] = [1e-5, 1e-4].map((h) => (at(h) - at(-h)) / (2 * h));
    if (!(Math.abs(fine - coarse) < 1e-5 * Math.max(1, Math.abs(fine)))) return false;
    expectClose(slope, fine, 2e-5, `${what} by input ${j} at ${point}`);
    return true;
  });
  return checked.length;
}

function checkAt(text, points, data) {
  const model = laidOut(text, data);
  let checked = 0;
  fc.assert(
    fc.property(points, (point) => {
      expectClose(model.compiled(...point)[0], model.interpreted(...point)[0], 1e-11, text);
      checked += checkGradient(model, point, text);
    }),
    SEEDED,
  );
  expect(checked, text).toBeGreaterThan(11);
}

const sixWithin = (from, to) => fc.tuple(...range(6).map(() => within(from, to)));

describe.each([...OPERATIONS])("%s", (name, { partials }) => {
  const call = (inputs) => written(name, inputs.slice(0, partials.length));

  test("has the gradient that finite differences give, of numbers and of columns", () => {
    const points = fc.oneof(sixWithin(-3, 3), sixWithin(0, 1));
    checkAt(`${call(["a", "b", "c"])} * v[2]`, points);
    checkAt(`sum(x * ${call(["(a + x / 50)", "b", "(c * x)"])})`, points);
    checkAt(`sum(v * ${call(["a", "v", "(v * b)"])})`, points);
  });

  test("is compiled to the same values at the edges of its domain", () => {
    const edges = [
      0,
      1,
      -1,
      0.5,
      -2.5,
      2,
      -3,
      9.99,
      1e-200,
      40,
      -40,
      700,
      -700,
      800,
      -800,
      Infinity,
      -Infinity,
      Number.NaN,
    ];
    const needsFinite = ["sin", "cos", "lgamma", "lbeta", "^", "pow"].includes(name);
    const tried = edges.filter((edge) => !needsFinite || Math.abs(edge) < Infinity);
    const { compiled, interpreted } = laidOut(call(["v", "b", "c"]));
    for (const a of tried) {
      for (const b of partials.length > 1 ? tried : [0]) {
        const point = [0, b, 7, a, a, a];
        const [wanted] = interpreted(...point);
        for (const found of compiled(...point)) expectClose(found, wanted, 2e-13, `${name} at ${a}, ${b}`);
      }
    }
  });
});

test.each([...DISTRIBUTIONS].filter(([name]) => name !== "discrete_uniform"))(
  "%s has the right gradients, in its density and both tails",
  (name, { parameters, isDiscrete }) => {
    const given = { N: "7", ...(name === "uniform" && { alpha: "-a", beta: "1 + b" }) };
    const inputs = parameters.map((parameter, i) => given[parameter] ?? "abc"[i]);
    for (const suffix of ["lpdf", "lcdf", "lccdf"]) {
      const counts = name.startsWith("bernoulli") ? [0, Number(suffix !== "lccdf"), 0] : [0, 1, 4];
      checkAt(`sum(${name}_${suffix}(${isDiscrete ? "x" : "v"}, ${inputs}))`, sixWithin(0.1, 0.95), { x: counts });
    }
  },
);

describe("across rows and elements", () => {
  const random = new Random("columns");
  const tableWith = (rows) => ({
    x: range(rows).map(() => random.normal()),
    y: range(rows).map(() => 5 + random.normal()),
    g: range(rows).map(() => 1 + random.below(3)),
  });

  test.each([
    "sum(normal_lpdf(y, a + b * x + v[1] * x^2, exp(c)))",
    "sum(normal_lpdf(y, a - x * b / 3 + 2 * a * x - v[3], 1 + x^2))",
    "sum(normal_lpdf(y, v[g] + b * x, exp(c))) + sum(v^2)",
    "sum(exp(v / 4)[g] * v[4 - g] * x) + v[1] * v[2]",
    "sum((a * x - mean(exp(b * x)))^2) + sd(v) + sd(v[g] * x)",
    "sum(v[g]) + sum(a + 0 * x) + sum(b * (x > 0)) / sum(exp(c * x))",
    "sum(ifelse(x > 0, log(x * exp(a)), sqrt(-x * exp(b))))",
    "sum(1 / (1 + (max(x, 0) / exp(a))^inv_logit(b)))",
    "sum(logsumexp(log(x > 0) + a * x, b * x))",
  ])("%s has the right value and gradient, on rows odd or even in number", (text) => {
    for (const rows of [2, 21, 40]) checkAt(text, sixWithin(-1, 1), tableWith(rows));
  });

  test("a sum of squares that is shrunk keeps its digits, with columns that are equal and far from zero", () => {
    const { x } = tableWith(200);
    const data = {
      x: x.map((each) => 1e6 + each),
      twin: x.map((each) => 1e6 + each),
      y: x.map((each, i) => 3e6 + 3 * each + 1e-3 * (i % 3)),
    };
    const wanted = sum(data.y.map((y, i) => (y - 0.001 - 1.25 * data.x[i] - 1.75 * data.twin[i]) ** 2));
    const [found] = laidOut("sum((y - a - b * x - c * twin)^2)", data).compiled(0.001, 1.25, 1.75);
    expect(found / wanted).toBeCloseTo(1, 4);
  });

  test("any expression has the right value and gradient", () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4, depthSize: "large" },
        fc.constantFrom("a", "b", "x", "y", "v[g]", "v[2]", "2", "mean(v)"),
        fc
          .tuple(tie("expression"), fc.constantFrom(..."+-*+-*/"), tie("expression"))
          .map((parts) => `(${parts.join(" ")})`),
        fc
          .tuple(fc.constantFrom("sin(#)", "#^2", "(-#)", "inv_logit(#)", "mean(x * #)"), tie("expression"))
          .map(([form, part]) => `(${form.replace("#", part)})`),
      ),
    }));
    const data = tableWith(25);
    let checked = 0;
    const holds = (text, point) => {
      const [model, terms] = [
        laidOut(`sum(0 * x + ${text})`, data),
        laidOut(`0 * x + ${text}`, data).interpreted(...point),
      ];
      if (!terms.every((term) => Math.abs(term) < 1e4)) return;
      expectClose(model.compiled(...point)[0], sum(terms), 1e-8, text);
      checked += checkGradient(model, point, text);
    };
    fc.assert(fc.property(expression, sixWithin(-1, 1), holds), { ...SEEDED, numRuns: 300 });
    expect(checked).toBeGreaterThan(1200);
  });
});
