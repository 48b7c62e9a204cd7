/** Adaptive indicator model selection: Algorithm 1 of Araki, Ikeda and Akaho (2015). It never stops learning. */
import type { Observation } from "../../../models/observation.js";
import type { Context, Report, Sampler } from "../../../samplers/sampler.js";
import { Rate } from "../../../samplers/tuning.js";
import type { SamplerSpec } from "../../../spec/sampler-spec.js";
import type { RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";
import { approximateFullModel } from "./full-model.js";
import { Adaptation } from "./ims-adaptation.js";
import { IndicatorMoves, randomHalf } from "./indicator-moves.js";
import { burnIn, bytesOfMatrices, type IndicatorKind, refuseUnfit } from "./sizing.js";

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
    moves.renewParameters(iteration < this.context.warmup);
    moves.sweep(adaptation.state.moments);
    const accepted = moves.renewCoefficients(adaptation.state.scale);

    adaptation.learnMoments(moves.fit.selection);
    moves.coefficients.forget?.();
    if (Number.isNaN(accepted)) return;
    adaptation.learnScale(accepted, iteration);
    if (iteration >= this.context.warmup) acceptance.add(accepted);
  }

  observe(out: Observation): void {
    this.state.moves.observe(out);
  }

  report(): Report {
    const { adaptation, acceptance } = this.state;
    return {
      acceptance: acceptance.value,
      adaptation: this.model.isConjugate ? {} : { proposalScale: adaptation.state.scale },
    };
  }

  protected startingTerms(): number[] {
    return randomHalf(this.model, this.context.random);
  }
}

/** The parts of a `SamplerKind` that the adaptive samplers share. */
export const adaptive = {
  revision: 3,
  complete<Settings extends SamplerSpec>(settings: Settings, outline: RegressionOutline): Settings {
    refuseUnfit(settings.type, outline);
    return settings;
  },
  warmup: burnIn,
  bytesPerChain: (outline: RegressionOutline): number => bytesOfMatrices(outline, 3),
};

export const adaptiveIms: IndicatorKind<"adaptive-ims"> = {
  ...adaptive,
  create: (model: RegressionModel, context: Context): Sampler => new AdaptiveIms(model, context),
};
