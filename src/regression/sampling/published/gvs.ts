import type { Context, Sampler } from "../../../samplers/sampler.js";
import type { SamplerSettings } from "../../../spec/sampler-spec.js";
import type { RegressionModel } from "../../regression-model.js";
import { PilotedSampler, piloted } from "./piloted.js";
import type { IndicatorKind } from "./sizing.js";

class Gvs extends PilotedSampler {
  protected moveIndicators(): void {
    this.state.moves.sweep(this.moments);
  }
}

export const gvs: IndicatorKind<"gvs"> = {
  ...piloted,
  create: (model: RegressionModel, context: Context, settings: SamplerSettings<"gvs">): Sampler =>
    new Gvs(model, context, settings),
};
