/**
 * Rao-Blackwellises inclusions in a conjugate regression (Gelfand and Smith 1990). An indicator counts as its conditional
 * probability at the walk's last visit to it. That time is chosen blindly, so the mean is the same and the variance less.
 */
import type { Observation } from "../../../models/observation.js";
import type { ConjugateChain } from "../conjugate-chain.js";
import type { Iteration, Move, MoveKind } from "../move.js";

/** A variable that is visited less often than this in an iteration is counted, as its conditional would be stale. */
const FEWEST_VISITS = { steady: 0.1, other: 1.2 };

class ExactConditionals implements Move {
  readonly resizable: string[] = ["terms"];
  readonly state: { terms: number[] } = { terms: [] };

  constructor(private readonly chain: ConjugateChain) {}

  adapt({ isWarmup }: Iteration): void {
    const { model, walk, selection } = this.chain;
    const { visits, conditionals } = walk.state;
    if (isWarmup) conditionals.set(selection.state.isIn);
    this.state.terms = model.free.filter(
      (term) => visits.probabilities[term] * visits.steps >= FEWEST_VISITS[walk.isSteady(term) ? "steady" : "other"],
    );
  }

  observe({ corrections }: Observation): void {
    const { model, walk, selection } = this.chain;
    for (const term of this.state.terms) {
      corrections.put(model.indicatorOf(term), walk.state.conditionals[term] - selection.state.isIn[term]);
    }
  }
}

export const exactConditionals: MoveKind<ConjugateChain> = {
  create: (chain: ConjugateChain): Move => new ExactConditionals(chain),
};
