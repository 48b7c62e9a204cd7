/** Adaptive Gibbs variable selection (Araki 2013, chapter 4): adaptive IMS, started with every variable in. */

import type { Context, Sampler } from "../../../samplers/sampler.js";
import type { RegressionModel } from "../../regression-model.js";
import { AdaptiveIms, adaptive } from "./adaptive-ims.js";
import type { IndicatorKind } from "./sizing.js";

class AdaptiveGvs extends AdaptiveIms {
  protected override startingTerms(): number[] {
    return this.model.freeMains;
  }
}

export const adaptiveGvs: IndicatorKind<"adaptive-gvs"> = {
  ...adaptive,
  create: (model: RegressionModel, context: Context): Sampler => new AdaptiveGvs(model, context),
};
