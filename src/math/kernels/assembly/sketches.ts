/**
 * A sketch is 128 bits. Lists the sketches after the one at `from` that differ from it, or from its opposite, in at most
 * `limit` bits. Each takes two integers in `out`, its place and that distance. Returns how many there are.
 */
export function nearSketches(out: usize, sketches: usize, from: i32, count: i32, limit: i32): i32 {
  const low = load<u64>(sketches + ((from as usize) << 4));
  const high = load<u64>(sketches + ((from as usize) << 4), 8);
  const end = sketches + ((count as usize) << 4);
  const reach = (127 - 2 * limit) as u64;
  const first = (limit + 1) as u64;
  let next = out;
  for (let at = sketches + (((from + 1) as usize) << 4); at < end; at += 16) {
    // Nearly all are far, and go by four at a time.
    while (
      at + 64 < end &&
      inline.always(differing(low, high, at, 0)) - first < reach &&
      inline.always(differing(low, high, at, 16)) - first < reach &&
      inline.always(differing(low, high, at, 32)) - first < reach &&
      inline.always(differing(low, high, at, 48)) - first < reach
    )
      at += 64;
    const bits = inline.always(differing(low, high, at, 0));
    if (bits - first < reach) continue;
    store<i32>(next, ((at - sketches) >> 4) as i32);
    store<i32>(next, min(bits, 128 - bits) as i32, 4);
    next += 8;
  }
  return ((next - out) >> 3) as i32;
}

function differing(low: u64, high: u64, sketch: usize, offset: usize): u64 {
  return popcnt<u64>(low ^ load<u64>(sketch + offset)) + popcnt<u64>(high ^ load<u64>(sketch + offset, 8));
}
