/**
 * Operations on two doubles at once, in terms of the processor's own. A comparison here gives a mask of bits, for
 * `select(ifSet, ifClear, mask)`, `and` and `or`. Nothing is fused, so every processor gives the same bits.
 */
import { millsRatio } from "../../math/cumulative.js";
import { range, sum } from "../../math/statistics.js";
import { INSTRUCTIONS, simd } from "./binary-format.js";

const CODES = {
  ...{ "+": 0xf0, "-": 0xf1, "*": 0xf2, "/": 0xf3, "unary -": 0xed, abs: 0xec, sqrt: 0xef, min: 0xf4, max: 0xf5 },
  ...{ floor: 0x75, ceil: 0x74, nearest: 0x94, at_most: 0xf6, at_least: 0xf7 },
  ...{ equal: 0x47, unequal: 0x48, less: 0x49, not_above: 0x4b, and: 0x4e, or: 0x50, xor: 0x51, select: 0x52 },
  ...{ add_bits: 0xce, subtract_bits: 0xd1 },
};

export const PRIMITIVES: ReadonlyMap<string, number[]> = new Map([
  ...Object.entries(CODES).map(([name, code]): [string, number[]] => [name, simd(code)]),
  ["to_exponent", [...INSTRUCTIONS.integer(52), ...simd(0xcb)]],
  ["from_exponent", [...INSTRUCTIONS.integer(52), ...simd(0xcd)]],
  ["to_sign", [...INSTRUCTIONS.integer(63), ...simd(0xcb)]],
]);

/** Σ cₖ xᵏ by Estrin's scheme, whose halves do not wait for each other. */
function polynomial(coefficients: number[], x: string): string {
  const join = (terms: string[], power: string): string => {
    if (terms.length === 1) return terms[0];
    const pairs = range(Math.ceil(terms.length / 2)).map((k) => terms.slice(2 * k, 2 * k + 2));
    const joined = pairs.map(([low, high]) => (high ? `(${low} + ${high} * ${power})` : low));
    return join(joined, `(${power} * ${power})`);
  };
  return join(coefficients.map(String), x);
}

const TERMS = 24;
const KNEE = 5;

/** The polynomial for Mills's ratio: Chebyshev's interpolant Σ cₖ Tₖ(t), in powers of t. */
function millsCoefficients(): number[] {
  const angles = range(TERMS).map((node) => (Math.PI * (node + 0.5)) / TERMS);
  const values = angles.map((angle) => {
    const a = KNEE / Math.tan(angle / 2) ** 2;
    return (a + KNEE) * millsRatio(a);
  });
  const powers = range(TERMS).map(() => 0);
  // Tₖ₊₁ = 2t Tₖ - Tₖ₋₁, starting from T₋₁ = t and T₀ = 1.
  let [before, current] = [1, 0].map((degree) => range(TERMS).map((power) => Number(power === degree)));
  for (let k = 0; k < TERMS; k++) {
    const weight = ((k === 0 ? 1 : 2) * sum(values.map((value, node) => value * Math.cos(k * angles[node])))) / TERMS;
    for (let power = 0; power < TERMS; power++) powers[power] += weight * current[power];
    [before, current] = [current, before.map((old, power) => 2 * (current[power - 1] ?? 0) - old)];
  }
  return powers;
}

const factorial = (k: number): number => (k > 1 ? k * factorial(k - 1) : 1);
const series = (terms: number, coefficient: (k: number) => number, x: string): string =>
  polynomial(range(terms).map(coefficient), x);
/** Adding this leaves a whole number in the lowest bits. */
const ROUNDER = 1.5 * 2 ** 52;
const truth = (mask: string): string => `or(and(${mask}, 1), or(unequal(a, a), unequal(b, b)))`;

/** Short formulas, which give the same values as the operations that they stand for. */
export const EXACT: Record<string, string> = {
  "<": truth("less(a, b)"),
  "<=": truth("not_above(a, b)"),
  ">": truth("less(b, a)"),
  ">=": truth("not_above(b, a)"),
  "==": truth("equal(a, b)"),
  "!=": truth("unequal(a, b)"),
  "&&": truth("and(unequal(a, 0), unequal(b, 0))"),
  "||": truth("or(unequal(a, 0), unequal(b, 0))"),
  "unary !": "or(and(equal(a, 0), 1), unequal(a, a))",
  ifelse: "or(select(c, b, equal(a, 0)), unequal(a, a))",
  positive: "and(a, and(less(0, a), less(a, inf)))",
  gap: "and(a - b, unequal(a, b))",
  finite: "and(a, less(abs(a), inf))",
};

