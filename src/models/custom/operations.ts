/** The arithmetic of expressions, a column at a time. An input of length 1 stands for the same value in every row. */
import { inverseLogit, logAddExp, logBeta, logGamma, logit, softplus } from "../../math/special.js";
import { sum } from "../../math/statistics.js";

type Values = Float64Array;

export interface Operation {
  arity: number;
  /** Takes any number of inputs, two at a time. */
  folds?: true;
  /** Gives one number for a whole column. */
  reduces?: true;
  run(out: Values, a: Values, b: Values, c: Values): void;
}

/** `row & maskOf(values)` indexes a column and a single value alike. */
function maskOf(values: Values): number {
  return values.length > 1 ? -1 : 0;
}

function unary(f: (x: number) => number): Operation {
  return {
    arity: 1,
    run(out: Values, a: Values): void {
      for (let i = 0; i < out.length; i++) out[i] = f(a[i]);
    },
  };
}

function binary(f: (x: number, y: number) => number): Operation {
  return {
    arity: 2,
    run(out: Values, a: Values, b: Values): void {
      for (let i = 0, p = maskOf(a), q = maskOf(b); i < out.length; i++) out[i] = f(a[i & p], b[i & q]);
    },
  };
}

/** 1 or 0, and NaN if either side is: an undefined value must not pass for a false one. */
function test(holds: (x: number, y: number) => boolean): Operation {
  return binary((x, y) => (Number.isNaN(x) || Number.isNaN(y) ? Number.NaN : Number(holds(x, y))));
}

// The commonest operations have loops of their own, since a loop that is shared cannot inline its function.

function add(out: Values, a: Values, b: Values): void {
  for (let i = 0, p = maskOf(a), q = maskOf(b); i < out.length; i++) out[i] = a[i & p] + b[i & q];
}

function subtract(out: Values, a: Values, b: Values): void {
  for (let i = 0, p = maskOf(a), q = maskOf(b); i < out.length; i++) out[i] = a[i & p] - b[i & q];
}

function multiply(out: Values, a: Values, b: Values): void {
  for (let i = 0, p = maskOf(a), q = maskOf(b); i < out.length; i++) out[i] = a[i & p] * b[i & q];
}

function divide(out: Values, a: Values, b: Values): void {
  for (let i = 0, p = maskOf(a), q = maskOf(b); i < out.length; i++) out[i] = a[i & p] / b[i & q];
}

function negate(out: Values, a: Values): void {
  for (let i = 0; i < out.length; i++) out[i] = -a[i];
}

function exponentiate(out: Values, a: Values): void {
  for (let i = 0; i < out.length; i++) out[i] = Math.exp(a[i]);
}

function takeLogarithm(out: Values, a: Values): void {
  for (let i = 0; i < out.length; i++) out[i] = Math.log(a[i]);
}

function choose(out: Values, a: Values, b: Values, c: Values): void {
  for (let i = 0, p = maskOf(a), q = maskOf(b), r = maskOf(c); i < out.length; i++) {
    const condition = a[i & p];
    out[i] = condition === 0 ? c[i & r] : Number.isNaN(condition) ? condition : b[i & q];
  }
}

function total(out: Values, a: Values): void {
  out[0] = sum(a);
}

const PLAIN = "abs sqrt log1p expm1 log2 log10 sin cos tan asin acos atan sinh cosh tanh floor ceil round";

export const OPERATIONS: ReadonlyMap<string, Operation> = new Map(
  Object.entries<Operation>({
    "+": { arity: 2, run: add },
    "-": { arity: 2, run: subtract },
    "*": { arity: 2, run: multiply },
    "/": { arity: 2, run: divide },
    "^": binary(Math.pow),
    "unary -": { arity: 1, run: negate },
    "unary !": unary((x) => (Number.isNaN(x) ? x : Number(x === 0))),
    "<": test((x, y) => x < y),
    "<=": test((x, y) => x <= y),
    ">": test((x, y) => x > y),
    ">=": test((x, y) => x >= y),
    "==": test((x, y) => x === y),
    "!=": test((x, y) => x !== y),
    "&&": test((x, y) => x !== 0 && y !== 0),
    "||": test((x, y) => x !== 0 || y !== 0),
    ifelse: { arity: 3, run: choose },
    sum: { arity: 1, reduces: true, run: total },
    exp: { arity: 1, run: exponentiate },
    log: { arity: 1, run: takeLogarithm },
    ...Object.fromEntries(PLAIN.split(" ").map((name) => [name, unary(Math[name as "abs"])])),
    pow: binary(Math.pow),
    atan2: binary(Math.atan2),
    min: { ...binary(Math.min), folds: true },
    max: { ...binary(Math.max), folds: true },
    logsumexp: { ...binary(logAddExp), folds: true },
    logit: unary(logit),
    inv_logit: unary(inverseLogit),
    log1p_exp: unary(softplus),
    lgamma: unary(logGamma),
    lbeta: binary(logBeta),
    lmultiply: binary((x, y) => (x === 0 && y === 0 ? 0 : x * Math.log(y))),
  }),
);
