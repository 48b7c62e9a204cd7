/** Adaptive Gibbs variable selection (Araki 2013, chapter 4): adaptive IMS, started with every variable in. */
import { AdaptiveIms } from "./adaptive-ims.js";
import { burnIn, bytesOfMatrices, type IndicatorKind, refuseWide } from "./problem.js";

class AdaptiveGvs extends AdaptiveIms {
  protected override startingTerms(): number[] {
    return this.model.free;
  }
}

export const adaptiveGvs: IndicatorKind<"adaptive-gvs"> = {
  complete(settings, outline) {
    refuseWide(settings.type, outline);
    return settings;
  },
  warmup: burnIn,
  bytesPerChain: (outline) => bytesOfMatrices(outline, 3),
  create: (model, context) => new AdaptiveGvs(model, context),
};
