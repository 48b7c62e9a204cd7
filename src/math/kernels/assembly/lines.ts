/** The log-likelihood's shape along a sum of a few columns, in single precision. */
import { plusProduct, sumLanes } from "./lanes";

/** For a length that is a multiple of 4. */
export function toSingles(out: usize, x: usize, length: i32): void {
  for (let i: usize = 0, end = (length as usize) << 2; i < end; i += 16) {
    const low = f32x4.demote_f64x2_zero(v128.load(x + (i << 1)));
    const high = f32x4.demote_f64x2_zero(v128.load(x + (i << 1), 16));
    v128.store(out + i, v128.shuffle<f32>(low, high, 0, 1, 4, 5));
  }
}

/** Past the last, it is the first. */
function listed(stride: usize, places: usize, i: i32, count: i32): usize {
  const at: i32 = i < count ? i : 0;
  return stride * (load<i32>(places + ((at as usize) << 2)) as usize);
}

function stepAt(steps: usize, i: i32, count: i32): v128 {
  return f32x4.splat((i < count ? load<f64>(steps + ((i as usize) << 3)) : 0) as f32);
}

/** With d the first of up to five columns plus the others times their `steps`, writes dᵀr and dᵀWd. */
export function shapeAlong(
  out: usize,
  stride: usize,
  places: usize,
  steps: usize,
  count: i32,
  residuals: usize,
  weights: usize,
  rows: i32,
): void {
  const own = inline.always(listed(stride, places, 0, count));
  const a = inline.always(listed(stride, places, 1, count));
  const b = inline.always(listed(stride, places, 2, count));
  const c = inline.always(listed(stride, places, 3, count));
  const d = inline.always(listed(stride, places, 4, count));
  const ofA = inline.always(stepAt(steps, 1, count));
  const ofB = inline.always(stepAt(steps, 2, count));
  const ofC = inline.always(stepAt(steps, 3, count));
  const ofD = inline.always(stepAt(steps, 4, count));
  let slope = f32x4.splat(0);
  let curvature = slope;
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    let x = plusProduct<f32>(plusProduct<f32>(v128.load(own + i), ofA, v128.load(a + i)), ofB, v128.load(b + i));
    if (count > 3) x = plusProduct<f32>(plusProduct<f32>(x, ofC, v128.load(c + i)), ofD, v128.load(d + i));
    slope = plusProduct<f32>(slope, x, v128.load(residuals + i));
    curvature = plusProduct<f32>(curvature, f32x4.mul(x, x), v128.load(weights + i));
  }
  store<f64>(out, inline.always(sumLanes<f32>(slope)));
  store<f64>(out, inline.always(sumLanes<f32>(curvature)), 8);
}
