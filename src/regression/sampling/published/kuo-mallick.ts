import type { Context, Sampler } from "../../../samplers/sampler.js";
import type { SamplerSettings } from "../../../spec/sampler-spec.js";
import type { RegressionModel } from "../../regression-model.js";
import type { PseudoPrior } from "../moves/flip.js";
import { Ridge } from "../quadratic/ridge.js";
import { PilotedSampler, piloted } from "./piloted.js";
import type { IndicatorKind } from "./sizing.js";

class KuoMallick extends PilotedSampler {
  private readonly prior: PseudoPrior = {
    means: new Float64Array(this.model.width),
    variances: new Ridge(this.model).precisions.map((precision) => 1 / precision),
  };

  protected moveIndicators(): void {
    this.state.moves.sweep(this.prior);
  }
}

export const kuoMallick: IndicatorKind<"kuo-mallick"> = {
  ...piloted,
  create: (model: RegressionModel, context: Context, settings: SamplerSettings<"kuo-mallick">): Sampler =>
    new KuoMallick(model, context, settings),
};
