/** Reversible jump (Green 1995): each iteration tries one birth or death, with births drawn from the pilot's marginals. */
import { PilotedSampler, piloted } from "./piloted.js";
import { burnIn, type IndicatorKind } from "./problem.js";

/** Araki and others (2015) give it 33 iterations for each of the others' sweeps over 100 variables. */
const VARIABLES_PER_JUMP = 3;

class ReversibleJump extends PilotedSampler {
  protected moveIndicators(): void {
    this.state.moves.jump(this.moments);
  }
}

export const rjmcmc: IndicatorKind<"rjmcmc"> = {
  ...piloted,
  warmup: (outline, { pilotIterations = 0 }) =>
    pilotIterations + burnIn(outline) * Math.ceil(outline.variables.length / VARIABLES_PER_JUMP),
  create: (model, context, settings) => new ReversibleJump(model, context, settings),
};
