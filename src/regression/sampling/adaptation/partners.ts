/** For each column, the few others that best make up for it, as far as they are in. */
import type { Arena } from "../../../math/kernels/arena.js";
import { Cholesky } from "../../../math/kernels/cholesky.js";
import { range } from "../../../math/statistics.js";
import type { Quadratic } from "../../quadratic.js";
import type { RegressionModel } from "../../regression-model.js";
import { Ridge } from "../quadratic/ridge.js";

export const MOST_PARTNERS = 4;
/** A partner must be expected to take at least this share of what is left of the column. */
const LEAST_SHARE = 0.02;

/**
 * The places of the candidates that best explain a column, by Gram-Schmidt, with each gain discounted by its chance. The
 * column has the square `own` and the products `cross`, which are used up.
 */
function selectForward(own: number, cross: Float64Array, among: Float64Array[], chances: number[]): number[] {
  const squares = Float64Array.from(among, (line, i) => line[i]);
  const [chosen, axes]: [number[], Float64Array[]] = [[], []];
  for (let left = own; chosen.length < MOST_PARTNERS; ) {
    let [best, most] = [-1, LEAST_SHARE * left];
    for (let i = 0; i < cross.length; i++) {
      const gain = (chances[i] * cross[i] * cross[i]) / squares[i];
      if (gain > most && squares[i] > LEAST_SHARE * among[i][i]) [best, most] = [i, gain];
    }
    if (best < 0) break;
    const [axis, length] = [among[best].slice(), Math.sqrt(squares[best])];
    const along = cross[best] / length;
    for (const old of axes) for (let i = 0; i < axis.length; i++) axis[i] -= old[best] * old[i];
    for (let i = 0; i < axis.length; i++) {
      axis[i] /= length;
      cross[i] -= along * axis[i];
      squares[i] -= axis[i] * axis[i];
    }
    left -= along * along;
    chosen.push(best);
    axes.push(axis);
  }
  return chosen;
}

export class Partners {
  /** Column j's start at j × MOST_PARTNERS, and end early with -1. */
  readonly state: { columns: Int32Array };
  /** By column and by which of its partners are in: its regression on those, or NaN until that is needed. */
  private readonly regressions: Float64Array;
  private readonly factor: Cholesky;
  private readonly listed: Int32Array;
  private readonly entries: Float64Array;
  private readonly ridge: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    private readonly quadratic: Quadratic,
    arena: Arena,
  ) {
    this.state = { columns: new Int32Array(MOST_PARTNERS * model.width).fill(-1) };
    this.regressions = new Float64Array(MOST_PARTNERS * (model.width << MOST_PARTNERS)).fill(Number.NaN);
    this.factor = new Cholesky(arena, MOST_PARTNERS);
    this.listed = arena.integers(model.width);
    this.entries = arena.doubles(model.width);
    this.ridge = new Ridge(model).precisions;
  }

  restored(): undefined {
    this.regressions.fill(Number.NaN);
  }

  /** `chanceOf` guesses whether a column is in. */
  choose(chanceOf: (column: number) => number): void {
    const { width, parameterShift } = this.model;
    // An intercept that the family's own parameters absorb has their prior too.
    const candidates = range(width).filter((column) => column + parameterShift >= 0 && chanceOf(column) > LEAST_SHARE);
    const chances = candidates.map(chanceOf);
    const among = candidates.map((column) => this.precisionOf(column, candidates));
    this.restored();
    this.state.columns.fill(-1);
    for (let column = 0; column < width; column++) {
      const [own] = this.precisionOf(column, [column]);
      const others = chances.map((chance, i) => (candidates[i] === column ? 0 : chance));
      const chosen = selectForward(own, this.precisionOf(column, candidates), among, others);
      this.state.columns.set(
        chosen.map((i) => candidates[i]),
        column * MOST_PARTNERS,
      );
    }
  }

  /** Lists the column and then its partners that are in, with the steps that go with a unit step of its own. Returns how many. */
  line(column: number, isIn: Uint8Array, columns: Int32Array, steps: Float64Array): number {
    let count = 1;
    let key = column;
    columns[0] = column;
    for (let place = 0; place < MOST_PARTNERS; place++) {
      const partner = this.state.columns[column * MOST_PARTNERS + place];
      const isHeld = partner < 0 ? 0 : isIn[this.model.termOf[partner]];
      key = 2 * key + isHeld;
      if (isHeld) columns[count++] = partner;
    }
    const at = key * MOST_PARTNERS;
    if (Number.isNaN(this.regressions[at])) this.regressions.set(this.regress([...columns.subarray(0, count)]), at);
    steps[0] = 1;
    for (let i = 1; i < count; i++) steps[i] = -this.regressions[at + i - 1];
    return count;
  }

  /** Of the first on the others, and then zeros. */
  private regress(listed: number[]): Float64Array {
    const [ofFirst, ...ofOthers] = listed.map((column) => this.precisionOf(column, listed));
    const slopes = new Float64Array(MOST_PARTNERS);
    if (!this.factor.factor(ofOthers.length, (i, j) => ofOthers[i][j + 1])) return slopes;
    slopes.set(ofFirst.subarray(1));
    this.factor.solve(slopes);
    return slopes;
  }

  /** The entries of the posterior's precision between a column and the others. */
  private precisionOf(column: number, others: number[]): Float64Array {
    const { listed, entries } = this;
    listed.set(others);
    this.quadratic.cross(column, listed, others.length, 1, entries);
    if (others.includes(column)) entries[others.indexOf(column)] += this.ridge[column];
    return entries.slice(0, others.length);
  }
}
