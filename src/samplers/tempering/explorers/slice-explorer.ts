/**
 * Slice sampling with shrinkage (Neal 2003, figure 5), by turns along the coordinates and along learnt axes. A level is
 * drawn uniformly below π(x), and points are drawn from a shrinking interval about x until one lies above it. No
 * acceptance step is needed.
 */
import type { Random } from "../../../math/random.js";
import { range } from "../../../math/statistics.js";
import {
  copyPoint,
  type Density,
  isPossible,
  newPoint,
  type Point,
  temperedLogDensity,
} from "../../../models/density.js";
import type { Observation } from "../../../models/observation.js";
import type { Explorer } from "../../explorer.js";
import type { Context, Report } from "../../sampler.js";
import { Tuned } from "../../tuning.js";
import { Axes } from "./axes.js";
import { flipSwitches } from "./flips.js";
import { KernelDensity } from "./kernel-density.js";
import type { ModeJump } from "./mode-jump.js";
import { drawFromReference } from "./reference-draw.js";

/** Widths are tuned so that the first point tried lies in the slice this often. */
const FIRST_TRY_RATE = 0.4;
/** In standard deviations along a learnt axis: the width that gives that rate on a normal density. */
const AXIS_WIDTH = 6;
const WIDTH_RANGE = [1e-100, 1e100] as const;
/** Each miss about halves the interval, so this many cover any scale that rounding can tell apart. */
const MOST_MISSES = 200;
/** Axes take memory in proportion to the square of the dimension. */
const MOST_AXES = 128;
/** A move slides along fewer directions than there are if it would otherwise take over this many nanoseconds. */
const LONGEST_MOVE = 1e8;
const EVALUATIONS_PER_SLIDE = 5;
const JUMPS = 2;
/** In more dimensions a kernel density of so few points is too rough to propose from. */
const MOST_JUMPING_DIMENSIONS = 12;

export class SliceExplorer implements Explorer {
  readonly state: {
    point: Point;
    axes?: Axes;
    kernelDensity?: KernelDensity;
    coordinateWidths: Tuned[];
    axisWidths: Tuned[];
    slides: number;
    isRetuneDue: boolean;
    nonFiniteProposals: number;
  };
  readonly priorSearch: { draws: number; found: number } = { draws: 0, found: 0 };
  private readonly trial: Point;
  private readonly random: Random;
  private readonly slidesPerMove: number;
  /** The coordinates that are no switches, and room for their values. */
  private readonly sliced: number[];
  private readonly position: Float64Array;

  constructor(
    private readonly density: Density,
    private readonly context: Context,
    private readonly modeJump?: ModeJump,
    private readonly startsAtMode: boolean = false,
  ) {
    const switches = new Set(density.switches);
    this.sliced = range(density.dimension).filter((j) => !switches.has(j));
    const dimension = this.sliced.length;
    this.position = new Float64Array(dimension);
    const widths = (): Tuned[] => range(dimension).map(() => new Tuned(AXIS_WIDTH, ...WIDTH_RANGE));
    this.state = {
      point: newPoint(density.dimension),
      ...(dimension > 0 && dimension <= MOST_AXES && { axes: new Axes(dimension) }),
      ...(dimension <= MOST_JUMPING_DIMENSIONS &&
        switches.size === 0 && { kernelDensity: new KernelDensity(dimension) }),
      coordinateWidths: widths(),
      axisWidths: dimension <= MOST_AXES ? widths() : [],
      slides: 0,
      isRetuneDue: false,
      nonFiniteProposals: 0,
    };
    this.trial = newPoint(density.dimension);
    this.random = context.random;
    const affordable = Math.ceil(LONGEST_MOVE / (EVALUATIONS_PER_SLIDE * density.nanoseconds));
    this.slidesPerMove = Math.min(dimension, affordable);
  }

  get logLikelihood(): number {
    return this.state.point.logLikelihood;
  }

  start(): void {
    if (this.startsAtMode && this.modeJump) this.modeJump.start(this.state.point);
    else this.density.start(this.state.point, this.random, this.context.chain);
  }

