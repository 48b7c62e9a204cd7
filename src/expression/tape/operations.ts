/** The arithmetic of expressions: each operation's value, and its partial derivatives. */
import {
  betaBinomialCumulative,
  millsRatio,
  negativeBinomialCumulative,
  normalCumulative,
  normalLogCumulative,
  poissonCumulative,
  studentCumulative,
} from "../../math/cumulative.js";
import { logBetaTail, logGammaTail, logOneMinusExp } from "../../math/incomplete.js";
import {
  harmonicSum,
  inverseLogit,
  logAddExp,
  logBeta,
  logGamma,
  logit,
  logRising,
  normalLogDensity,
  softplus,
} from "../../math/special.js";

type Value = (...inputs: number[]) => number;

export interface Operation {
  value: Value;
  /** One for each input, as an expression in the inputs a, b and c and the result y. */
  partials: string[];
  /** Takes any number of inputs, two at a time. */
  folds?: true;
  /** Its value moves in steps, of which a gradient knows nothing. */
  jumps?: true;
}

const smooth = (value: Value, ...partials: string[]): Operation => ({ value, partials });
const stepped = (value: Value): Operation => ({ value, partials: ["0"], jumps: true });

/** 1 or 0, and NaN if either side is: an undefined value must not pass for a false one. */
function test(holds: (a: number, b: number) => boolean): Operation {
  const value: Value = (a, b) => (Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number(holds(a, b)));
  return { value, partials: ["0", "0"], jumps: true };
}

/** ψ(x) for x > 0: ψ(x) = ψ(x + 1) − 1/x carries x past 10, where the series of DLMF 5.11.2 is exact to rounding. */
function digamma(x: number): number {
  if (!(x > 0)) return Number.NaN;
  let [z, total] = [x, 0];
  for (; z < 10; z++) total -= 1 / z;
  const w = 1 / (z * z);
  return total + Math.log(z) - 0.5 / z - w * (1 / 12 - w * (1 / 120 - w * (1 / 252 - w * (1 / 240 - w / 132))));
}

/** ψ′(x) for x > 0, in the same way, by DLMF 5.15.8. */
function trigamma(x: number): number {
  if (!(x > 0)) return Number.NaN;
  let [z, total] = [x, 0];
  for (; z < 10; z++) total += 1 / (z * z);
  const w = 1 / (z * z);
  return total + w / 2 + (1 + w * (1 / 6 - w * (1 / 30 - w * (1 / 42 - w * (1 / 30 - (w * 5) / 66))))) / z;
}

const power = smooth(Math.pow, "b * a^(b - 1)", "lmultiply(y, a)");

/** Those that users may write. */
export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries<Operation>({
    "+": smooth((a, b) => a + b, "1", "1"),
    "-": smooth((a, b) => a - b, "1", "-1"),
    "*": smooth((a, b) => a * b, "b", "a"),
    "/": smooth((a, b) => a / b, "1 / b", "-y * (1 / b)"),
    "^": power,
    "unary -": smooth((a) => -a, "-1"),
    "unary !": stepped((a) => (Number.isNaN(a) ? a : Number(a === 0))),
    "<": test((a, b) => a < b),
    "<=": test((a, b) => a <= b),
    ">": test((a, b) => a > b),
    ">=": test((a, b) => a >= b),
    "==": test((a, b) => a === b),
    "!=": test((a, b) => a !== b),
    "&&": test((a, b) => a !== 0 && b !== 0),
    "||": test((a, b) => a !== 0 || b !== 0),
    ifelse: smooth((a, b, c) => (a === 0 ? c : Number.isNaN(a) ? a : b), "0", "a != 0", "a == 0"),
    exp: smooth(Math.exp, "y"),
    expm1: smooth(Math.expm1, "y + 1"),
    log: smooth(Math.log, "1 / a"),
    log1p: smooth(Math.log1p, "1 / (1 + a)"),
    log2: smooth(Math.log2, "1 / (a * log(2))"),
    log10: smooth(Math.log10, "1 / (a * log(10))"),
    sqrt: smooth(Math.sqrt, "0.5 / y"),
    pow: power,
    abs: smooth(Math.abs, "ifelse(a < 0, -1, 1)"),
    floor: stepped(Math.floor),
    ceil: stepped(Math.ceil),
    round: stepped(Math.round),
    sin: smooth(Math.sin, "cos(a)"),
    cos: smooth(Math.cos, "-sin(a)"),
    tan: smooth(Math.tan, "1 + y^2"),
    asin: smooth(Math.asin, "1 / sqrt(1 - a^2)"),
    acos: smooth(Math.acos, "-1 / sqrt(1 - a^2)"),
    atan: smooth(Math.atan, "1 / (1 + a^2)"),
    atan2: smooth(Math.atan2, "b / (a^2 + b^2)", "-a / (a^2 + b^2)"),
    sinh: smooth(Math.sinh, "cosh(a)"),
    cosh: smooth(Math.cosh, "sinh(a)"),
    tanh: smooth(Math.tanh, "1 - y^2"),
    min: { ...smooth(Math.min, "a <= b", "a > b"), folds: true },
    max: { ...smooth(Math.max, "a >= b", "a < b"), folds: true },
    logsumexp: { ...smooth(logAddExp, "inv_logit(gap(a, b))", "1 - inv_logit(gap(a, b))"), folds: true },
    logit: smooth(logit, "1 / (a * (1 - a))"),
    inv_logit: smooth(inverseLogit, "logistic_density(a)"),
    log1p_exp: smooth(softplus, "inv_logit(a)"),
    log1m_exp: smooth(logOneMinusExp, "-exp(a - y)"),
    lgamma: smooth(logGamma, "digamma(a)"),
    lbeta: smooth(logBeta, "digamma(a) - digamma(a + b)", "digamma(b) - digamma(a + b)"),
    lmultiply: smooth((a, b) => (a === 0 && b === 0 ? 0 : a * Math.log(b)), "log(b)", "a / b"),
  }),
);

