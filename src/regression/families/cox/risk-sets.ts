/**
 * The times of events, and sums over the rows that are at risk at each: those of its stratum with entry < t ≤ their time.
 *
 * Each distinct time in a stratum has a slot, and each stratum's slots follow an empty one. A row is at risk for a run of
 * slots. Runs that begin with their stratum's first are summed by running totals. The others are covered by the nodes of
 * a segment tree, since taking a late entrant's risk off a running total could cancel every digit of it.
 */
import type { Outcomes } from "../../design/outcomes.js";
import { membersOf } from "../../design/strata.js";

export class RiskSets {
  /** By slot: its time, and how many events there are then, which is 0 in an empty one. */
  readonly times: Float64Array;
  readonly deaths: Float64Array;
  /** By stratum that has rows: its empty slot, and the times of the slots after that. */
  readonly strata: Map<number, { start: number; times: Float64Array }> = new Map();
  /** By row: the last slot that it is at risk for. */
  readonly reach: Int32Array;
  /** The same, but the first empty slot for a late entrant. */
  private readonly runningReach: Int32Array;
  /** A late entrant and a node, for each node that covers part of its run. Node i has the children 2i and 2i + 1. */
  private readonly cover: { rows: Int32Array; nodes: Int32Array };
  private readonly tree: Float64Array;

  constructor({ y, events, frequencies, entry, stratum = y.map(() => 0) }: Omit<Outcomes, "offset">) {
    const late: { row: number; first: number }[] = [];
    let slots = 0;
    this.reach = new Int32Array(y.length);
    for (const rows of membersOf(stratum)) {
      const times = Float64Array.from(new Set(rows.filter((row) => events[row] === 1).map((row) => y[row]))).sort();
      this.strata.set(stratum[rows[0]], { start: slots, times });
      for (const row of rows) {
        const missed = entry ? countUpTo(times, entry[row]) : 0;
        this.reach[row] = slots + countUpTo(times, y[row]);
        if (missed > 0) late.push({ row, first: slots + missed + 1 });
      }
      slots += times.length + 1;
    }
    [this.times, this.deaths] = [new Float64Array(slots), new Float64Array(slots)];
    for (const { start, times } of this.strata.values()) this.times.set(times, start + 1);
    for (let row = 0; row < y.length; row++) if (events[row] === 1) this.deaths[this.reach[row]] += frequencies[row];

    const [rows, nodes]: number[][] = [[], []];
    this.runningReach = this.reach.slice();
    for (const { row, first } of late) {
      this.runningReach[row] = 0;
      for (let from = slots + first, to = slots + this.reach[row] + 1; from < to; from >>= 1, to >>= 1) {
        if (from & 1) nodes.push(from++);
        if (to & 1) nodes.push(--to);
      }
      while (rows.length < nodes.length) rows.push(row);
    }
    this.cover = { rows: Int32Array.from(rows), nodes: Int32Array.from(nodes) };
    this.tree = new Float64Array(nodes.length > 0 ? 2 * slots : 0);
  }

  /** By slot: Σ values, over the rows that are at risk. What an empty slot gets has no meaning. */
  sumAtRisk(out: Float64Array, values: Float64Array): void {
    const { runningReach, deaths, tree } = this;
    const { rows, nodes } = this.cover;
    out.fill(0);
    for (let row = 0; row < runningReach.length; row++) out[runningReach[row]] += values[row];
    for (let j = out.length - 1, total = 0; j > 0; j--) out[j] = total = deaths[j] > 0 ? total + out[j] : 0;
    if (tree.length === 0) return;
    tree.fill(0);
    for (let i = 0; i < nodes.length; i++) tree[nodes[i]] += values[rows[i]];
    for (let node = 2; node < tree.length; node++) tree[node] += tree[node >> 1];
    for (let j = 0; j < out.length; j++) out[j] += tree[out.length + j];
  }

  /** By row: Σ rises, over the slots that it is at risk for. It leaves in `rises` each stratum's running totals. */
  sumWhileAtRisk(out: Float64Array, rises: Float64Array): void {
    const { runningReach, tree } = this;
    const { rows, nodes } = this.cover;
    if (tree.length > 0) tree.set(rises, rises.length);
    this.accumulate(rises);
    for (let row = 0; row < runningReach.length; row++) out[row] = rises[runningReach[row]];
    for (let node = tree.length / 2 - 1; node > 0; node--) tree[node] = tree[2 * node] + tree[2 * node + 1];
    for (let i = 0; i < nodes.length; i++) out[rows[i]] += tree[nodes[i]];
  }

  /** Turns values by slot into each stratum's running totals. */
  accumulate(rises: Float64Array): void {
    const { deaths } = this;
    for (let j = 0, total = 0; j < rises.length; j++) rises[j] = total = deaths[j] > 0 ? total + rises[j] : 0;
  }

  bySlot(): Float64Array {
    return new Float64Array(this.deaths.length);
  }

  byRow(): Float64Array {
    return new Float64Array(this.reach.length);
  }
}

/** How many of the sorted values are at most `bound`. */
export function countUpTo(sorted: Float64Array, bound: number): number {
  let [lower, upper] = [0, sorted.length];
  while (lower < upper) {
    const middle = (lower + upper) >> 1;
    if (sorted[middle] <= bound) lower = middle + 1;
    else upper = middle;
  }
  return lower;
}
