/** Arithmetic on the lanes of one vector of f64 or f32. */

export function sumLanes<T>(v: v128): f64 {
  if (sizeof<T>() === 8) return f64x2.extract_lane(v, 0) + f64x2.extract_lane(v, 1);
  return f32x4.extract_lane(v, 0) + f32x4.extract_lane(v, 1) + (f32x4.extract_lane(v, 2) + f32x4.extract_lane(v, 3));
}

/** a + b c, rounded twice: a fused operation would differ between processors. */
export function plusProduct<T>(a: v128, b: v128, c: v128): v128 {
  return v128.add<T>(a, v128.mul<T>(b, c));
}

function line(a: f64, b: f64, x: v128): v128 {
  return f64x2.add(f64x2.splat(a), f64x2.mul(f64x2.splat(b), x));
}

/** exp(x) for |x| ≤ 708, to about 1e-14: 2^k times a Taylor polynomial in the remainder, by Estrin's scheme. */
export function expDouble(x: v128): v128 {
  // Adding 1.5 × 2^52 rounds to a whole number and leaves it, with the exponent's bias, in the lowest bits.
  const rounder = f64x2.splat(6755399441055744 + 1023);
  const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder);
  const r = f64x2.sub(x, f64x2.mul(f64x2.sub(shifted, rounder), f64x2.splat(Math.LN2)));
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const low = plusProduct<f64>(line(1, 1, r), r2, line(1.0 / 2, 1.0 / 6, r));
  const middle = plusProduct<f64>(line(1.0 / 24, 1.0 / 120, r), r2, line(1.0 / 720, 1.0 / 5040, r));
  const high = plusProduct<f64>(line(1.0 / 40320, 1.0 / 362880, r), r2, line(1.0 / 3628800, 1.0 / 39916800, r));
  return f64x2.mul(plusProduct<f64>(low, r4, plusProduct<f64>(middle, r4, high)), i64x2.shl(shifted, 52));
}

/** exp(x) for x ≤ 0, with anything below exp(-700) raised to that. */
export function expNegative(x: v128): v128 {
  return inline.always(expDouble(f64x2.pmax(x, f64x2.splat(-700))));
}

/** exp(x) to about 5e-5, with x held within ±60. It only steers proposals, and never decides on one. */
export function expSingle(unbounded: v128): v128 {
  const x = f32x4.pmin(f32x4.pmax(unbounded, f32x4.splat(-60)), f32x4.splat(60));
  const rounder = f32x4.splat(12582912 + 127);
  const shifted = f32x4.add(f32x4.mul(x, f32x4.splat(Mathf.LOG2E)), rounder);
  const r = f32x4.sub(x, f32x4.mul(f32x4.sub(shifted, rounder), f32x4.splat(Mathf.LN2)));
  const r2 = f32x4.mul(r, r);
  const high = plusProduct<f32>(plusProduct<f32>(f32x4.splat(0.5), r, f32x4.splat(1.0 / 6)), r2, f32x4.splat(1.0 / 24));
  return f32x4.mul(plusProduct<f32>(f32x4.add(f32x4.splat(1), r), r2, high), i32x4.shl(shifted, 23));
}

/** log(x) for a positive normal x, to about 1e-15: k log 2 + 2 artanh((m - 1) / (m + 1)), with m in [√½, √2). */
export function logDouble(x: v128): v128 {
  const rootHalf = f64x2.splat(Math.SQRT1_2);
  const shifted = i64x2.add(x, i64x2.sub(f64x2.splat(1), rootHalf));
  const twoTo52 = f64x2.splat(4503599627370496);
  const k = f64x2.sub(v128.or(i64x2.shr_u(shifted, 52), twoTo52), f64x2.splat(4503599627370496 + 1023));
  const m = i64x2.add(v128.and(shifted, i64x2.splat(0xfffffffffffff)), rootHalf);
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const z = f64x2.mul(s, s);
  const z2 = f64x2.mul(z, z);
  const z4 = f64x2.mul(z2, z2);
  const low = plusProduct<f64>(line(2, 2.0 / 3, z), z2, line(2.0 / 5, 2.0 / 7, z));
  const middle = plusProduct<f64>(line(2.0 / 9, 2.0 / 11, z), z2, line(2.0 / 13, 2.0 / 15, z));
  const series = plusProduct<f64>(low, z4, plusProduct<f64>(middle, z4, line(2.0 / 17, 2.0 / 19, z)));
  return plusProduct<f64>(f64x2.mul(s, series), k, f64x2.splat(Math.LN2));
}

/** exp(-|x|) */
export function tailOf(x: v128): v128 {
  return inline.always(expNegative(v128.or(x, f64x2.splat(-0.0))));
}
