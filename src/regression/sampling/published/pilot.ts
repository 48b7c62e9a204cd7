/** What the conventional samplers learn, once: the coefficients' moments in a pilot run of the full model. */
import { RunningCovariance } from "../../../math/running-covariance.js";
import type { Context } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import { approximateFullModel } from "./full-model.js";
import { IndicatorMoves } from "./indicator-moves.js";
import { Moments } from "./moments.js";
import { standardScale } from "./sizing.js";

/** A chain can pause only between iterations, so one iteration takes at most this many of the pilot's steps. */
const FASTEST_PACE = 100;

/** The length of a warm-up whose first half has room for the pilot, and whose second is at least the burn-in. */
export function warmupWithPilot(pilotIterations: number, burnIn: number): number {
  return pilotIterations === 0 ? burnIn : 2 * Math.max(burnIn, Math.ceil(pilotIterations / FASTEST_PACE));
}

export class Pilot {
  /** Until the run ends, `moments` hold the normal approximation, which shapes the pilot's own random walk. */
  readonly state: { moments: Moments; moves: IndicatorMoves; draws: RunningCovariance };
  /** Less than was asked for, if the first half of warm-up has no room for that. */
  readonly length: number;
  private readonly pace: number;

  constructor(
    private readonly model: RegressionModel,
    context: Context,
    asked: number,
  ) {
    const room = Math.floor(context.warmup / 2);
    this.length = Math.min(asked, FASTEST_PACE * room);
    this.pace = Math.ceil(this.length / room);
    const { width } = model;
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

  advance(): void {
    const { moves, draws } = this.state;
    for (let step = 0; step < this.pace && !this.isDone; step++) {
      moves.renewParameters(true);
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
