/** Arithmetic on arrays outside the kernels' memory. */

/** About how many multiplications have been made. Work is bounded by it and not by a clock, so that a job always does the same. */
export const effort = { spent: 0 };

export function times(a: Float64Array, b: Float64Array, out: Float64Array = new Float64Array(a.length)): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
  return out;
}

/** out += scale x */
export function addTo(out: Float64Array, x: Float64Array, scale: number): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] += scale * x[i];
  return out;
}
