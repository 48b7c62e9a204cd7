/** A rung's no-U-turn move under a fitted normal's metric, with its step size and its count of divergences. */
import type { Random } from "../../math/random.js";
import { copyPoint, type Point, type SmoothDensity, temperedLogDensity } from "../../models/density.js";
import type { FittedNormal } from "../../models/modes/fitted-normal.js";
import type { Context, Report } from "../sampler.js";
import { Rate, Tuned } from "../tuning.js";
import { KernelMetric, type Metric } from "./metric.js";
import { Nuts, type Phase, type Potential } from "./nuts.js";

/** Of the mean of exp(−|ΔH|) over whole steps. */
const TARGET_ACCURACY = 0.75;
/** In radians of a normal's orbit. Three such steps pass the half turn at which an orbit stops. */
const LONGEST_TURN = 1.35;

/** The density (prior × likelihood^t)^s × normal^(1 − s), which one chain's rungs take turns to set and to explore. */
export class Dynamics implements Potential {
  readonly nuts: Nuts;
  /** t and s */
  inverseTemperature: number = 1;
  posteriorShare: number = 1;
  readonly random: Random;
  private readonly gradient: Float64Array;
  private readonly kernels: KernelMetric;
  private metric: Metric;

  constructor(
    readonly density: SmoothDensity,
    public normal: FittedNormal,
    { random, arena }: Context,
    readonly isNearNormal: boolean = false,
  ) {
    this.random = random;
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
    for (let i = 0; i < z.length; i++) {
      phase.logDensity -= 0.5 * (1 - posteriorShare) * z[i] * z[i];
      slope[i] = posteriorShare * slope[i] - (1 - posteriorShare) * z[i];
    }
  }

  private enter({ coordinates }: Point): void {
    this.metric = this.kernels.of(this.normal);
    this.normal.whiten(coordinates, this.nuts.current.z);
  }
}

export class HamiltonianMove {
  readonly state: { stepSize: Tuned; accuracy: Rate; divergences: number; nonFiniteProposals: number };

  constructor(private readonly dynamics: Dynamics) {
    const { isNearNormal, density } = dynamics;
    const stepSize = isNearNormal ? new Tuned(1, 1e-12, LONGEST_TURN) : new Tuned(density.dimension ** -0.25, 1e-12, 2);
    this.state = { stepSize, accuracy: new Rate(), divergences: 0, nonFiniteProposals: 0 };
  }

  /** Returns the phase at which the point now is, which holds until the next move of any rung. */
  move(point: Point, learning: boolean): Phase {
    const { state, dynamics } = this;
    const { nuts } = dynamics;
    dynamics.orbit(point, state.stepSize.value);
    // Rounding on the way to z and back can carry a point at the very edge of the support over it.
    if (nuts.current.logDensity > -Infinity) copyPoint(point, nuts.current);
    if (nuts.stop === "wall") state.nonFiniteProposals++;
    if (learning) state.stepSize.learn(nuts.accuracy - TARGET_ACCURACY);
    else state.accuracy.add(nuts.accuracy);
    if (!learning && nuts.stop === "diverged") state.divergences++;
    return nuts.current;
  }

  report(): Report {
    const { stepSize, accuracy, divergences, nonFiniteProposals } = this.state;
    return { acceptance: accuracy.value, adaptation: { stepSize: stepSize.value }, divergences, nonFiniteProposals };
  }
}
