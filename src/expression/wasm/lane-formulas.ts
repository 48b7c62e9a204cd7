/**
 * Operations on two doubles at once, in terms of the processor's own. A comparison here gives a mask of bits, for
 * `select(ifSet, ifClear, mask)`, `and` and `or`. Nothing is fused, so every processor gives the same bits.
 */
import { range } from "../../math/statistics.js";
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
  log1p: "log(1 + a) + finite((a - ((1 + a) - 1)) / (1 + a))",
  lmultiply: "and(a * log(b), or(unequal(a, 0), unequal(b, 0)))",
  logit: "log(a / (1 - a))",

  // log(1 + t) = 2 atanh(t / (2 + t)), for t = exp(−|x|) in [0, 1].
  decay: "exp_within(at_least(-abs(a), -709.2))",
  log1p_decay: "twice_atanh_wide(decay(a) / (2 + decay(a)))",
  twice_atanh_wide: `a * ${series(15, (k) => 2 / (2 * k + 1), "(a * a)")}`,
  log1p_exp: "at_least(a, 0) + log1p_decay(a)",
  logsumexp: "at_least(a, b) + log1p_decay(gap(a, b))",
  inv_logit: "select(decay(a), 1, less(a, 0)) / (1 + decay(a))",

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
  digamma: "log(a + 10) - digamma_tail(1 / (a + 10)) - reciprocals(a) - reciprocals(a + 5)",
  digamma_tail: `0.5 * a + a * a * ${polynomial([1 / 12, -1 / 120, 1 / 252, -1 / 240, 1 / 132], "(a * a)")}`,
  reciprocals: "1 / a + (2 * a + 3) / ((a + 1) * (a + 2)) + (2 * a + 7) / ((a + 3) * (a + 4))",
};
