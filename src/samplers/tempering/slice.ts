/** Explores any density by slice sampling (Neal 2003), by turns along the coordinates and along axes that it learns. */
import type { Random } from "../../math/random.js";
import { range } from "../../math/statistics.js";
import { copyPoint, type Density, isPossible, newPoint, type Point, temperedLogDensity } from "../../models/density.js";
import type { Observation } from "../../models/observation.js";
import type { Explorer } from "../explorer.js";
import type { Context, Report } from "../sampler.js";
import { Tuned } from "../tuning.js";
import { Axes } from "./axes.js";
import { Landmarks } from "./landmarks.js";

/** Widths are tuned so that the first point tried lies in the slice this often. */
const FIRST_TRY_RATE = 0.4;
/** In standard deviations along a learnt axis: the width that gives that rate on a normal density. */
const AXIS_WIDTH = 6;
const WIDTH_RANGE = [1e-100, 1e100] as const;
/** Each miss about halves the interval, so this many cover any scale that rounding can tell apart. */
const MOST_MISSES = 200;
const MOST_PRIOR_DRAWS = 50;
const JUMPS = 2;
/** In more dimensions a kernel density of so few points is too rough to propose from. */
const MOST_JUMPING_DIMENSIONS = 12;

export class SliceExplorer implements Explorer {
  readonly state: {
    point: Point;
    axes: Axes;
    landmarks?: Landmarks;
    coordinateWidths: Tuned[];
    axisWidths: Tuned[];
    sweeps: number;
    nonFiniteProposals: number;
  };
  readonly priorSearch: { draws: number; found: number } = { draws: 0, found: 0 };
  private readonly trial: Point;
  private readonly random: Random;
  private readonly units: Float64Array[];

  constructor(
    private readonly density: Density,
    private readonly context: Context,
  ) {
    const { dimension } = density;
    const widths = (): Tuned[] => range(dimension).map(() => new Tuned(AXIS_WIDTH, ...WIDTH_RANGE));
    const axes = new Axes(dimension);
    this.state = {
      point: newPoint(dimension),
      axes,
      ...(dimension <= MOST_JUMPING_DIMENSIONS && { landmarks: new Landmarks(dimension) }),
      coordinateWidths: widths(),
      axisWidths: widths(),
      sweeps: 0,
      nonFiniteProposals: 0,
    };
    this.trial = newPoint(dimension);
    this.random = context.random;
    this.units = axes.state.directions.map((direction) => direction.slice());
  }

  get logLikelihood(): number {
    return this.state.point.logLikelihood;
  }

  start(): void {
    this.density.start(this.state.point, this.random, this.context.chain);
  }

  /** The axes undo correlation within a mode. The coordinates serve where the spread between modes has misled them. */
  explore(inverseTemperature: number, learning: boolean): void {
    if (inverseTemperature === 0 && this.redraw()) return;
    const { state } = this;
    if (state.landmarks?.isReady) this.jump(state.landmarks, inverseTemperature);
    const onAxes = state.sweeps++ % 2 === 1;
    const directions = onAxes ? state.axes.state.directions : this.units;
    const widths = onAxes ? state.axisWidths : state.coordinateWidths;
    for (let j = 0; j < directions.length; j++) {
      const misses = this.slide(directions[j], widths[j].value, inverseTemperature);
      if (learning) widths[j].learn(Number(misses === 0) - FIRST_TRY_RATE);
    }
    if (!learning) return;
    state.axes.add(state.point.coordinates);
    state.landmarks?.offer(state.point.coordinates);
  }

  retune(): void {
    const { axes, landmarks, axisWidths, coordinateWidths } = this.state;
    landmarks?.retune();
    if (axes.retune()) for (const width of axisWidths) width.state.value = AXIS_WIDTH;
    for (const width of [...axisWidths, ...coordinateWidths]) width.reopen();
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

  /** As t falls to 0, the tempered posterior becomes the prior cut to where the likelihood is positive. */
  private redraw(): boolean {
    const { trial, priorSearch } = this;
    priorSearch.found = 0;
    for (priorSearch.draws = 0; priorSearch.draws < MOST_PRIOR_DRAWS && !priorSearch.found; priorSearch.draws++) {
      this.density.drawPrior(trial, this.random);
      if (isPossible(trial)) priorSearch.found = 1;
      else this.state.nonFiniteProposals++;
    }
    if (priorSearch.found) copyPoint(this.state.point, trial);
    return priorSearch.found > 0;
  }

  /** Independence proposals, judged by the ratio of the target to the proposal's density. */
  private jump(landmarks: Landmarks, inverseTemperature: number): void {
    const { random, trial } = this;
    const { point } = this.state;
    let logWeight = temperedLogDensity(point, inverseTemperature) - landmarks.logDensity(point.coordinates);
    for (let jumps = 0; jumps < JUMPS; jumps++) {
      landmarks.draw(trial.coordinates, random);
      this.density.evaluate(trial);
      if (!isPossible(trial)) this.state.nonFiniteProposals++;
      const proposed = temperedLogDensity(trial, inverseTemperature) - landmarks.logDensity(trial.coordinates);
      if (!random.accepts(proposed - logWeight)) continue;
      copyPoint(point, trial);
      logWeight = proposed;
    }
  }

  /** Places an interval at random about the point, and shrinks it at each miss. Returns the number of misses. */
  private slide(direction: Float64Array, width: number, inverseTemperature: number): number {
    const { random, trial } = this;
    const { point } = this.state;
    const level = temperedLogDensity(point, inverseTemperature) + Math.log(random.uniform());
    let from = -width * random.uniform();
    let to = from + width;
    for (let misses = 0; misses < MOST_MISSES; misses++) {
      const step = from + (to - from) * random.uniform();
      for (let j = 0; j < direction.length; j++) trial.coordinates[j] = point.coordinates[j] + step * direction[j];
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
