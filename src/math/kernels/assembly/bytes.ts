/** Kernels on unsigned bytes. Lengths are multiples of 16 unless they say otherwise. */

/** outᵢ = table[codeᵢ], where a code is a byte. The rows are a multiple of 8. */
export function lookUp(out: usize, codes: usize, table: usize, rows: i32): void {
  for (let end = codes + (rows as usize); codes < end; codes += 8, out += 64) {
    v128.store(out, inline.always(pairAt(codes, table)));
    v128.store(out, inline.always(pairAt(codes + 2, table)), 16);
    v128.store(out, inline.always(pairAt(codes + 4, table)), 32);
    v128.store(out, inline.always(pairAt(codes + 6, table)), 48);
  }
}

function pairAt(codes: usize, table: usize): v128 {
  const first = v128.load_zero<f64>(table + ((load<u8>(codes) as usize) << 3));
  return v128.load_lane<f64>(table + ((load<u8>(codes, 1) as usize) << 3), first, 1);
}

export function countByte(bytes: usize, length: i32, byte: i32): i32 {
  const wanted = i8x16.splat(byte as i8);
  let count = 0;
  for (let i: usize = 0; i < (length as usize); i += 16) {
    count += popcnt<i32>(i8x16.bitmask(i8x16.eq(v128.load(bytes + i), wanted)));
  }
  return count;
}

/** The least of byte × `factor` + `shift`, in arithmetic modulo 256. `factor` is 1 or -1. */
export function leastByte(bytes: usize, length: i32, factor: i32, shift: i32): i32 {
  const added = i8x16.splat(shift as i8);
  let least = i8x16.splat(-1);
  for (let i: usize = 0; i < (length as usize); i += 16) {
    const own = v128.load(bytes + i);
    least = i8x16.min_u(least, factor > 0 ? i8x16.add(added, own) : i8x16.sub(added, own));
  }
  least = i8x16.min_u(least, v128.shuffle<i64>(least, least, 1, 0));
  least = i8x16.min_u(least, i64x2.shr_u(least, 32));
  least = i8x16.min_u(least, i64x2.shr_u(least, 16));
  return i8x16.extract_lane_u(i8x16.min_u(least, i64x2.shr_u(least, 8)), 0);
}

/** In place: min(byte - `first`, `most`), in arithmetic modulo 256. */
export function lowerBytes(bytes: usize, length: i32, first: i32, most: i32): void {
  const taken = i8x16.splat(first as i8);
  const bound = i8x16.splat(most as i8);
  for (let i: usize = 0; i < (length as usize); i += 16) {
    v128.store(bytes + i, i8x16.min_u(i8x16.sub(v128.load(bytes + i), taken), bound));
  }
}

/** Σ a b, which is exact for a length of up to 2^16. */
export function dotBytes(a: usize, b: usize, length: i32): f64 {
  const low = i16x8.splat(255);
  let sum = i32x4.splat(0);
  for (let i: usize = 0; i < (length as usize); i += 16) {
    const x = v128.load(a + i);
    const y = v128.load(b + i);
    const even = i32x4.dot_i16x8_s(v128.and(x, low), v128.and(y, low));
    sum = i32x4.add(sum, i32x4.add(even, i32x4.dot_i16x8_s(i16x8.shr_u(x, 8), i16x8.shr_u(y, 8))));
  }
  const left = (i32x4.extract_lane(sum, 0) as f64) + (i32x4.extract_lane(sum, 1) as f64);
  return left + (i32x4.extract_lane(sum, 2) as f64) + (i32x4.extract_lane(sum, 3) as f64);
}
