/** Gibbs variable selection (Dellaportas, Forster and Ntzoufras 2002): the pseudo-priors are the pilot's marginals. */
import { PilotedSampler, piloted } from "./piloted.js";
import type { IndicatorKind } from "./problem.js";

class Gvs extends PilotedSampler {
  protected moveIndicators(): void {
    this.state.moves.sweep(this.moments);
  }
}

export const gvs: IndicatorKind<"gvs"> = {
  ...piloted,
  create: (model, context, settings) => new Gvs(model, context, settings),
};