  /** The axes undo correlation within a mode. The coordinates serve where the spread between modes has misled them. */
  explore(inverseTemperature: number, learning: boolean): void {
    if (inverseTemperature === 0 && this.drawPrior()) return;
    const { state, sliced, position } = this;
    const dimension = sliced.length;
    if (state.isRetuneDue) this.adopt();
    if (this.modeJump?.isDue()) this.modeJump.attempt(state.point, inverseTemperature);
    if (state.kernelDensity?.isReady) this.jump(state.kernelDensity, inverseTemperature);
    flipSwitches(this.density, state.point, inverseTemperature, this.random);
    for (let left = this.slidesPerMove; left > 0; left--) {
      const j = state.slides % dimension;
      const axis = state.slides >= dimension ? state.axes?.state.directions[j] : undefined;
      state.slides = (state.slides + 1) % (2 * dimension);
      const width = (axis ? state.axisWidths : state.coordinateWidths)[j];
      const misses = this.slide(axis ?? sliced[j], width.value, inverseTemperature);
      if (learning) width.learn(Number(misses === 0) - FIRST_TRY_RATE);
    }
    if (!learning) return;
    for (let j = 0; j < dimension; j++) position[j] = state.point.coordinates[sliced[j]];
    state.axes?.add(position);
    state.kernelDensity?.offer(state.point.coordinates);
  }

  /** The work waits for the rung's next move, since a ladder can pause between moves. */
  retune(): void {
    this.state.isRetuneDue = true;
  }

  exchange(other: this): void {
    const { point } = this.state;
    this.state.point = other.state.point;
    other.state.point = point;
  }

  observe(out: Observation): void {
    this.density.observe(this.state.point, out);
  }

  report(): Report {
    return { acceptance: Number.NaN, adaptation: {}, nonFiniteProposals: this.state.nonFiniteProposals };
  }

  private adopt(): void {
    const { axes, kernelDensity, axisWidths, coordinateWidths } = this.state;
    this.state.isRetuneDue = false;
    kernelDensity?.retune();
    if (axes?.retune()) for (const width of axisWidths) width.state.value = AXIS_WIDTH;
    for (const width of [...axisWidths, ...coordinateWidths]) width.reopen();
  }

  private drawPrior(): boolean {
    const { state, trial, priorSearch } = this;
    const isFound = drawFromReference(
      state.point,
      trial,
      () => this.density.drawPrior(trial, this.random),
      priorSearch,
    );
    state.nonFiniteProposals += priorSearch.draws - priorSearch.found;
    return isFound;
  }

  /** Independence proposals from q (Tierney 1994): α = π(x′) q(x) / (π(x) q(x′)). */
  private jump(kernelDensity: KernelDensity, inverseTemperature: number): void {
    const { random, trial } = this;
    const { point } = this.state;
    let logWeight = temperedLogDensity(point, inverseTemperature) - kernelDensity.logDensity(point.coordinates);
    for (let jumps = 0; jumps < JUMPS; jumps++) {
      kernelDensity.draw(trial.coordinates, random);
      this.density.evaluate(trial);
      if (!isPossible(trial)) this.state.nonFiniteProposals++;
      const proposed = temperedLogDensity(trial, inverseTemperature) - kernelDensity.logDensity(trial.coordinates);
      if (!random.accepts(proposed - logWeight)) continue;
      copyPoint(point, trial);
      logWeight = proposed;
    }
  }

  /** Along an axis or a coordinate, shrinks a random interval about the point at each miss. Returns the misses. */
  private slide(direction: Float64Array | number, width: number, inverseTemperature: number): number {
    const { random, trial, sliced } = this;
    const { point } = this.state;
    const level = temperedLogDensity(point, inverseTemperature) + Math.log(random.uniform());
    let from = -width * random.uniform();
    let to = from + width;
    copyPoint(trial, point);
    for (let misses = 0; misses < MOST_MISSES; misses++) {
      const step = from + (to - from) * random.uniform();
      if (typeof direction === "number") trial.coordinates[direction] = point.coordinates[direction] + step;
      else
        for (let j = 0; j < direction.length; j++)
          trial.coordinates[sliced[j]] = point.coordinates[sliced[j]] + step * direction[j];
      this.density.evaluate(trial);
      if (temperedLogDensity(trial, inverseTemperature) >= level) {
        copyPoint(point, trial);
        return misses;
      }
      if (!isPossible(trial)) this.state.nonFiniteProposals++;
      if (step < 0) from = step;
      else to = step;
    }
    return MOST_MISSES;
  }
}
