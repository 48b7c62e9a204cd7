/** The modes found so far. Each is a local maximum of the log density, and is weighed by Laplace's method. */
import type { Random } from "../../math/random.js";
import { isPossible, newPoint, type Point, type SmoothDensity, temperedLogDensity } from "../density.js";
import { FittedNormal, type NormalState, type Pattern } from "./fitted-normal.js";
import { firstCurvatures, type Laplace, laplaceAt } from "./laplace.js";
import { Lbfgs } from "./lbfgs.js";
import type { Parametrisation } from "./marginal-ascent.js";

/** A density, as a search for its modes needs it. */
export interface SearchableDensity extends SmoothDensity {
  /** Moves the point to a random start that owes nothing to the modes already found. */
  disperse(point: Point, random: Random): void;
  /** Roughly how many gradients that takes, if more than one. */
  readonly gradientsPerStart?: number;
  /** Of points that are the same by symmetry, moves to the one that stands for all. */
  relabel?(point: Point): void;
}

/** A mode as it is stored: the normal of Laplace's approximation. */
export type Mode = NormalState;

export interface Maximum extends Pick<Laplace, "normal" | "curvatures" | "isPeak"> {
  point: Point;
  hasConverged: boolean;
  /** Set if a hierarchy's coordinates were fitted to it, and converged too. */
  isCentred?: boolean;
  /** How many independent starts led to it. */
  hits: number;
}

/** A mode is a rival of the largest one if it has 10⁻⁵ of that one's mass. */
export const LOG_LEAST_SHARE = Math.log(1e-5);
export const MOST_STEPS = 300;
const MOST_MODES = 16;
/** The last maximisation may overrun the budget by this many gradients. */
const LAST_GRADIENTS = 30;
/** Rounds of `refine`, and how many are allowed while each still raises the log density by 1. */
const ROUNDS = { usual: 8, most: 30 };
/** An optimiser may merely have stalled, so the first few that end far too low to matter are refined all the same. */
const CHECKED_MISSES = 8;
/** Two points share a mode unless the log density falls `depth` below both at one of these shares of the way between. */
const VALLEY = { depth: 1, places: [0.5, 0.25, 0.75, 0.1, 0.9, 0.03, 0.97] };

export const logDensityOf = (point: Point): number => temperedLogDensity(point, 1);
/** Laplace's estimate: log p(μ) + log |L| + ½ d log 2π. */
export const logMassOf = ({ point, normal }: Maximum): number => logDensityOf(point) + normal.logVolume;

export class ModeSet {
  /** The one with most mass first. */
  maxima: Maximum[] = [];
  /** The independent starts that converged, and those of them that did not reach the largest mode. */
  starts: number = 0;
  misses: number = 0;
  readonly optimiser: Lbfgs;
  private readonly scratch: Point;

  /** `budget` is in the optimiser's nanoseconds. A hierarchy's `parametrisation` is fitted to the highest maximum. */
  constructor(
    readonly density: SearchableDensity,
    readonly pattern: Pattern,
    readonly random: Random,
    readonly budget: number,
    readonly parametrisation?: Parametrisation,
  ) {
    this.optimiser = new Lbfgs(density);
    this.scratch = newPoint(density.dimension);
  }

  get hasTime(): boolean {
    return this.optimiser.nanoseconds < this.budget;
  }

  /** The largest mode and its rivals. */
  get rivals(): Maximum[] {
    return this.maxima.filter((each) => logMassOf(each) > logMassOf(this.maxima[0]) + LOG_LEAST_SHARE);
  }

  /** Adds a mode that an earlier search found. 1 / Lⱼⱼ² stands in for each curvature. */
  recall(mode: Mode): void {
    const normal = new FittedNormal(this.pattern, mode);
    const point = { ...this.scratch, coordinates: mode.mean.slice() };
    this.measure(point);
    const curvatures = new Float64Array(normal.dimension);
    for (const [i, j] of this.pattern.order.entries()) curvatures[j] = mode.diagonal[i] ** -2;
    this.maxima.push({ point, normal, curvatures, isPeak: true, hasConverged: true, hits: 0 });
  }

  dispersedStart(): Point {
    const point = newPoint(this.density.dimension);
    this.density.disperse(point, this.random);
    this.optimiser.nanoseconds +=
      (this.density.gradientsPerStart ?? 1) * this.density.nanoseconds + 1000 + 100 * point.coordinates.length;
    return point;
  }

  /** Evaluates the point, and counts the work. */
  measure(point: Point): number {
    this.density.evaluate(point);
    this.optimiser.nanoseconds += this.density.nanoseconds / 2 + 100;
    return logDensityOf(point);
  }

