/** Products in small whole numbers, which take a fraction of the memory and of the time. Lengths are multiples of 8. */

/** In so many rows a lane adds 128 products of at most 511 × 2^15, which cannot overflow. */
const BLOCK: usize = 512;

/** Adding 1.5 × 2^52 rounds to a whole number and leaves it in the lowest bits. */
function rounded(at: usize, scale: v128): v128 {
  return f64x2.add(f64x2.mul(v128.load(at), scale), f64x2.splat(6755399441055744));
}

function eightShorts(at: usize, scale: v128): v128 {
  return i16x8.narrow_i32x4_s(
    v128.shuffle<i32>(rounded(at, scale), rounded(at + 16, scale), 0, 2, 4, 6),
    v128.shuffle<i32>(rounded(at + 32, scale), rounded(at + 48, scale), 0, 2, 4, 6),
  );
}

function largestOf(x: usize, length: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (let i: usize = 0, end = (length as usize) << 3; i < end; i += 32) {
    low = f64x2.pmax(low, f64x2.abs(v128.load(x + i)));
    high = f64x2.pmax(high, f64x2.abs(v128.load(x + i, 16)));
  }
  const both = f64x2.pmax(low, high);
  return max(f64x2.extract_lane(both, 0), f64x2.extract_lane(both, 1));
}

/** Writes x as 16-bit integers, of which the largest is ±511, and returns what 1 stands for. */
export function toShorts(out: usize, x: usize, length: i32): f64 {
  const unit = largestOf(x, length) / 511;
  const scale = f64x2.splat(unit > 0 ? 1 / unit : 0);
  for (let i: usize = 0; i < (length as usize); i += 8) {
    v128.store(out + (i << 1), inline.always(eightShorts(x + (i << 3), scale)));
  }
  return unit;
}

/**
 * Writes x as bytes, of which the largest is ±127, and returns what 1 stands for in a short that has such a byte on top. Of
 * each 16 rows, the first eight are the high bytes of eight shorts and the others their low bytes, which a shift brings up.
 */
export function toBytes(out: usize, x: usize, length: i32): f64 {
  const unit = largestOf(x, length) / 127;
  const scale = f64x2.splat(unit > 0 ? 1 / unit : 0);
  for (let i: usize = 0; i < (length as usize); i += 16) {
    const rest = i + 8 < (length as usize) ? inline.always(eightShorts(x + (i << 3) + 64, scale)) : i16x8.splat(0);
    const first = inline.always(eightShorts(x + (i << 3), scale));
    // The low byte counts with its sign, so that it blurs the high one without bias.
    v128.store(out + i, i16x8.add(i16x8.shl(first, 8), i16x8.shr_s(i16x8.shl(rest, 8), 8)));
  }
  return unit / 256;
}

/** The sums of neighbouring lanes: two of a, and then two of b. */
function pairSums(a: v128, b: v128): v128 {
  return f32x4.add(v128.shuffle<f32>(a, b, 0, 2, 4, 6), v128.shuffle<f32>(a, b, 1, 3, 5, 7));
}

function plusProducts(sum: v128, bytes: v128, high: v128, low: v128): v128 {
  return i32x4.add(sum, i32x4.add(i32x4.dot_i16x8_s(high, bytes), i32x4.dot_i16x8_s(low, i16x8.shl(bytes, 8))));
}

/** Past the last, it is the last. */
function listed(list: usize, i: usize, count: i32): usize {
  return load<i32>(list + (min(i, (count - 1) as usize) << 2)) as usize;
}

function unitsOf(units: usize, first: usize, second: usize): v128 {
  return f64x2.replace_lane(v128.load_splat<f64>(units + (first << 3)), 1, load<f64>(units + (second << 3)));
}

/**
 * outⱼ = `scale` unitⱼ × the product of column j with a vector of shorts, for `count` listed columns of bytes, rounded up
 * to four. The rows are a multiple of 16.
 */
export function projectBytes(
  out: usize,
  matrix: usize,
  units: usize,
  list: usize,
  count: i32,
  vector: usize,
  scale: f64,
  rows: i32,
): void {
  const stride = rows as usize;
  for (let j: usize = 0; j < (count as usize); j += 4) {
    const ofA = inline.always(listed(list, j, count));
    const ofB = inline.always(listed(list, j + 1, count));
    const ofC = inline.always(listed(list, j + 2, count));
    const ofD = inline.always(listed(list, j + 3, count));
    const a = matrix + stride * ofA;
    const b = matrix + stride * ofB;
    const c = matrix + stride * ofC;
    const d = matrix + stride * ofD;
    let sums = f32x4.splat(0);
    for (let block: usize = 0; block < stride; block += BLOCK) {
      let onA = i32x4.splat(0);
      let onB = onA;
      let onC = onA;
      let onD = onA;
      for (let i = block, end = min(block + BLOCK, stride); i < end; i += 16) {
        const high = v128.load(vector + (i << 1));
        const low = v128.load(vector + (i << 1), 16);
        onA = inline.always(plusProducts(onA, v128.load(a + i), high, low));
        onB = inline.always(plusProducts(onB, v128.load(b + i), high, low));
        onC = inline.always(plusProducts(onC, v128.load(c + i), high, low));
        onD = inline.always(plusProducts(onD, v128.load(d + i), high, low));
      }
      const left = pairSums(f32x4.convert_i32x4_s(onA), f32x4.convert_i32x4_s(onB));
      const right = pairSums(f32x4.convert_i32x4_s(onC), f32x4.convert_i32x4_s(onD));
      sums = f32x4.add(sums, pairSums(left, right));
    }
    const first = f64x2.promote_low_f32x4(sums);
    const second = f64x2.promote_low_f32x4(v128.shuffle<f32>(sums, sums, 2, 3, 2, 3));
    const at = j << 3;
    v128.store(out + at, f64x2.mul(f64x2.mul(first, f64x2.splat(scale)), inline.always(unitsOf(units, ofA, ofB))));
    v128.store(out + at, f64x2.mul(f64x2.mul(second, f64x2.splat(scale)), inline.always(unitsOf(units, ofC, ofD))), 16);
  }
}
