import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DISTRIBUTIONS } from "#src/expression/language/distributions.js";
import { Random } from "#src/math/random.js";
import { range } from "#src/math/statistics.js";
import { COLUMN, laidOut } from "./laid-out.js";

const SEEDED = { seed: 1, numRuns: 400 };

const compiled = (text) => laidOut(text).interpreted;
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
    ["dot([1, 2], [3, 4]) + [5, 6][2]", 17],
    ["[[1, 2], [3, 4]][2, 1] + sum(2 * [[1, 2], [3, 4]])", 23],
    ["dot([[1, 2], [3, 4]], [1, 10])[2] + dot([1, 10], [[1, 2], [3, 4]])[2]", 85],
    ["sum(sum([x, 2 * x]) + dot([1, 2], [x, 1]))", 12],
    ["sum([x, 10][1 + (x > 0)] + [[1, 2], [3, 4]][1 + (x > 1), 1 + (x > 0)])", 25],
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
    const tokens = `a x 1 2e ( ) ( ) , + - ^ ** ~ ! ? : . [ ] ' " ; = < && exp( max( dot( sum( lag( [ ] v categorical_lpmf( truncated_lpdf( normal( normal_lpdf( this null __proto__ é`;
    const text = fc.array(fc.constantFrom(" ", ...tokens.split(" "))).map((parts) => parts.join(""));
    const isHandled = (text) => {
      try {
        compiled(text)();
      } catch (error) {
        expect(error.code, error.stack).toBe("invalid_expression");
        const position = Number(error.message.match(/^At position (\d+) of model.logDensity/)[1]);
        expect(position).toBeLessThanOrEqual(text.length + 1);
      }
    };
    fc.assert(fc.property(text, isHandled), { ...SEEDED, numRuns: 3000 });
  });

  test.each([
    ["a + lgo(b)", /position 5 .*"lgo" is unknown. Did you mean "log"/],
    ["a + pie", /position 5 .*Did you mean "pi"/],
    ["normal(a, 0, 1)", /write normal_lpdf\(x/],
    ["normal_lpdf(x | a, 1)", /position 15 .*write a comma/],
    ["a + (1 | x)", /"by": "group"/],
    ["normal_lpdf(x, mean = a)", /go by position/],
    ["normal_cdf(x, a, 1)", /Write exp\(normal_lcdf\(x/],
    ["normal_lupdf(x, a, 1)", /Write normal_lpdf\(x/],
    ["nromal_lccdf(x, a, 1)", /Did you mean "normal_lccdf"/],
    ["neg_binomial_lpmf(x, a, b)", /neg_binomial_2\(alpha \/ beta, alpha\)/],
    ["dnorm(x, a, b)", /precision/],
    ["log1m(a)", /Write log1p\(-x\)/],
    ["log_sum_exp(a, b)", /Write logsumexp/],
    ["gamma(a)", /exp\(lgamma/],
    ["x[1]", /write lag/],
    ["a[1]", /"size" or a "by"/],
    ["a + v[4]", /: "v" has no element 4/],
    ["target += a", /Leave out target/],
    ["a .* x", /leave out the dot/],
    ["v %*% x", /Write dot/],
    ["a // slope", /no comments/],
    ["a # slope", /no comments/],
    ["log(x, 10)", /given 2 arguments, but log\(a\) takes 1/],
    ["multi_normal_cholesky_lpdf(v, a, b)", /multi_normal\(means, sds, R\)/],
    ["dot(v, [a, b])", /of one length/],
    ["[a, b] + v", /"\[a, b\]" is a list of 2, and "v" has a value for each of 3 elements/],
    ["[a, x]", /is a list, where one value is wanted/],
    ["v[1, 2]", /not a matrix/],
    ["v[]", /no subscript/],
    ["categorical_lpmf(1, a)", /must be a vector or a list/],
    ["multi_normal_lpdf([a, b], 0, 1, v)", /square matrix/],
    ["v[x]", /In row 1: Column "x" is "0.5", which is not one of "1", "2", "3"/],
    ["v[a]", /cannot use a parameter/],
    ["v * x", /"v" has a value for each of 3 elements, and "x" has a value for each row/],
    ["lag(x, -1)", /whole number of rows/],
    ["gamma_lpdf(a, 1)", /gamma_lpdf\(x, alpha, beta\)/],
    ["max(a b)", /position 7 .*comma/],
    ["exp(a", /position 6 .*the end/],
    ["a ** 2", /position 3 .*Write \^/],
    ["a.constructor", /no properties/],
    ["a['constructor']('b')", /Only a function can be called/],
    ["constructor(a)", /function "constructor" is unknown/],
    ["sum(a)", /needs a column/],
    [`${"(".repeat(4000)}a${")".repeat(4000)}`, /500 operations deep/],
    [`${"-".repeat(9000)}a`, /500 operations deep/],
    [`${"a^".repeat(4000)}a`, /500 operations deep/],
    [`${"a+".repeat(4000)}a`, /500 operations deep/],
    [`${"a?a:".repeat(2400)}a`, /ifelse|500 operations deep/],
    [`a${"()".repeat(4000)}`, /500 operations deep/],
  ])("refusal %#", (text, message) => expect(() => compiled(text)).toThrow(message));

  test.each(
    [
      "median(x)",
      "asinh(a)",
      "digamma(a)",
      "sinc(a)",
      "sign(a)",
      "exp2(a)",
      "cbrt(a)",
      "erf(a)",
      "log_Phi(a)",
      "x2",
      "d",
    ].concat(
      ["lnormal", "skew_normal", "beta_binomial", "gumbel", "pareto", "poisson_binomial", "loglogistic"].map(
        (name) => `${name}_lpdf(x, a)`,
      ),
    ),
  )("%s is not taken for a slip for something else", (text) => {
    expect(() => compiled(text)).toThrow(/is unknown\. (The functions|The distributions|Known names) are/);
  });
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
    logistic: ["0.4, 2", 1.3, -2.12964507255486],
    double_exponential: ["0.4, 2", 1.3, -0.45 - Math.log(4)],
    weibull: ["2.5, 2", 1.3, -0.763661212690085],
    neg_binomial_2: ["2.5, 1.7", 4, -2.41102931775613],
    poisson_log: ["0.7", 4, -2.39180653781842],
    binomial_logit: ["10, -0.4", 3, -1.54266078121748],
    bernoulli_logit: ["0.3", 0, -0.854355244468527],
    discrete_uniform: ["2, 6", 4, -Math.log(5)],
  };

  describe.each([...DISTRIBUTIONS])("%s", (name, { draw, isDiscrete, lower, mean }) => {
    const [given, x, logDensity] = KNOWN[name];
    const densityAt = compiled(`${name}_lpdf(a, ${given})`);

    test("agrees with R, is -∞ outside its support, and is NaN when its last argument is negative", () => {
      expect(densityAt(x)[0]).toBeCloseTo(logDensity, 11);
      if (lower) expect(densityAt(-1)[0]).toBe(-Infinity);
      if (isDiscrete) expect(densityAt(0.5)[0]).toBe(-Infinity);
      if (/_log(it)?$/.test(name)) return;
      expect(resultOf(`${name}_lpdf(${x}, ${given.replace(/[\d.]+$/, "-1")})`)).toBeNaN();
    });

    const [below, above] = ["lcdf", "lccdf"].map((tail) => compiled(`exp(${name}_${tail}(a, ${given}))`));
    test("has two tails that add up to 1, and that grow by its density", () => {
      for (const at of !isDiscrete ? [x, x / 3, -1, -3, 9] : [-1, 0, 1, 4, 10, 11]) {
        const gap = isDiscrete ? 0.5 : 1e-5;
        expect(below(at)[0] + above(at)[0]).toBeCloseTo(1, 12);
        expect((below(at + gap)[0] - below(at - gap)[0]) / (2 * gap)).toBeCloseTo(Math.exp(densityAt(at)[0]), 7);
      }
      expect(below(-1e9)[0] + above(1e9)[0]).toBeLessThan(1e-8);
    });

    test.skipIf(name === "cauchy")("has the mean that its tails give", () => {
      const values = given.split(",");
      const { parameters } = DISTRIBUTIONS.get(name);
      const stated = resultOf(mean.replace(/[A-Za-z_]+/g, (word) => values[parameters.indexOf(word)] ?? word));
      // E X = ∫ (P(X > t) − P(X < −t)) dt over t > 0, here with t = exp(u).
      const places = !isDiscrete ? range(2800).map((i) => Math.exp(i / 100 - 12)) : range(200);
      const areas = places.map((t) => (!isDiscrete ? ((above(t)[0] - below(-t)[0]) * t) / 100 : above(t)[0]));
      expect(areas.reduce((total, area) => total + area)).toBeCloseTo(stated, 3);
    });

    if (isDiscrete) return;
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

  test.each([
    ["normal_lcdf(-38, 0, 1)", -726.55721601882],
    ["normal_lcdf(7.5, 0, 1)", -3.19089167291095e-14],
    ["gamma_lccdf(900, 3, 1)", -887.086135433515],
    ["gamma_lcdf(1e-5, 30, 1)", -420.046009975356],
    ["student_t_lcdf(-1e4, 3.5, 0, 1)", -31.6597112326706],
    ["student_t_lcdf(1e-7, 3.5, 0, 1)", -0.693147106205479],
    ["beta_lcdf(0.01, 300, 2)", -1375.85396230992],
    ["poisson_lcdf(4000, 5000)", -110.886294083595],
    ["binomial_lccdf(700, 1000, 0.4)", -188.300631415545],
    ["neg_binomial_2_lccdf(500, 2, 3)", -448.334608774866],
  ])("%s agrees with R to ten figures", (text, value) => expect(resultOf(text) / value).toBeCloseTo(1, 10));

  test("a certain event has log probability 0", () => {
    const certain = ["poisson_lpmf(0, 0)", "binomial_lpdf(4, 4, 1)", "bernoulli_lpdf(0, 0)", "gamma_lpdf(0, 1, 1)"];
    for (const text of certain) expect(resultOf(text)).toBeCloseTo(0, 12);
  });
});
