/** The few least and greatest of many numbers, without sorting them all. */

const SAMPLE = 128;
const sample = new Float64Array(SAMPLE);
let [lows, highs] = [new Float64Array(0), new Float64Array(0)];

/** Hoare's selection among the first `count`: afterwards none before `rank` is greater, and none after it is less. */
function select(values: Float64Array, count: number, rank: number): number {
  for (let left = 0, right = count - 1; left < right; ) {
    const pivot = values[(left + right) >> 1];
    let [i, j] = [left, right];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (rank <= j) right = j;
    else if (rank >= i) left = i;
    else break;
  }
  return values[rank];
}

/** Interpolates at a rank, as `quantileOfSorted` does. */
function atRank(values: Float64Array, count: number, whole: number, fraction: number): number {
  const below = select(values, count, whole);
  let above = fraction > 0 ? Infinity : below;
  for (let i = whole + 1; i < count; i++) if (values[i] < above) above = values[i];
  return above === below ? below : below + fraction * (above - below);
}

/**
 * The quantiles at a probability near 0 and one near 1. A sample gives two bounds, and only the values beyond those are
 * searched (Floyd and Rivest 1975). Undefined if the values are few or hold a NaN, or if a bound was too tight.
 */
export function tailQuantiles(values: Float64Array, [lower, upper]: readonly number[]): number[] | undefined {
  const { length } = values;
  if (length < 2 * SAMPLE) return undefined;
  if (lows.length < length) [lows, highs] = [new Float64Array(length), new Float64Array(length)];
  for (let i = 0; i < SAMPLE; i++) sample[i] = values[Math.floor((i * length) / SAMPLE)];
  const expected = SAMPLE * Math.max(lower, 1 - upper);
  const depth = Math.ceil(expected + 2.5 * Math.sqrt(expected));
  const [least, most] = [select(sample, SAMPLE, depth), select(sample, SAMPLE, SAMPLE - 1 - depth)];
  const [low, high] = [lows, highs];
  let lowCount = 0;
  let highCount = 0;
  for (let i = 0; i < length; i++) {
    const value = values[i];
    if (value > least && value < most) continue;
    if (value <= least) low[lowCount++] = value;
    if (value >= most) high[highCount++] = value;
    if (Number.isNaN(value)) return undefined;
  }
  const [first, last] = [(length - 1) * lower, (length - 1) * upper];
  const skipped = length - highCount;
  if (Math.ceil(first) >= lowCount || Math.floor(last) < skipped) return undefined;
  return [
    atRank(low, lowCount, Math.floor(first), first % 1),
    atRank(high, highCount, Math.floor(last) - skipped, last % 1),
  ];
}
