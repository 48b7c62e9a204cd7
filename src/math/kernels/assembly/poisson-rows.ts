import { expSingle } from "./lanes";

/** y - μ, in single precision. */
export function poissonResiduals(residuals: usize, eta: usize, y: usize, rows: i32): void {
  for (let i: usize = 0, end = (rows as usize) << 2; i < end; i += 16) {
    v128.store(residuals + i, f32x4.sub(v128.load(y + i), inline.always(expSingle(v128.load(eta + i)))));
  }
}
