/** Rao's score tests of what a fit leaves out. They hold with random effects, and where the family's variance is wrong. */
import { paulsonDeviate } from "../../../data/advice/probe.js";
import { normalCumulative, normalQuantile } from "../../../math/cumulative.js";
import { addScaled, dot } from "../../../math/kernels/vector-ops.js";
import { Random } from "../../../math/random.js";
import { innerProduct, mean, quantileOfSorted, range, sum, sumOfSquares } from "../../../math/statistics.js";
import { addEffects, type Effects, sumsByGroup } from "./effects.js";
import type { Linearised } from "./quick-fit.js";
import { addTo, effort, times } from "./vectors.js";

/** The chance of a false alarm from one check, over all that it tries. */
const LEVEL = 0.003;
const REPLICATES = 24;
/** No check has so low a bound, so a test need not be refined below it. */
const IDLE_DEVIATE = 1;

/** The normal deviate that the best of so many tries must pass. */
export function criticalDeviate(tries: number, level: number = LEVEL): number {
  return -normalQuantile(level / Math.max(1, tries));
}

/** The cube root of a χ² is nearly normal (Wilson and Hilferty 1931). */
export function deviateOf(statistic: number, freedom: number): number {
  const spread = 2 / (9 * freedom);
  return (Math.cbrt(statistic / freedom) - 1 + spread) / Math.sqrt(spread) || 0;
}

/**
 * For a ratio with the mean and variance of a χ² over its freedom, which cannot pass `most`, as in small groups whose
 * signs all agree. It is taken to be a multiple of a beta variable.
 */
function boundedDeviate(ratio: number, freedom: number, most: number): number {
  const both = Math.max(1, (most - 1) * freedom - 2);
  const share = Math.min(0.99, ratio / most);
  return paulsonDeviate((share / (1 - share)) * (most - 1), Math.max(1, both / most), Math.max(1, both - both / most));
}

/** Such as "p = 0.0002". */
export function chanceOf(deviate: number): string {
  const chance = normalCumulative(-deviate);
  return chance < 1e-6 ? "p < 0.000001" : `p = ${Number(chance.toPrecision(1))}`;
}

export interface Test {
  deviate: number;
  /** About what the log-likelihood would gain, less the coefficients that it takes. */
  gain: number;
}

/** A column less what the model fits of it, and that times W. It holds until the next test. */
interface Direction {
  /** Among the columns that were given. */
  place: number;
  rest: Float64Array;
  weighted: Float64Array;
  information: number;
  column: Float64Array;
}

export class ScoreTests {
  readonly scores: Float64Array;
  readonly weights: Float64Array;
  /** The scores' variance, as a multiple of what the family says. */
  readonly dispersion: number;
  /** What each score's sd is taken to be. */
  private readonly sds: Float64Array;
  private drawn?: Float64Array[];
  private readonly vectors: Float64Array[] = [];

  /** `copies` are how many independent observations each row stands for. */
  constructor(
    readonly fitted: Linearised,
    private readonly copies: Float64Array,
  ) {
    this.scores = fitted.scores;
    this.weights = fitted.working.weights;
    const inflation = 1 / Math.max(0.05, 1 - fitted.freedom / sum(copies));
    this.sds = this.scores.map((score, i) => Math.abs(score) * Math.sqrt(inflation / copies[i]));
    this.dispersion = sumOfSquares(this.sds) / sum(this.weights);
  }

  /** Scores as they might be if the model were right: a wild bootstrap (Wu 1986), with new random effects. */
  get replicates(): Float64Array[] {
    const { working } = this.fitted;
    const random = new Random("replicates");
    this.drawn ??= range(REPLICATES).map(() => {
      const shifts = new Float64Array(this.sds.length);
      for (const [k, effects] of working.effects.entries()) {
        const sd = Math.sqrt(working.variances[k]);
        addEffects(
          shifts,
          effects,
          new Float64Array(effects.groups).map(() => sd * random.normal()),
        );
      }
      for (let i = 0; i < shifts.length; i++)
        shifts[i] = shifts[i] * this.weights[i] + (random.uniform() < 0.5 ? this.sds[i] : -this.sds[i]);
      return working.residual(shifts);
    });
    return this.drawn;
  }

  /**
   * For adding `columns` to a model that has `given` too. Each score is divided by the larger of its variances by the
   * model and by the sandwich. `explained` is Σ w Δη².
   */
  ofColumns(columns: Float64Array[], given: Float64Array[] = []): Test & { explained: number } {
    const all = this.directionsOf([...given, ...columns]);
    const [left, scale] = [this.vector(0), Math.max(1, this.dispersion)];
    left.set(this.scores);
    const added = all
      .map((direction) => ({ direction, score: remove(direction, left) }))
      .filter(({ direction }) => direction.place >= given.length);
    const explained = sum(added.map(({ direction, score }) => score ** 2 / direction.information / scale));
    const [gain, byModel] = [explained / 2 - added.length, added.length > 0 ? deviateOf(explained, added.length) : 0];
    if (byModel < IDLE_DEVIATE) return { deviate: byModel, explained, gain };
    const inflation = 1 / Math.max(0.05, 1 - (this.fitted.freedom + all.length) / sum(this.copies));
    const squares = added.map(({ direction, score }) => {
      const { information, rest, weighted } = direction;
      const sandwich = information - dot(rest, weighted) + inflation * this.meatOf(direction, left);
      return score ** 2 / Math.max(information * scale, sandwich);
    });
    return { deviate: deviateOf(sum(squares), added.length), explained, gain };
  }

