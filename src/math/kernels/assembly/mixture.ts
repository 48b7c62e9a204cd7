/**
 * Kernels for a normal mixture, two rows at a time. `terms` holds three numbers for each component: its mean m, and the
 * h and c of its log term c + h (y - m)². `scratch` has room for one vector for each component.
 */
import { expNegative, plusProduct, sumLanes } from "./lanes";

/** Leaves in `scratch` the running sums of the components' terms over the largest, and returns the largest's log. */
function accumulateTerms(y: v128, terms: usize, components: usize, scratch: usize): v128 {
  let largest = f64x2.splat(-Infinity);
  for (let k: usize = 0; k < components; k++) {
    const at = terms + k * 24;
    const gap = f64x2.sub(y, v128.load_splat<f64>(at));
    const term = plusProduct<f64>(v128.load_splat<f64>(at, 16), v128.load_splat<f64>(at, 8), f64x2.mul(gap, gap));
    v128.store(scratch + (k << 4), term);
    largest = f64x2.pmax(largest, term);
  }
  let sum = f64x2.splat(0);
  for (let k: usize = 0; k < components; k++) {
    sum = f64x2.add(sum, inline.always(expNegative(f64x2.sub(v128.load(scratch + (k << 4)), largest))));
    v128.store(scratch + (k << 4), sum);
  }
  return largest;
}

/** Σ log Σ exp(term). Each inner sum is at most the number of components, so 64 rows share one logarithm. */
export function mixtureLogLikelihood(y: usize, rows: i32, terms: usize, components: i32, scratch: usize): f64 {
  const end = (rows as usize) << 3;
  let total: f64 = 0;
  for (let block: usize = 0; block < end; block += 512) {
    let linear = f64x2.splat(0);
    let product = f64x2.splat(1);
    for (let i = block, stop = min(block + 512, end); i < stop; i += 16) {
      let largest = inline.always(accumulateTerms(v128.load(y + i), terms, components, scratch));
      let sum = v128.load(scratch + ((components - 1) << 4));
      if (i + 8 === end) {
        largest = f64x2.replace_lane(largest, 1, 0);
        sum = f64x2.replace_lane(sum, 1, 1);
      }
      linear = f64x2.add(linear, largest);
      product = f64x2.mul(product, sum);
    }
    total += sumLanes<f64>(linear) + Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1));
  }
  return total;
}

function tallyRow(tallies: usize, terms: usize, component: usize, y: f64): void {
  const at = tallies + component * 24;
  const gap = y - load<f64>(terms + component * 24);
  store<f64>(at, load<f64>(at) + 1);
  store<f64>(at, load<f64>(at, 8) + gap, 8);
  store<f64>(at, load<f64>(at, 16) + gap * gap, 16);
}

/** Draws each row's component by its uniform, and tallies for each the count, Σ (y - m) and Σ (y - m)². */
export function mixtureAllocate(
  tallies: usize,
  y: usize,
  uniforms: usize,
  rows: i32,
  terms: usize,
  components: i32,
  scratch: usize,
): void {
  for (let k: usize = 0; k < (components as usize) * 3; k++) store<f64>(tallies + (k << 3), 0);
  const end = (rows as usize) << 3;
  for (let i: usize = 0; i < end; i += 16) {
    inline.always(accumulateTerms(v128.load(y + i), terms, components, scratch));
    const level = f64x2.mul(v128.load(uniforms + i), v128.load(scratch + ((components - 1) << 4)));
    let chosen = i64x2.splat(0);
    for (let k = 0; k < components - 1; k++) chosen = i64x2.sub(chosen, f64x2.lt(v128.load(scratch + (k << 4)), level));
    inline.always(tallyRow(tallies, terms, i32x4.extract_lane(chosen, 0), load<f64>(y + i)));
    if (i + 8 < end) inline.always(tallyRow(tallies, terms, i32x4.extract_lane(chosen, 2), load<f64>(y + i, 8)));
  }
}
