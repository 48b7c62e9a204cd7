/** Reversible jump (Green 1995): each iteration tries one birth or death, with births from the pilot's marginals. */

import type { Context, Sampler } from "../../../samplers/sampler.js";
import type { SamplerSettings } from "../../../spec/sampler-spec.js";
import type { RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";
import { warmupWithPilot } from "./pilot.js";
import { PilotedSampler, piloted } from "./piloted.js";
import { burnIn, type IndicatorKind } from "./sizing.js";

/** Its burn-in is longer than a sweeping sampler's by the number of its iterations that cost about one sweep. */
const JUMPS_PER_SWEEP = 10;

class ReversibleJump extends PilotedSampler {
  protected moveIndicators(): void {
    this.state.moves.jump(this.moments);
  }
}

export const rjmcmc: IndicatorKind<"rjmcmc"> = {
  ...piloted,
  warmup: (outline: RegressionOutline, { pilotIterations = 0 }: SamplerSettings<"rjmcmc">): number =>
    warmupWithPilot(pilotIterations, JUMPS_PER_SWEEP * burnIn(outline)),
  create: (model: RegressionModel, context: Context, settings: SamplerSettings<"rjmcmc">): Sampler =>
    new ReversibleJump(model, context, settings),
};