  /** Maximises from the point, in the coordinates of `metric`, and records where that ends. */
  searchFrom(point: Point, isIndependent: boolean, metric: FittedNormal = this.maxima[0].normal): void {
    const [best] = this.maxima;
    this.density.evaluate(point);
    if (!isPossible(point)) return;
    const hasConverged = this.optimiser.maximise(point, metric, MOST_STEPS, this.budget);
    const gain = logDensityOf(point) - logDensityOf(best.point);
    if (!hasConverged && gain < 0) return;
    this.density.relabel?.(point);
    // To matter from further down, a mode would have to be e¹⁰ times as wide in each of ten directions.
    const reach = 10 * Math.min(point.coordinates.length, 10) - LOG_LEAST_SHARE;
    let mode = gain > reach && this.parametrisation ? this.restartAt(point) : this.modeOf(point);
    const isNew = mode
      ? logDensityOf(point) > logDensityOf(mode.point) + VALLEY.depth
      : gain > -reach || this.misses < CHECKED_MISSES;
    if (isNew) mode = this.add(point, gain > reach ? firstCurvatures(point) : best.curvatures, gain > -reach);
    if (!isIndependent || (isNew && !mode)) return;
    // An optimiser that stalled far below a maximum says nothing of where it would have ended.
    if (mode && logDensityOf(point) < logDensityOf(mode.point) - VALLEY.depth) return;
    this.starts++;
    if (mode) mode.hits++;
    if (mode !== this.maxima[0]) this.misses++;
  }

  /** Makes the point's mode the only one, and fits a hierarchy's coordinates to it. */
  restartAt(point: Point): Maximum & Laplace {
    const maximum = this.refine(point, firstCurvatures(point), this.parametrisation);
    this.maxima = [maximum];
    return maximum;
  }

  /** The hill-valley test (Ursem 1999). */
  private modeOf(point: Point): Maximum | undefined {
    const { scratch } = this;
    return this.maxima.find(({ point: known }) => {
      const floor = Math.min(logDensityOf(point), logDensityOf(known)) - VALLEY.depth;
      return VALLEY.places.every((share) => {
        for (const [j, x] of known.coordinates.entries())
          scratch.coordinates[j] = x + share * (point.coordinates[j] - x);
        return this.measure(scratch) > floor;
      });
    });
  }

  /** A low plateau has no width that Laplace's method could measure, so unless `isHigh` only a true peak is taken. */
  private add(point: Point, curvatures: Float64Array, isHigh: boolean): Maximum | undefined {
    const found = this.refine(point, curvatures);
    const same = this.modeOf(point);
    if (same && logDensityOf(same.point) >= logDensityOf(point)) return same;
    const isSound = found.hasConverged && (found.isPeak || isHigh);
    if (!isSound && logDensityOf(point) < logDensityOf(this.maxima[0].point)) return undefined;
    found.hits = same?.hits ?? 0;
    const others = this.maxima.filter((each) => each !== same);
    this.maxima = [...others, found].sort((a, b) => logMassOf(b) - logMassOf(a)).slice(0, MOST_MODES);
    return found;
  }

  /** Measures the Hessian and maximises under it by turns, until the point stays where it is. */
  private refine(point: Point, guess: Float64Array, parametrisation?: Parametrisation): Maximum & Laplace {
    const { optimiser, pattern, random, density } = this;
    let expected = guess;
    density.relabel?.(point);
    for (let round = 1; ; round++) {
      const usable = expected.map((h) => (h > 0 && h < Infinity ? h : 1));
      const laplace = laplaceAt(point, pattern, usable, optimiser, random);
      const { curvatures, normal } = laplace;
      const wasScaled = curvatures.every((h, j) => !(Math.abs(Math.log(Math.abs(h) / expected[j])) > 5));
      // A difference that was lost to rounding must be larger, and one that left the support smaller.
      expected = curvatures.map((h, j) => Math.abs(h) || expected[j] * (h === 0 ? 1e-10 : 100));
      const [before, hadTime] = [logDensityOf(point), this.hasTime];
      const deadline = Math.max(this.budget, optimiser.nanoseconds + LAST_GRADIENTS * density.nanoseconds);
      const hasConverged =
        optimiser.maximise(point, normal, MOST_STEPS / 3, deadline) && logDensityOf(point) < before + 0.05;
      density.relabel?.(point);
      normal.state.mean.set(point.coordinates);
      const found = { ...laplace, point, hasConverged, hits: 0 };
      if (!hadTime || round >= (logDensityOf(point) > before + 1 ? ROUNDS.most : ROUNDS.usual)) return found;
      const mayRecentre = round < ROUNDS.usual - 2;
      if (mayRecentre && parametrisation?.recentre(point, laplace.conditionalPrecisions())) continue;
      if (hasConverged && wasScaled) return { ...found, isCentred: mayRecentre };
    }
  }
}