  /**
   * For a variance component (Lin 1997): Q = Σ c (Zᵀs)², against its mean in the replicates, with Satterthwaite's degrees
   * of freedom. The weights c keep the best-measured groups from deciding it alone. `variance` is the effects', by moments.
   */
  ofEffects(effects: Effects, given: Float64Array[] = []): Test & { ratio: number; variance: number } {
    const directions = this.directionsOf(given);
    const squaresOf = (scores: Float64Array): Float64Array => {
      const sums = sumsByGroup(effects, this.without(directions, scores));
      return times(sums, sums, sums);
    };
    const [seen, expected] = [squaresOf(this.scores), new Float64Array(effects.groups)];
    for (const scores of this.replicates) addTo(expected, squaresOf(scores), 1 / REPLICATES);
    effort.spent += 4 * REPLICATES * this.scores.length;
    const sds = effects.z ? times(this.sds, effects.z) : this.sds;
    const [own, groups] = [times(sds, sds), { ...effects, z: undefined }];
    const [sizes, fourths] = [sumsByGroup(groups, own), sumsByGroup(groups, times(own, own))];
    const usual = quantileOfSorted(sizes.toSorted(), 0.5) + mean(sizes) / 10;
    const c = sizes.map((size) => 1 / (size + usual));
    const [total, weighted] = [sum(expected), times(c, expected)];
    const ratio = innerProduct(c, seen) / sum(weighted);
    // Each row's own square is in the replicates too, so only the products of different rows vary.
    const ofProducts = 1 - innerProduct(times(c, c), fourths) / sumOfSquares(times(c, sizes));
    const freedom =
      Math.max(1, sum(weighted) ** 2 / sumOfSquares(weighted) - 1 - directions.length) / Math.max(0.5, ofProducts);
    const reach = sumsByGroup(groups, sds.map(Math.abs));
    const most = Math.max(2, innerProduct(c, times(reach, reach)) / sum(weighted));
    // Where the model already fits these effects, all that is left is rounding.
    const information = effects.z ? innerProduct(times(this.weights, effects.z), effects.z) : sum(this.weights);
    const isLeft = total > 0.02 * information * Math.min(1, this.dispersion);
    return {
      deviate: isLeft ? boundedDeviate(ratio, freedom, most) : 0,
      gain: (freedom * (ratio - 1 - Math.log(ratio))) / 2,
      ratio,
      variance: ((ratio - 1) * sum(weighted) * Math.max(1, this.dispersion) ** 2) / innerProduct(weighted, expected),
    };
  }

  /** Σ (x s)², with each score enlarged for its row's leverage, as in HC3. */
  private meatOf({ rest, weighted, information }: Direction, scores: Float64Array): number {
    const { copies } = this;
    let total = 0;
    for (let i = 0; i < copies.length; i++) {
      const term = (rest[i] * scores[i]) / Math.max(0.05, 1 - (rest[i] * weighted[i]) / information / copies[i]);
      total += (term * term) / copies[i];
    }
    return total;
  }

  private vector(place: number): Float64Array {
    this.vectors[place] ??= this.fitted.working.vector();
    return this.vectors[place];
  }

  /** Gram-Schmidt. A column that the model or the earlier ones hold has no direction. */
  private directionsOf(columns: Float64Array[]): Direction[] {
    const { working } = this.fitted;
    const directions: Direction[] = [];
    for (const [place, values] of columns.entries()) {
      const [column, rest, weighted] = [1, 2, 3].map((part) => this.vector(3 * directions.length + part));
      column.set(values);
      const whole = working.unfitted(rest, column, weighted);
      for (const each of directions) addScaled(rest, rest, each.rest, -dot(column, each.weighted) / each.information);
      const information = dot(weighted, rest);
      working.weigh(weighted, rest);
      if (dot(weighted, rest) > 1e-5 * whole && information > 0)
        directions.push({ place, column, rest, weighted, information });
    }
    return directions;
  }

  /** What is left of scores once the directions have been fitted too. */
  private without(directions: Direction[], scores: Float64Array): Float64Array {
    if (directions.length === 0) return scores;
    const left = this.vector(0);
    left.set(scores);
    for (const direction of directions) remove(direction, left);
    return left.subarray(0, scores.length);
  }
}

/** Fits a direction to the scores, in place, and returns its score. */
function remove({ column, weighted, information }: Direction, scores: Float64Array): number {
  const score = dot(column, scores);
  addScaled(scores, scores, weighted, -score / information);
  return score;
}
