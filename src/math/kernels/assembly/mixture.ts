/**
 * Kernels for a normal mixture, two rows at a time. `terms` holds three numbers for each component: its mean m, and the
 * h and c of its log term c + h (y - m)². `scratch` has room for five vectors for each component.
 */
import { expDouble, plusProduct, sumLanes } from "./lanes";

const SLOT: usize = 80;

/** Leaves each component's log term at the start of its slot, and returns the largest. */
function logTerms(y: v128, terms: usize, scratch: usize, last: usize): v128 {
  let largest = f64x2.splat(-Infinity);
  for (let slot = scratch, at = terms; slot < last; slot += SLOT, at += 24) {
    const gap = f64x2.sub(y, v128.load_splat<f64>(at));
    const term = plusProduct<f64>(v128.load_splat<f64>(at, 16), v128.load_splat<f64>(at, 8), f64x2.mul(gap, gap));
    v128.store(slot, term);
    largest = f64x2.pmax(largest, term);
  }
  return largest;
}

/** Replaces each log term by the term over the largest, and returns their sum. */
function scaleTerms(largest: v128, scratch: usize, last: usize): v128 {
  let sum = f64x2.splat(0);
  for (let slot = scratch; slot < last; slot += SLOT) {
    // A term below exp(-100) changes no sum, and its square would be subnormal, which is slow.
    const term = inline.always(expDouble(f64x2.pmax(f64x2.sub(v128.load(slot), largest), f64x2.splat(-100))));
    v128.store(slot, term);
    sum = f64x2.add(sum, term);
  }
  return sum;
}

function tallyShares(y: v128, perSum: v128, terms: usize, scratch: usize, last: usize): void {
  for (let slot = scratch, at = terms; slot < last; slot += SLOT, at += 24) {
    const share = f64x2.mul(v128.load(slot), perSum);
    const gap = f64x2.sub(y, v128.load_splat<f64>(at));
    const moment = f64x2.mul(share, gap);
    v128.store(slot, f64x2.add(v128.load(slot, 16), share), 16);
    v128.store(slot, f64x2.add(v128.load(slot, 32), moment), 32);
    v128.store(slot, plusProduct<f64>(v128.load(slot, 48), moment, gap), 48);
    v128.store(slot, plusProduct<f64>(v128.load(slot, 64), share, share), 64);
  }
}

/** Each row's sum is at most the number of components, so 64 rows share one logarithm. */
function sweep(y: usize, rows: i32, terms: usize, scratch: usize, last: usize, tallying: bool): f64 {
  const end = (rows as usize) << 3;
  let total: f64 = 0;
  for (let block: usize = 0; block < end; block += 512) {
    let linear = f64x2.splat(0);
    let product = f64x2.splat(1);
    for (let i = block, stop = min(block + 512, end); i < stop; i += 16) {
      const values = v128.load(y + i);
      let largest = inline.always(logTerms(values, terms, scratch, last));
      let sum = inline.always(scaleTerms(largest, scratch, last));
      let present = f64x2.splat(1);
      if (i + 8 === end) {
        largest = f64x2.replace_lane(largest, 1, 0);
        sum = f64x2.replace_lane(sum, 1, 1);
        present = f64x2.replace_lane(present, 1, 0);
      }
      if (tallying) inline.always(tallyShares(values, f64x2.div(present, sum), terms, scratch, last));
      linear = f64x2.add(linear, largest);
      product = f64x2.mul(product, sum);
    }
    total += sumLanes<f64>(linear) + Math.log(f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1));
  }
  return total;
}

/** Σ log Σ exp(term) */
export function mixtureLogLikelihood(y: usize, rows: i32, terms: usize, components: i32, scratch: usize): f64 {
  return inline.always(sweep(y, rows, terms, scratch, scratch + SLOT * components, false));
}

/** The same, with four tallies of each component's share r of a row: Σ r, Σ r (y - m), Σ r (y - m)² and Σ r². */
export function mixtureTally(tallies: usize, y: usize, rows: i32, terms: usize, components: i32, scratch: usize): f64 {
  const last = scratch + SLOT * components;
  for (let at = scratch; at < last; at += 16) v128.store(at, f64x2.splat(0));
  const total = inline.always(sweep(y, rows, terms, scratch, last, true));
  for (let slot = scratch, out = tallies; slot < last; slot += SLOT) {
    for (let at: usize = 16; at < SLOT; at += 16, out += 8) store<f64>(out, sumLanes<f64>(v128.load(slot + at)));
  }
  return total;
}
