/**
 * For each regression family: its log-likelihood less constants; the same with its residuals y - μ and weights dμ/dη;
 * and its residuals alone in single precision. The number of rows is a multiple of 8.
 */
import { expDouble, expNegative, expSingle, plusProduct, sumLanes } from "./lanes";

/** Each factor 1 + exp(-|η|) lies in (1, 2], so hundreds can be multiplied before one logarithm is taken. */
function logistic(residuals: usize, weights: usize, eta: usize, y: usize, rows: i32, differentiates: bool): f64 {
  const end = (rows as usize) << 3;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let linear = zero;
  let logarithms: f64 = 0;
  for (let block: usize = 0; block < end; block += 8000) {
    let product = one;
    for (let i = block, stop = min(block + 8000, end); i < stop; i += 16) {
      const x = v128.load(eta + i);
      linear = f64x2.add(linear, f64x2.sub(f64x2.mul(x, v128.load(y + i)), f64x2.pmax(x, zero)));
      const tail = inline.always(expNegative(v128.or(x, f64x2.splat(-0.0))));
      product = f64x2.mul(product, f64x2.add(one, tail));
      if (!differentiates) continue;
      const larger = f64x2.div(one, f64x2.add(one, tail));
      const smaller = f64x2.mul(tail, larger);
      v128.store(residuals + i, f64x2.sub(v128.load(y + i), v128.bitselect(smaller, larger, f64x2.lt(x, zero))));
      v128.store(weights + i, f64x2.mul(smaller, larger));
    }
    logarithms += Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1));
  }
  return sumLanes<f64>(linear) - logarithms;
}

export function logisticLogLikelihood(eta: usize, y: usize, rows: i32): f64 {
  return inline.always(logistic(0, 0, eta, y, rows, false));
}

export function logisticDerivatives(residuals: usize, weights: usize, eta: usize, y: usize, rows: i32): f64 {
  return inline.always(logistic(residuals, weights, eta, y, rows, true));
}

export function logisticResidualsSingle(residuals: usize, eta: usize, y: usize, rows: i32): void {
  const one = f32x4.splat(1);
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    const odds = inline.always(expSingle(f32x4.neg(v128.load(eta + i))));
    v128.store(residuals + i, f32x4.sub(v128.load(y + i), f32x4.div(one, f32x4.add(one, odds))));
  }
}

/** The bound keeps the sum finite; no posterior has mass near it. */
function poissonMean(eta: v128): v128 {
  return inline.always(expDouble(f64x2.pmin(f64x2.pmax(eta, f64x2.splat(-600)), f64x2.splat(600))));
}

export function poissonLogLikelihood(eta: usize, y: usize, rows: i32): f64 {
  let sum = f64x2.splat(0);
  for (let i: usize = 0, end = (rows as usize) << 3; i < end; i += 16) {
    const x = v128.load(eta + i);
    sum = f64x2.add(sum, f64x2.sub(f64x2.mul(x, v128.load(y + i)), inline.always(poissonMean(x))));
  }
  return sumLanes<f64>(sum);
}

export function poissonDerivatives(residuals: usize, weights: usize, eta: usize, y: usize, rows: i32): f64 {
  let sum = f64x2.splat(0);
  for (let i: usize = 0, end = (rows as usize) << 3; i < end; i += 16) {
    const x = v128.load(eta + i);
    const mean = inline.always(poissonMean(x));
    sum = f64x2.add(sum, f64x2.sub(f64x2.mul(x, v128.load(y + i)), mean));
    v128.store(residuals + i, f64x2.sub(v128.load(y + i), mean));
    v128.store(weights + i, mean);
  }
  return sumLanes<f64>(sum);
}

export function poissonResidualsSingle(residuals: usize, eta: usize, y: usize, rows: i32): void {
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    v128.store(residuals + i, f32x4.sub(v128.load(y + i), inline.always(expSingle(v128.load(eta + i)))));
  }
}

/** With unit noise variance: minus half the residual sum of squares. */
export function gaussianLogLikelihood(eta: usize, y: usize, rows: i32): f64 {
  let first = f64x2.splat(0);
  let second = first;
  for (let i: usize = 0, end = (rows as usize) << 3; i < end; i += 32) {
    const a = f64x2.sub(v128.load(y + i), v128.load(eta + i));
    const b = f64x2.sub(v128.load(y + i, 16), v128.load(eta + i, 16));
    first = plusProduct<f64>(first, a, a);
    second = plusProduct<f64>(second, b, b);
  }
  return -0.5 * sumLanes<f64>(f64x2.add(first, second));
}

export function gaussianDerivatives(residuals: usize, weights: usize, eta: usize, y: usize, rows: i32): f64 {
  for (let i: usize = 0, end = (rows as usize) << 3; i < end; i += 16) {
    v128.store(residuals + i, f64x2.sub(v128.load(y + i), v128.load(eta + i)));
    v128.store(weights + i, f64x2.splat(1));
  }
  return gaussianLogLikelihood(eta, y, rows);
}

export function gaussianResidualsSingle(residuals: usize, eta: usize, y: usize, rows: i32): void {
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    v128.store(residuals + i, f32x4.sub(v128.load(y + i), v128.load(eta + i)));
  }
}
