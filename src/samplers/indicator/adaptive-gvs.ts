/** Adaptive Gibbs variable selection (Araki 2013, chapter 4): adaptive IMS, started with every variable in. */
import { AdaptiveIms, adaptive } from "./adaptive-ims.js";
import type { IndicatorKind } from "./problem.js";

class AdaptiveGvs extends AdaptiveIms {
  protected override startingTerms(): number[] {
    return this.model.free;
  }
}

export const adaptiveGvs: IndicatorKind<"adaptive-gvs"> = {
  ...adaptive,
  create: (model, context) => new AdaptiveGvs(model, context),
};
