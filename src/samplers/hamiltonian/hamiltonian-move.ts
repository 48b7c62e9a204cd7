/** A rung's no-U-turn move under a fitted normal's metric, with its step size and its count of divergences. */
import type { Random } from "../../math/random.js";
import { copyPoint, type Point, type SmoothDensity, temperedLogDensity } from "../../models/density.js";
import type { FittedNormal } from "../../models/modes/fitted-normal.js";
import type { Context, Report } from "../sampler.js";
import { Rate, Tuned } from "../tuning.js";
import { KernelMetric, type Metric } from "./metric.js";
import { Nuts, type Phase, type Potential } from "./nuts.js";
import { Reference } from "./reference.js";

/** Of the mean of exp(−|ΔH|) over whole steps. */
const TARGET_ACCURACY = 0.75;
/** In radians of a normal's orbit. Three such steps pass the half turn at which an orbit stops. */
const LONGEST_TURN = 1.35;
/** A density is near a standard normal while the mean square of z + ∂ log p / ∂z is under this. */
const MOST_MISFIT = 0.1;

/** The density (prior × likelihood^t)^s × reference^(1 − s), which one chain's rungs take turns to set and to explore. */
export class Dynamics implements Potential {
  readonly nuts: Nuts;
  readonly reference: Reference;
  /** t and s */
  inverseTemperature: number = 1;
  posteriorShare: number = 1;
  isNearNormal: boolean = false;
  readonly random: Random;
  private readonly gradient: Float64Array;
  private readonly kernels: KernelMetric;
  private metric: Metric;

  constructor(
    readonly density: SmoothDensity,
    public normal: FittedNormal,
    { random, arena }: Context,
  ) {
    this.random = random;
    this.reference = new Reference(normal.pattern.leading, density.dimension);
    this.kernels = new KernelMetric(normal, arena);
    this.metric = normal;
    this.nuts = new Nuts(density.dimension, density.nanoseconds + normal.nanoseconds, random);
    this.gradient = new Float64Array(density.dimension);
  }

  /** Runs one orbit from the point, and leaves its draw in `nuts.current`. */
  orbit(point: Point, stepSize: number): void {
    this.enter(point);
    this.nuts.move(this, stepSize);
  }

  /** The point's z and slope, which hold until the next orbit. */
  phaseAt(point: Point): Phase {
    this.enter(point);
    this.update(this.nuts.current);
    return this.nuts.current;
  }

  update(phase: Phase): void {
    const { metric, gradient, inverseTemperature, posteriorShare } = this;
    const { z, slope } = phase;
    metric.place(z, phase.coordinates);
    this.density.differentiate(phase, inverseTemperature, gradient);
    metric.pullBack(gradient, slope);
    phase.logDensity = posteriorShare * temperedLogDensity(phase, inverseTemperature);
    if (posteriorShare === 1) return;
    const { reference } = this;
    phase.logDensity += (1 - posteriorShare) * reference.logDensity(z);
    for (let i = 0; i < z.length; i++)
      slope[i] = posteriorShare * slope[i] + (1 - posteriorShare) * reference.slopeAt(i, z[i]);
  }

  private enter({ coordinates }: Point): void {
    this.metric = this.kernels.of(this.normal);
    this.normal.whiten(coordinates, this.nuts.current.z);
  }
}

export class HamiltonianMove {
  readonly state: {
    stepSize: Tuned;
    accuracy: Rate;
    misfit: Rate;
    isNearNormal: boolean;
    divergences: number;
    nonFiniteProposals: number;
  };

  constructor(private readonly dynamics: Dynamics) {
    this.state = {
      stepSize: new Tuned(dynamics.density.dimension ** -0.25, 1e-12, 2),
      accuracy: new Rate(),
      misfit: new Rate(),
      isNearNormal: false,
      divergences: 0,
      nonFiniteProposals: 0,
    };
  }

  /** Returns the phase at which the point now is, which holds until the next move of any rung. */
  move(point: Point, learning: boolean): Phase {
    const { state, dynamics } = this;
    const { nuts } = dynamics;
    dynamics.isNearNormal = state.isNearNormal;
    dynamics.orbit(point, this.stepSize);
    // Rounding on the way to z and back can carry a point at the very edge of the support over it.
    if (nuts.current.logDensity > -Infinity) copyPoint(point, nuts.current);
    if (nuts.stop === "wall") state.nonFiniteProposals++;
    if (learning) {
      state.stepSize.learn(nuts.accuracy - TARGET_ACCURACY);
      state.misfit.add(misfitAt(nuts.current));
    } else {
      state.accuracy.add(nuts.accuracy);
      if (nuts.stop === "diverged") state.divergences++;
    }
    return nuts.current;
  }

  /** For when the metric has changed. */
  retune(): void {
    const { state } = this;
    if (state.misfit.state.count > 0) state.isNearNormal = state.misfit.value < MOST_MISFIT;
    state.misfit.reset();
    state.stepSize.reopen();
  }

  report(): Report {
    const { accuracy, divergences, nonFiniteProposals } = this.state;
    return { acceptance: accuracy.value, adaptation: { stepSize: this.stepSize }, divergences, nonFiniteProposals };
  }

  private get stepSize(): number {
    const { stepSize, isNearNormal } = this.state;
    return isNearNormal ? Math.min(LONGEST_TURN, stepSize.value) : stepSize.value;
  }
}

/** It is at most 1, so that one far draw cannot decide a window. */
function misfitAt({ z, slope }: Phase): number {
  let squares = 0;
  for (let i = 0; i < z.length; i++) squares += (z[i] + slope[i]) ** 2;
  return Math.min(1, squares / z.length);
}
