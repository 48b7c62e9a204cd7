import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { constrain, logJacobian, unconstrain } from "#src/models/custom/bounds.js";
import { compile } from "#src/models/custom/compile.js";
import { DISTRIBUTIONS } from "#src/models/custom/distributions.js";
import { parseExpression } from "#src/models/custom/parse.js";
import { Formula, Tape } from "#src/models/custom/tape.js";

const SEEDED = { seed: 1, numRuns: 400 };
const COLUMN = [0.5, -2, 3];

/** A function of the parameters a and b that gives a list: one value, or one for each row of the column x. */
function compiled(text) {
  const tape = new Tape();
  const steps = new Map(["a", "b"].map((name) => [name, tape.parameter(name)]));
  steps.set(
    "x",
    tape.column("x", () => Float64Array.from(COLUMN)),
  );
  const scope = { names: [...steps.keys()], find: ({ name }) => steps.get(name) };
  const formula = new Formula(compile(parseExpression({ text, path: "here" }), scope, tape));
  return (a = 0, b = 0) => {
    tape.set(steps.get("a"), a);
    tape.set(steps.get("b"), b);
    formula.evaluate();
    return [...formula.result.values];
  };
}

const resultOf = (text) => compiled(text)()[0];

describe("the grammar", () => {
  test.each([
    ["-2^2", -4],
    ["(-2)^2", 4],
    ["2^3^2", 512],
    ["2^-1", 0.5],
    ["2 * 3 ^ 2", 18],
    ["8 / 4 / 2 - 1 - 1", -1],
    ["1 + 2 > 2 && !(1 == 2) || 0", 1],
    ["1.5e2 + .5 + +1", 151.5],
    ["ifelse(1 < 2, 3, log(-1))", 3],
    ["ifelse(sqrt(-1) > 0, 1, 2)", Number.NaN],
    ["max(1, 5, 3) + min(4, 2)", 7],
    ["logsumexp(1000, 1000, -inf) - log(2)", 1000],
    ["logsumexp(-inf, -inf)", -Infinity],
    ["sum(x^2) + cos(pi)", 12.25],
    ["sum(ifelse(x < 9, 1, 0))", 3],
  ])("%s is %d", (text, value) => expect(resultOf(text)).toBe(value));

  const leaf = (text, of) => ({ text, rank: 5, of });
  const wrapped = (part, least) => (part.rank < least ? `(${part.text})` : part.text);
  const INFIX = [
    ["+", 1, (p, q) => p + q],
    ["-", 1, (p, q) => p - q],
    ["*", 2, (p, q) => p * q],
    ["/", 2, (p, q) => p / q],
    ["^", 4, (p, q) => p ** q],
  ];
  /** Random expressions with no more brackets than mathematics needs, each with a plain way to work it out. */
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 5, depthSize: "large" },
      fc.oneof(
        fc.constantFrom("a", "b", "x").map((name) => leaf(name, (values) => values[name])),
        fc.constantFrom(0, 0.5, 1, 3).map((value) => leaf(String(value), () => value)),
      ),
      fc.tuple(fc.constantFrom(...INFIX), tie("expression"), tie("expression")).map(([[symbol, rank, f], p, q]) => ({
        text: `${wrapped(p, symbol === "^" ? 5 : rank)} ${symbol} ${wrapped(q, symbol === "^" ? 3 : rank + 1)}`,
        rank,
        of: (values) => f(p.of(values), q.of(values)),
      })),
      tie("expression").map((p) => ({ text: `-${wrapped(p, 3)}`, rank: 3, of: (values) => -p.of(values) })),
      fc
        .tuple(fc.constantFrom("exp", "log", "sin", "abs"), tie("expression"))
        .map(([name, p]) => leaf(`${name}(${p.text})`, (values) => Math[name](p.of(values)))),
    ),
  }));

  test("any expression agrees with plain arithmetic, whatever was evaluated before", () => {
    const value = fc.constantFrom(0, -0, 1.5, -0.7, Number.NaN);
    const agrees = ({ text, of }, points) => {
      const evaluate = compiled(text);
      for (const [a, b] of points) {
        const found = evaluate(a, b);
        expect(found).toEqual(COLUMN.slice(0, found.length).map((x) => of({ a, b, x })));
        expect(found.length).toBe(/\bx\b/.test(text) ? COLUMN.length : 1);
      }
    };
    fc.assert(fc.property(expression, fc.array(fc.tuple(value, value), { minLength: 4 }), agrees), SEEDED);
  });

  test("any text is either compiled or refused with a position in it", () => {
    const tokens = `a x 1 2e ( ) ( ) , + - ^ ** ~ ! ? : . [ ] ' " ; = < && exp( max( normal_lpdf( this null __proto__ é`;
    const text = fc.array(fc.constantFrom(" ", ...tokens.split(" "))).map((parts) => parts.join(""));
    const isHandled = (text) => {
      try {
        compiled(text)();
      } catch (error) {
        expect(error.code, error.stack).toBe("invalid_expression");
        const position = Number(error.message.match(/^At position (\d+) of here/)[1]);
        expect(position).toBeLessThanOrEqual(text.length + 1);
      }
    };
    fc.assert(fc.property(text, isHandled), { ...SEEDED, numRuns: 3000 });
  });

  test.each([
    ["a + lgo(b)", /position 5 .*"lgo" is unknown. Did you mean "log"/],
    ["a + pie", /position 5 .*Did you mean "pi"/],
    ["normal(a, 0, 1)", /Did you mean "normal_lpdf"/],
    ["gamma_lpdf(a, 1)", /gamma_lpdf\(x, alpha, beta\)/],
    ["max(a b)", /position 7 .*comma/],
    ["exp(a", /position 6 .*the end/],
    ["a ** 2", /position 3 .*Write \^/],
    ["a.constructor", /no properties/],
    ["a['constructor']('b')", /no properties/],
    ["constructor(a)", /function "constructor" is unknown/],
    ["sum(a)", /needs a column/],
    [`${"(".repeat(4000)}a${")".repeat(4000)}`, /500 operations deep/],
    [`${"-".repeat(9000)}a`, /500 operations deep/],
    [`${"a^".repeat(4000)}a`, /500 operations deep/],
    [`${"a+".repeat(4000)}a`, /500 operations deep/],
    [`${"a?a:".repeat(2400)}a`, /ifelse|500 operations deep/],
    [`a${"()".repeat(4000)}`, /500 operations deep/],
  ])("refusal %#", (text, message) => expect(() => compiled(text)).toThrow(message));
});

