import { expSingle, sumLanes, tailOf } from "./lanes";

/** Each factor 1 + exp(-|η|) lies in (1, 2], so hundreds can be multiplied before one logarithm is taken. */
function byProducts(residuals: usize, weights: usize, eta: usize, y: usize, rows: i32, differentiates: bool): f64 {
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
      const tail = inline.always(tailOf(x));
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

/** ℓ = y η - log(1 + exp η), where every frequency is 1 and no row's own density is wanted. */
export function logisticUnweighted(
  _densities: usize,
  residuals: usize,
  weights: usize,
  eta: usize,
  y: usize,
  _frequencies: usize,
  _constants: usize,
  rows: i32,
): f64 {
  if (residuals) return inline.always(byProducts(residuals, weights, eta, y, rows, true));
  return inline.always(byProducts(0, 0, eta, y, rows, false));
}

/** y - μ, in single precision. */
export function logisticResiduals(residuals: usize, eta: usize, y: usize, rows: i32): void {
  const one = f32x4.splat(1);
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    const odds = inline.always(expSingle(f32x4.neg(v128.load(eta + i))));
    v128.store(residuals + i, f32x4.sub(v128.load(y + i), f32x4.div(one, f32x4.add(one, odds))));
  }
}
