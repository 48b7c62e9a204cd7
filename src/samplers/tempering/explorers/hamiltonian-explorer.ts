/** A rung that makes mode jumps (mode-jump.ts) and no-U-turn moves (nuts.ts), under a metric that it learns for itself. */
import { newPoint, type Point } from "../../../models/density.js";
import { FittedNormal } from "../../../models/modes/fitted-normal.js";
import type { Mode } from "../../../models/modes/mode-set.js";
import type { Observation } from "../../../models/observation.js";
import type { Explorer } from "../../explorer.js";
import { FisherFit } from "../../hamiltonian/fisher-fit.js";
import { type Dynamics, HamiltonianMove } from "../../hamiltonian/hamiltonian-move.js";
import type { Report } from "../../sampler.js";
import type { ModeJump } from "./mode-jump.js";
import { drawFromReference } from "./reference-draw.js";

export class HamiltonianExplorer implements Explorer {
  readonly state: { point: Point; normal: FittedNormal; fit: FisherFit; isRetuneDue: boolean; move: HamiltonianMove };
  readonly priorSearch: { draws: number; found: number } = { draws: 0, found: 0 };
  private readonly trial: Point;

  /** The normal of `mode` is the first metric. */
  constructor(
    private readonly dynamics: Dynamics,
    private readonly jump: ModeJump,
    mode: Mode,
  ) {
    const { density, normal } = dynamics;
    this.state = {
      point: newPoint(density.dimension),
      normal: new FittedNormal(normal.pattern, mode),
      fit: new FisherFit(normal.pattern),
      isRetuneDue: false,
      move: new HamiltonianMove(dynamics),
    };
    this.trial = newPoint(density.dimension);
  }

  get logLikelihood(): number {
    return this.state.point.logLikelihood;
  }

  start(): void {
    this.jump.start(this.state.point);
  }

  explore(inverseTemperature: number, learning: boolean): void {
    const { dynamics, state, trial } = this;
    const drawPrior = (): void => dynamics.density.drawPrior(trial, dynamics.random);
    if (inverseTemperature === 0 && drawFromReference(state.point, trial, drawPrior, this.priorSearch)) return;
    if (state.isRetuneDue && state.fit.correct(state.normal)) state.move.retune();
    state.isRetuneDue = false;
    if (this.jump.isDue()) this.jump.attempt(state.point, inverseTemperature);
    dynamics.normal = state.normal;
    dynamics.inverseTemperature = inverseTemperature;
    const { z, slope } = state.move.move(state.point, learning);
    if (learning) state.fit.add(z, slope);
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
    this.dynamics.density.observe(this.state.point, out);
  }

  report(): Report {
    return this.state.move.report();
  }
}