describe("distributions", () => {
  /** Arguments, a point, and R's log density there. */
  const KNOWN = {
    normal: ["0.4, 2", 1.3, -1.71333571376462],
    halfnormal: ["2", 1.3, -1.13018853320467],
    lognormal: ["0.4, 2", 1.3, -1.87681792769406],
    student_t: ["3.5, 0.4, 2", 1.3, -1.80917269381446],
    cauchy: ["0.4, 2", 1.3, -2.02227978940712],
    uniform: ["0.4, 2", 1.3, -0.470003629245736],
    exponential: ["2", 1.3, -1.90685281944005],
    gamma: ["2.5, 2", 1.3, -0.758268522371819],
    inv_gamma: ["2.5, 2", 1.3, -1.00855138317081],
    beta: ["2.5, 0.7", 0.3, -1.35910201315696],
    bernoulli: ["0.3", 0, -0.356674943938732],
    binomial: ["10, 0.4", 3, -1.53715981920235],
    poisson: ["2.5", 4, -2.01289090285133],
  };

  describe.each([...DISTRIBUTIONS])("%s", (name, { draw, lower }) => {
    const [given, x, logDensity] = KNOWN[name];
    const densityAt = compiled(`${name}_lpdf(a, ${given})`);

    test("agrees with R, is -∞ outside its support, and is NaN when its last argument is negative", () => {
      expect(densityAt(x)[0]).toBeCloseTo(logDensity, 11);
      if (lower) expect(densityAt(-1)[0]).toBe(-Infinity);
      if (!draw) expect(densityAt(0.5)[0]).toBe(-Infinity);
      expect(resultOf(`${name}_lpdf(${x}, ${given.replace(/[\d.]+$/, "-1")})`)).toBeNaN();
    });

    if (!draw) return;
    test("draws as its density says", () => {
      const random = new Random(name);
      const parameters = given.split(",").map(Number);
      const draws = Float64Array.from({ length: 20_000 }, () => draw(random, ...parameters)).sort();
      for (const tenth of range(8)) {
        const [from, to] = [draws[1000 + 2000 * tenth], draws[3000 + 2000 * tenth]];
        const heights = range(40).map((i) => Math.exp(densityAt(from + ((i + 0.5) * (to - from)) / 40)[0]));
        const mass = (heights.reduce((total, height) => total + height) * (to - from)) / 40;
        expect(Math.abs(mass - 0.1)).toBeLessThan(4 * Math.sqrt(0.09 / draws.length));
      }
    });
  });

  test("a certain event has log probability 0", () => {
    const certain = ["poisson_lpmf(0, 0)", "binomial_lpdf(4, 4, 1)", "bernoulli_lpdf(0, 0)", "gamma_lpdf(0, 1, 1)"];
    for (const text of certain) expect(resultOf(text)).toBeCloseTo(0, 12);
  });
});

test("each transform has the inverse and the Jacobian that it claims", () => {
  const ends = fc.tuple(fc.constantFrom(-Infinity, -3, 0), fc.constantFrom(0.5, 7, Infinity));
  const holds = (coordinate, bounds) => {
    const slope = (constrain(coordinate + 1e-5, ...bounds) - constrain(coordinate - 1e-5, ...bounds)) / 2e-5;
    expect(logJacobian(coordinate, ...bounds)).toBeCloseTo(Math.log(Math.abs(slope)), 5);
    expect(unconstrain(constrain(coordinate, ...bounds), ...bounds)).toBeCloseTo(coordinate, 9);
  };
  fc.assert(
    fc.property(
      fc.integer({ min: -600, max: 600 }).map((i) => i / 100),
      ends,
      holds,
    ),
    SEEDED,
  );
});
