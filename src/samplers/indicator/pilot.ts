/** What the conventional samplers learn, once: the coefficients' moments in a pilot run of the full model. */
import { RunningCovariance } from "../../math/moments.js";
import type { RegressionModel } from "../../models/regression/model.js";
import type { Context } from "../sampler.js";
import { approximateFullModel } from "./full-model.js";
import { Moments } from "./moments.js";
import { IndicatorMoves } from "./moves.js";
import { standardScale } from "./problem.js";

export class Pilot {
  /** Until the run ends, `moments` hold the normal approximation, which shapes the pilot's own random walk. */
  readonly state: { moments: Moments; moves: IndicatorMoves; draws: RunningCovariance };

  constructor(
    private readonly model: RegressionModel,
    context: Context,
    readonly length: number,
  ) {
    const { width } = model.design;
    const moments = new Moments(width);
    this.state = { moments, moves: new IndicatorMoves(model, context, moments), draws: new RunningCovariance(width) };
  }

  get isDone(): boolean {
    return this.state.draws.state.count === this.length;
  }

  /** Returns an estimate of the noise variance. */
  start(): number {
    const noiseVariance = approximateFullModel(this.model, this.state.moments);
    this.state.moves.start(this.model.free, noiseVariance);
    return noiseVariance;
  }

  advance(steps: number): void {
    const { moves, draws } = this.state;
    for (let step = 0; step < steps && !this.isDone; step++) {
      moves.renewCoefficients(standardScale(draws.size));
      draws.add(moves.fit.selection.state.coefficients);
      if (this.isDone) this.conclude();
    }
  }

  /** The normal approximation counts as one draw, so that even a pilot shorter than p leaves Σ positive definite. */
  private conclude(): void {
    const { moments, draws } = this.state;
    moments.means.set(draws.state.mean);
    for (let i = 0; i < draws.size; i++) {
      for (let j = 0; j <= i; j++) {
        const products = (this.length - 1) * draws.covariance(i, j) + moments.covariance(i, j);
        moments.setCovariance(i, j, products / this.length);
      }
    }
  }
}
