/**
 * A rung between the posterior π and a reference q that is fitted to it, on π^t q^(1 − t) (Surjanovic, Syed, Bouchard-Côté
 * and Campbell 2022). To the ladder, q is the prior and π / q the likelihood, whose evidence is the model's own.
 *
 * Where q fits well, most swaps bring the posterior an independent draw for one evaluation. The rung then makes a
 * Hamiltonian move only now and then, to leave the places that q seldom proposes.
 */
import { clamp } from "../../../math/special.js";
import { newPoint, type Point, temperedLogDensity } from "../../../models/density.js";
import type { Mode } from "../../../models/modes/mode-set.js";
import type { Observation } from "../../../models/observation.js";
import type { Explorer } from "../../explorer.js";
import type { FisherFit } from "../../hamiltonian/fisher-fit.js";
import { type Dynamics, HamiltonianMove } from "../../hamiltonian/hamiltonian-move.js";
import type { Context, Report } from "../../sampler.js";
import { startNear } from "./mode-start.js";
import { drawFromReference } from "./reference-draw.js";

/** The share of iterations with a Hamiltonian move is this many times the share with no swap, or at least `least`. */
const MOVES = { perRefusal: 3, least: 0.25 };

export class NormalBridgeExplorer implements Explorer {
  /** `swaps` are those with the next hotter rung, and are counted with `iterations` since the last retuning. */
  readonly state: {
    point: Point;
    logRatio: number;
    move: HamiltonianMove;
    moveRate: number;
    swaps: number;
    iterations: number;
  };
  readonly priorSearch: { draws: number; found: number } = { draws: 0, found: 0 };
  private readonly trial: Point;
  private readonly z: Float64Array;

  /** All rungs share the normal of `dynamics`, which the posterior's rung learns through `fit`. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly fit: FisherFit,
    private readonly mode: Mode,
    private readonly context: Context,
  ) {
    const { dimension } = dynamics.density;
    const move = new HamiltonianMove(dynamics);
    this.state = { point: newPoint(dimension), logRatio: 0, move, moveRate: 1, swaps: 0, iterations: 0 };
    this.trial = newPoint(dimension);
    this.z = new Float64Array(dimension);
  }

  get logLikelihood(): number {
    return this.state.logRatio;
  }

  start(): void {
    const { density, normal } = this.dynamics;
    startNear(this.state.point, this.mode, normal.pattern, density, this.context);
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { dynamics, state } = this;
    state.iterations++;
    if (inverseTemperature === 0) {
      drawFromReference(state.point, this.trial, this.drawNormal, this.priorSearch);
      this.weigh();
      return;
    }
    dynamics.posteriorShare = inverseTemperature;
    const moved = dynamics.random.uniform() < state.moveRate ? state.move.move(state.point, learning) : undefined;
    if (moved) this.weigh();
    if (!learning || inverseTemperature < 1) return;
    const { z, slope } = moved ?? dynamics.phaseAt(state.point);
    this.fit.add(z, slope);
  }

  retune(inverseTemperature: number): void {
    const { state } = this;
    if (inverseTemperature === 1) this.fit.correct(this.dynamics.normal);
    state.move.retune();
    // One more refusal is counted than was seen, so that a short window proves little.
    state.moveRate = clamp(MOVES.perRefusal * (1 - state.swaps / (state.iterations + 1)), MOVES.least, 1);
    state.swaps = 0;
    state.iterations = 0;
    this.weigh();
  }

  exchange(other: this): void {
    const { point, logRatio } = this.state;
    this.state.swaps++;
    this.state.point = other.state.point;
    this.state.logRatio = other.state.logRatio;
    other.state.point = point;
    other.state.logRatio = logRatio;
  }

  observe(out: Observation): void {
    this.dynamics.density.observe(this.state.point, out);
  }

  report(): Report {
    return this.state.move.report();
  }

  private readonly drawNormal = (): void => {
    const { z, trial, dynamics } = this;
    dynamics.reference.draw(z, dynamics.random);
    dynamics.normal.place(z, trial.coordinates);
    dynamics.density.evaluate(trial);
  };

  /** log π − log q */
  private weigh(): void {
    const { state, z } = this;
    const { normal, reference } = this.dynamics;
    normal.whiten(state.point.coordinates, z);
    state.logRatio = temperedLogDensity(state.point, 1) - reference.logDensity(z) + normal.logDeterminant;
  }
}
