/** Adaptive indicator model selection: Algorithm 1 of Araki, Ikeda and Akaho (2015). It never stops learning. */
import type { Observation } from "../../models/observation.js";
import type { RegressionModel } from "../../models/regression/model.js";
import { type Context, Rate, type Report, type Sampler } from "../sampler.js";
import { Adaptation } from "./adaptation.js";
import { approximateFullModel } from "./full-model.js";
import { IndicatorMoves, randomHalf } from "./moves.js";
import { burnIn, bytesOfMatrices, type IndicatorKind, refuseWide } from "./problem.js";

export class AdaptiveIms implements Sampler {
  readonly state: { moves: IndicatorMoves; adaptation: Adaptation; acceptance: Rate };

  constructor(
    protected readonly model: RegressionModel,
    private readonly context: Context,
  ) {
    const adaptation = new Adaptation(model);
    const moves = new IndicatorMoves(model, context, adaptation.state.moments);
    this.state = { moves, adaptation, acceptance: new Rate() };
  }

  start(): void {
    const { moves, adaptation } = this.state;
    moves.start(this.startingTerms(), approximateFullModel(this.model, adaptation.state.moments));
  }

  step(iteration: number): void {
    const { moves, adaptation, acceptance } = this.state;
    moves.sweep(adaptation.state.moments);
    const accepted = moves.renewCoefficients(adaptation.state.scale);

    adaptation.learnMoments(moves.fit.selection);
    moves.coefficients.forget?.();
    if (Number.isNaN(accepted)) return;
    adaptation.learnScale(accepted, iteration);
    if (iteration >= this.context.warmup) acceptance.add(accepted);
  }

  observe(out: Observation): void {
    this.model.observe(this.state.moves.fit.selection, out);
  }

  report(): Report {
    const { adaptation, acceptance } = this.state;
    return {
      acceptance: acceptance.value,
      adaptation: this.model.isGaussian ? {} : { proposalScale: adaptation.state.scale },
    };
  }

  protected startingTerms(): number[] {
    return randomHalf(this.model, this.context.random);
  }
}

export const adaptiveIms: IndicatorKind<"adaptive-ims"> = {
  complete(settings, outline) {
    refuseWide(settings.type, outline);
    return settings;
  },
  warmup: burnIn,
  bytesPerChain: (outline) => bytesOfMatrices(outline, 3),
  create: (model, context) => new AdaptiveIms(model, context),
};