/** A tail's derivative by a shape has no closed form, and is taken as a central difference. */
function byShape(call: string, shape: string): string {
  const at = (factor: string): string => call.replace(new RegExp(`\\b${shape}\\b`), `${shape} * ${factor}`);
  return `(${at("1.00001")} - ${at("0.99999")}) / (0.00002 * ${shape})`;
}

const GAMMA_OVER_TAIL = "exp(lmultiply(a - 1, b) - b - lgamma(a) - y)";

/** With those that only distributions and derivatives use. The ones without partials are never differentiated. */
export const ALL_OPERATIONS: ReadonlyMap<string, Operation> = new Map([
  ...OPERATIONS,
  ...Object.entries<Operation>({
    logistic_density: smooth((a) => inverseLogit(a) * inverseLogit(-a), "y * (1 - 2 * inv_logit(a))"),
    Phi: smooth(normalCumulative),
    log_Phi: smooth(normalLogCumulative, "inverse_mills(a)"),
    // φ(a) / Φ(a)
    inverse_mills: smooth(
      (a) => (a < 0 ? 1 / millsRatio(-a) : Math.exp(normalLogDensity(a, 0, 1)) / normalCumulative(a)),
      "-y * (y + a)",
    ),
    student_cdf: smooth(studentCumulative),
    log_student_cdf: smooth(
      (t, nu) =>
        t < -1 ? logBetaTail(nu / 2, 0.5, nu / (nu + t * t)) - Math.LN2 : Math.log1p(-studentCumulative(-t, nu)),
      "exp(student_t_lpdf(a, b, 0, 1) - y)",
    ),
    beta_binomial_cdf: smooth(betaBinomialCumulative),
    poisson_cdf: smooth(poissonCumulative),
    neg_binomial_cdf: smooth(negativeBinomialCumulative),
    log_gamma_p: smooth((a, b) => logGammaTail(a, b, false), byShape("log_gamma_p(a, b)", "a"), GAMMA_OVER_TAIL),
    log_gamma_q: smooth((a, b) => logGammaTail(a, b, true), byShape("log_gamma_q(a, b)", "a"), `-${GAMMA_OVER_TAIL}`),
    log_beta_i: smooth(
      logBetaTail,
      byShape("log_beta_i(a, b, c)", "a"),
      byShape("log_beta_i(a, b, c)", "b"),
      "exp(lmultiply(a - 1, c) + lmultiply(b - 1, 1 - c) - lbeta(a, b) - y)",
    ),
    // log Γ(a + b) − log Γ(a) and ψ(a + b) − ψ(a), which keep their digits however large a is.
    lrising: smooth(logRising, "digamma_rise(a, b)", "digamma(a + b)"),
    digamma_rise: smooth(harmonicSum, "trigamma(a + b) - trigamma(a)", "trigamma(a + b)"),
    digamma: smooth(digamma, "trigamma(a)"),
    trigamma: smooth(trigamma),
    positive: smooth((a) => (a > 0 && a < Infinity ? a : 0)),
    // Equal infinities are no distance apart.
    gap: smooth((a, b) => (a === b ? 0 : a - b), "1", "-1"),
    // What is undefined in a branch that is not taken, or is 0 × ∞, adds nothing to a gradient.
    finite: smooth((a) => (Number.isFinite(a) ? a : 0)),
  }),
]);
