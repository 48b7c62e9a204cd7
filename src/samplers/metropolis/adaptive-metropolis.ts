/**
 * One Metropolis chain that learns its proposal's covariance Σ (Haario and others 2001; Araki 2013, chapter 2). It
 * proposes x′ from normal(x, scale² Σ), with α = π(x′) / π(x).
 */
import { range } from "../../math/statistics.js";
import { copyPoint, type Density, isPossible, newPoint, type Point, temperedLogDensity } from "../../models/density.js";
import type { Observation } from "../../models/observation.js";
import type { Context, Report, Sampler } from "../sampler.js";
import { acceptanceOf, Rate, Tuned } from "../tuning.js";

const TARGET_ACCEPTANCE = 0.234;
/** The first covariance, the identity, counts as this many draws. */
const FIRST_WEIGHT = 10;
/** At the target rate, so many refusals in a row have a chance of 3 × 10⁻¹². */
const STALL = 100;

export class AdaptiveMetropolis implements Sampler {
  readonly state: {
    point: Point;
    mean: Float64Array;
    /** The columns of the covariance's Cholesky factor. */
    factor: Float64Array[];
    scale: Tuned;
    acceptance: Rate;
    nonFiniteProposals: number;
    /** Since the chain last moved. */
    refusals: number;
    stalledIterations: number;
  };
  private readonly trial: Point;
  private readonly gaps: Float64Array;

  constructor(
    private readonly density: Density,
    private readonly context: Context,
  ) {
    const { dimension } = density;
    this.state = {
      point: newPoint(dimension),
      mean: new Float64Array(dimension),
      factor: range(dimension).map((j) => new Float64Array(dimension).fill(1, j, j + 1)),
      scale: new Tuned(2.38 / Math.sqrt(dimension), 1e-100, 1e100),
      acceptance: new Rate(),
      nonFiniteProposals: 0,
      refusals: 0,
      stalledIterations: 0,
    };
    this.trial = newPoint(dimension);
    this.gaps = new Float64Array(dimension);
  }

  start(): void {
    const { point, mean } = this.state;
    this.density.start(point, this.context.random, this.context.chain);
    mean.set(point.coordinates);
  }

  step(iteration: number): void {
    const { trial, state } = this;
    const { random, warmup } = this.context;
    const { point, factor, scale } = state;
    copyPoint(trial, point);
    for (let j = 0; j < factor.length; j++) {
      const length = scale.value * random.normal();
      for (let i = j; i < factor.length; i++) trial.coordinates[i] += length * factor[j][i];
    }
    this.density.evaluate(trial);
    if (!isPossible(trial)) state.nonFiniteProposals++;
    const acceptance = acceptanceOf(temperedLogDensity(trial, 1) - temperedLogDensity(point, 1));
    const moves = random.uniform() < acceptance;
    if (moves) copyPoint(point, trial);
    state.refusals = moves || iteration < warmup ? 0 : state.refusals + 1;
    if (state.refusals >= STALL) state.stalledIterations += state.refusals === STALL ? STALL : 1;
    if (iteration >= warmup) state.acceptance.add(acceptance);
    scale.learn(acceptance - TARGET_ACCEPTANCE);
    this.learn(1 / (FIRST_WEIGHT + iteration));
  }

  observe(out: Observation): void {
    this.density.observe(this.state.point, out);
  }

  report(): Report {
    const { acceptance, scale, nonFiniteProposals, stalledIterations } = this.state;
    return { acceptance: acceptance.value, adaptation: { scale: scale.value }, nonFiniteProposals, stalledIterations };
  }

  /** Σ ← Σ + rate ((x - μ)(x - μ)ᵀ - Σ), by rotations of its factor, which keep it positive definite. */
  private learn(rate: number): void {
    const { gaps } = this;
    const { point, mean, factor } = this.state;
    for (let j = 0; j < gaps.length; j++) {
      const gap = point.coordinates[j] - mean[j];
      mean[j] += rate * gap;
      gaps[j] = Math.sqrt(rate) * gap;
    }
    const kept = Math.sqrt(1 - rate);
    for (let j = 0; j < gaps.length; j++) {
      const column = factor[j];
      const radius = Math.sqrt((kept * column[j]) ** 2 + gaps[j] ** 2);
      const cosine = (kept * column[j]) / radius;
      const sine = gaps[j] / radius;
      for (let i = j; i < gaps.length; i++) {
        const entry = kept * column[i];
        column[i] = cosine * entry + sine * gaps[i];
        gaps[i] = cosine * gaps[i] - sine * entry;
      }
    }
  }
}