/** Good to about 1e-14 of the value or of 1, and for columns only. Numbers below 1e-307 count as zero. */
export const APPROXIMATE: Record<string, string> = {
  // exp x = 2ᵏ exp r, with |r| ≤ ½ log 2. The bounds on x make 2ᵏ zero or infinite beyond them.
  exp: "exp_within(at_most(at_least(a, -709.2), 709.9))",
  exp_within: `exp_split(a, nearest(a * ${Math.LOG2E}))`,
  exp_split: `exp_small(a - b * 0.6931471803691238 - b * 1.9082149292705877e-10) * to_exponent(b + ${ROUNDER + 1023})`,
  exp_small: series(13, (k) => 1 / factorial(k), "a"),

  // log x = e log 2 + 2 atanh((m − 1) / (m + 1)), for x = 2ᵉ m with √½ ≤ m < √2.
  log: `select(log_split(a, from_exponent(add_bits(subtract_bits(a, ${Math.SQRT1_2}), 1))),
    or((a - 1) * inf, less(a, 0)), and(less(1e-307, a), less(a, inf)))`,
  log_split: `(or(b, ${2 ** 52}) - ${2 ** 52 + 1023}) * ${Math.LN2} + log_near(subtract_bits(add_bits(a, 1), to_exponent(b)))`,
  log_near: "twice_atanh((a - 1) / (a + 1))",
  twice_atanh: `a * ${series(10, (k) => 2 / (2 * k + 1), "(a * a)")}`,
  log1p: "log(1 + a) + and(a - ((1 + a) - 1), less(a, 1))",
  lmultiply: "and(a * log(b), or(unequal(a, 0), unequal(b, 0)))",
  // 1 − exp x by its own series above −log 2, and else with what rounding took from it added back.
  log1m_exp: `log1m_exp_from(a, exp(a), less(${-Math.LN2}, a))`,
  log1m_exp_from: `log(select(-a * ${series(16, (k) => 1 / factorial(k + 1), "a")}, 1 - b, c)) + select(0, (1 - (1 - b)) - b, c)`,
  logit: "log(a / (1 - a))",

  // log(1 + t) = 2 atanh(t / (2 + t)), for t = exp(−|x|) in [0, 1].
  decay: "exp_within(at_least(-abs(a), -709.2))",
  log1p_decay: "twice_atanh_wide(decay(a) / (2 + decay(a)))",
  twice_atanh_wide: `a * ${series(15, (k) => 2 / (2 * k + 1), "(a * a)")}`,
  log1p_exp: "at_least(a, 0) + log1p_decay(a)",
  logsumexp: "at_least(a, b) + log1p_decay(gap(a, b))",
  inv_logit: "select(decay(a), 1, less(a, 0)) * (1 / (1 + decay(a)))",
  logistic_density: "decay(a) * (1 / (1 + decay(a))) * (1 / (1 + decay(a)))",

  // Φ(−|x|) is φ(x) times Mills's ratio, which is p(t) / (|x| + K) with t = (|x| − K) / (|x| + K).
  mills: `mills_polynomial(1 - ${2 * KNEE} * (1 / (a + ${KNEE}))) * (1 / (a + ${KNEE}))`,
  get mills_polynomial(): string {
    return polynomial(millsCoefficients(), "a");
  },
  log_phi: `${-0.5 * Math.log(2 * Math.PI)} - 0.5 * (a * a)`,
  normal_tail: "exp(log_phi(a)) * mills(a)",
  Phi: "select(normal_tail(abs(a)), 1 - normal_tail(abs(a)), less(a, 0))",
  log_Phi: "log_Phi_from(abs(a), normal_tail(abs(a)), less(a, 0))",
  log_Phi_from: "log(select(mills(a), 1 - b, c)) + select(log_phi(a), (1 - (1 - b)) - b, c)",
  inverse_mills:
    "select(1, exp(log_phi(abs(a))), less(a, 0)) / select(mills(abs(a)), 1 - normal_tail(abs(a)), less(a, 0))",

  // A negative base has a power only if the exponent is whole, and then the exponent's parity gives the sign.
  "^": "select(1, select(signed_power(a, b), exp(b * log(abs(a))), less(a, 0)), equal(b, 0))",
  signed_power: `or(xor(exp(b * log(abs(a))), to_sign(b + ${ROUNDER})), unequal(b, floor(b)))`,

  // sin x = (−1)ᵏ sin(x − kπ) and cos x = (−1)ᵏ sin(x − (k − ½)π), with π in two parts.
  sin: `sine_from(a, nearest(a * ${1 / Math.PI}), 0)`,
  cos: `sine_from(a, nearest(a * ${1 / Math.PI} + 0.5), 0.5)`,
  sine_from: `xor(sine_small(at_most(at_least(a - (b - c) * 3.1415926534682512 - (b - c) * 1.2154201013012384e-10, -2), 2)),
    to_sign(b + ${ROUNDER}))`,
  sine_small: `a * ${series(11, (k) => (-1) ** k / factorial(2 * k + 1), "(a * a)")}`,

  // Γ(x) = Γ(x + 10) / (x (x + 1) ... (x + 9)) carries x past 10, where Stirling's series is exact to rounding.
  lgamma: `or(stirling(a + and(10, less(a, 10))) - and(log(rising(a) * rising(a + 5)), less(a, 10)), less(a, 0))`,
  rising: "a * (a + 1) * ((a + 2) * (a + 3)) * (a + 4)",
  stirling: `(a - 0.5) * log(a) - a + ${0.5 * Math.log(2 * Math.PI)} + stirling_tail(1 / a)`,
  stirling_tail: `a * ${polynomial([1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188, -691 / 360360], "(a * a)")}`,
  digamma: "log(a + 10) - digamma_rest(a)",
  digamma_tail: `0.5 * a + a * a * ${polynomial([1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132], "(a * a)")}`,
  reciprocals: "1 / a + (2 * a + 3) / ((a + 1) * (a + 2)) + (2 * a + 7) / ((a + 3) * (a + 4))",
  trigamma: "trigamma_tail(1 / (a + 10)) + inverse_squares(a) + inverse_squares(a + 5)",
  trigamma_tail: `0.5 * a * a + a * ${polynomial([1, 1 / 6, -1 / 30, 1 / 42, -1 / 30, 5 / 66], "(a * a)")}`,
  inverse_squares: "1 / (a * a) + two_inverse_squares((a + 1) * (a + 2)) + two_inverse_squares((a + 3) * (a + 4))",
  two_inverse_squares: "(2 + 1 / a) * (1 / a)",

  // The same series, with their leading terms subtracted by hand.
  lrising: `stirling_rise(a + and(10, less(a, 10)), b) -
    and(log(rising(a + b) * rising(a + b + 5) / (rising(a) * rising(a + 5))), less(a, 10))`,
  stirling_rise:
    "(a + b - 0.5) * log1p(b / a) + b * (log(a) - 1) + (stirling_tail(1 / (a + b)) - stirling_tail(1 / a))",
  digamma_rise: "log1p(b / (a + 10)) + (digamma_rest(a) - digamma_rest(a + b))",
  digamma_rest: "digamma_tail(1 / (a + 10)) + reciprocals(a) + reciprocals(a + 5)",
};

/**
 * For a sampler's likelihood, whose sums must stay finite wherever a proposal lands: exp is held within e^±600, where no
 * posterior has mass, and may lose the digits that rounding its argument has lost already.
 */
export const BOUNDED: Record<string, string> = Object.assign(Object.create(APPROXIMATE), {
  exp: "exp_within(at_most(at_least(a, -600), 600))",
  decay: "exp_within(at_least(-abs(a), -600))",
  exp_within: `exp_split(a, a * ${Math.LOG2E} + ${ROUNDER + 1023})`,
  exp_split: `exp_small(a - (b - ${ROUNDER + 1023}) * ${Math.LN2}) * to_exponent(b)`,
  exp_small: series(12, (k) => 1 / factorial(k), "a"),
});
