/**
 * Finds each column's most correlated neighbours without forming XᵀX. A column's sketch holds the signs of 128 sums of its
 * centred values with random signs, and two sketches differ in the share arccos(r) / π of their bits (Charikar 2002).
 * The sketches only shortlist, and the correlations on the rows decide.
 */

import { normalCumulative } from "../../../math/cumulative.js";
import type { Arena } from "../../../math/kernels/arena.js";
import { nearSketches } from "../../../math/kernels/vector-ops.js";
import type { Random } from "../../../math/random.js";
import { clamp } from "../../../math/special.js";
import { range } from "../../../math/statistics.js";
import type { Design } from "../../design/design.js";

const BITS = 128;
/** The largest distance on a shortlist. 49 times in 50, a correlation of 0.7 is within the least, and 0.3 within the most. */
const DIFFERING = { least: 42, most: 62 };
/** A column's shortlist is as long as this many multiply-adds in all allow, and no shorter than `fewest`. */
const SHORTLIST = { work: 1e8, fewest: 16 };
/** A total of six unrelated parts correlates with each at 0.41. */
export const LEAST_CORRELATION = 0.3;
const MOST_NEIGHBOURS = 6;
/** Rows are used again, or left out, to bring the number of terms in all the sums within this. */
const ENTRIES = { fewest: 512, most: 2048 };
const PAIRS_PER_PAUSE = 1e8;

function sketchesOf(design: Design, columns: number[], random: Random, arena: Arena): Int32Array {
  const count = BITS * Math.ceil(clamp(design.rows, ENTRIES.fewest, ENTRIES.most) / BITS);
  const rows = Int32Array.from(random.shuffle(range(count)), (i) => Math.floor(((i + 0.5) * design.rows) / count));
  const signs = Float64Array.from(rows, () => (random.uniform() < 0.5 ? -1 : 1));
  const [sums, ofOnes] = [new Float64Array(BITS), new Float64Array(BITS)];
  for (let i = 0; i < count; i++) ofOnes[i % BITS] += signs[i];
  const sketches = arena.integers((BITS / 32) * columns.length);
  columns.forEach((column, place) => {
    const x = design.matrix.column(column);
    let total = 0;
    sums.fill(0);
    for (let i = 0; i < count; i++) {
      sums[i & (BITS - 1)] += signs[i] * x[rows[i]];
      total += x[rows[i]];
    }
    for (let bit = 0; bit < BITS; bit++) {
      sketches[(BITS / 32) * place + (bit >> 5)] |= Number(sums[bit] > (ofOnes[bit] * total) / count) << (bit & 31);
    }
  });
  return sketches;
}

/** The largest distance that no more than this share of unrelated pairs are within. */
function reachFor(share: number): number {
  const within = (bits: number): number => 2 * normalCumulative((2 * bits + 1 - BITS) / Math.sqrt(BITS));
  let bits = DIFFERING.most;
  while (bits > DIFFERING.least && within(bits) > share) bits--;
  return bits;
}

/** Of `count` pairs of a place and a distance, the places of the `most` nearest. */
function shortlistOf(found: Int32Array, count: number, most: number): number[] {
  const room = new Array(BITS / 2 + 1).fill(0);
  for (let i = 0; i < count; i++) room[found[2 * i + 1]]++;
  for (let distance = 0, left = most; distance < room.length; left -= room[distance++])
    room[distance] = Math.min(room[distance], left);
  const places: number[] = [];
  for (let i = 0; i < count; i++) if (room[found[2 * i + 1]]-- > 0) places.push(found[2 * i]);
  return places;
}

interface Neighbour {
  place: number;
  correlation: number;
}

function admit(neighbours: Neighbour[], place: number, correlation: number): void {
  const at = neighbours.findLastIndex((each) => each.correlation >= correlation) + 1;
  if (at === MOST_NEIGHBOURS) return;
  neighbours.splice(at, 0, { place, correlation });
  neighbours.splice(MOST_NEIGHBOURS);
}

/**
 * For each of the columns that has neighbours, its place in the list and then theirs. `totals` are the columns' sums. It
 * pauses now and then.
 */
export function* clustersAmong(
  design: Design,
  columns: number[],
  totals: Float64Array,
  random: Random,
  arena: Arena,
): Generator<undefined, number[][]> {
  const [{ matrix, rows }, { length }] = [design, columns];
  const [sketches, found] = [sketchesOf(design, columns, random, arena), arena.integers(2 * length)];
  const [listed, products] = [arena.integers(length), arena.doubles(length)];
  const lengths = totals.map((total, i) =>
    Math.sqrt(matrix.product(columns[i], columns[i], undefined) - total ** 2 / rows),
  );
  const most = Math.max(SHORTLIST.fewest, Math.floor(SHORTLIST.work / (rows * length)));
  const reach = reachFor(most / length);
  const nearest = columns.map((): Neighbour[] => []);
  for (let from = 0, work = 0; from < length; from++) {
    const count = nearSketches(found, sketches, from, length, reach);
    const shortlist = shortlistOf(found, count, most);
    listed.set(shortlist.map((place) => columns[place]));
    matrix.projectColumn(products, listed, shortlist.length, columns[from]);
    shortlist.forEach((place, i) => {
      const correlation =
        Math.abs(products[i] - (totals[from] * totals[place]) / rows) / (lengths[from] * lengths[place]);
      if (!(correlation >= LEAST_CORRELATION)) return;
      admit(nearest[from], place, correlation);
      admit(nearest[place], from, correlation);
    });
    work += length - from + 100 * count + (shortlist.length * rows) / 4;
    if (work < PAIRS_PER_PAUSE) continue;
    work = 0;
    yield;
  }
  return nearest.flatMap((neighbours, from) =>
    neighbours.length > 0 ? [[from, ...neighbours.map(({ place }) => place)]] : [],
  );
}
