/** The method of Kuo and Mallick (1998): the pseudo-priors are the coefficients' own priors. */
import type { PseudoPrior } from "../regression/flip.js";
import { PilotedSampler, piloted } from "./piloted.js";
import type { IndicatorKind } from "./problem.js";

class KuoMallick extends PilotedSampler {
  private readonly prior: PseudoPrior = {
    means: new Float64Array(this.model.design.width),
    variances: this.model.precisions.map((precision) => 1 / precision),
  };

  protected moveIndicators(): void {
    this.state.moves.sweep(this.prior);
  }
}

export const kuoMallick: IndicatorKind<"kuo-mallick"> = {
  ...piloted,
  create: (model, context, settings) => new KuoMallick(model, context, settings),
};
