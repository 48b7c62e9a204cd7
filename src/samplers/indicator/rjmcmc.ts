/** Reversible jump (Green 1995): each iteration tries one birth or death, with births from the pilot's marginals. */
import { warmupWithPilot } from "./pilot.js";
import { PilotedSampler, piloted } from "./piloted.js";
import { burnIn, type IndicatorKind } from "./problem.js";

/** Its burn-in is longer than a sweeping sampler's by the number of its iterations that cost about one sweep. */
const JUMPS_PER_SWEEP = 10;

class ReversibleJump extends PilotedSampler {
  protected moveIndicators(): void {
    this.state.moves.jump(this.moments);
  }
}

export const rjmcmc: IndicatorKind<"rjmcmc"> = {
  ...piloted,
  warmup: (outline, { pilotIterations = 0 }) => warmupWithPilot(pilotIterations, JUMPS_PER_SWEEP * burnIn(outline)),
  create: (model, context, settings) => new ReversibleJump(model, context, settings),
};
