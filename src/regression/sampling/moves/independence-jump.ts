/**
 * Walks between models on the surrogate with the coefficients integrated out, and then draws them all from the surrogate's
 * posterior. That is reversible for the surrogate, so it is a surrogate transition (Liu 2001):
 *
 *   log α = t [log ℓ(η') - log ℓ(η)] - t [surrogate(η') - surrogate(η)].
 *
 * For a nearly normal posterior, this is a whole iteration in one pass over the rows.
 */
import type { Report } from "../../../samplers/sampler.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

export const independenceJump: MoveKind<SurrogateChain> = {
  create: ({ fit, walk, check, budget, context }: SurrogateChain): Move => ({
    state: {},
    step({ isWarmup }: Iteration): void {
      walk.integrated.moveTo(fit.selection);
      walk.run(budget.shares.independent, undefined);
      walk.integrated.posterior.draw(context.random, check.values);
      const acceptance = check.judge();
      if (isWarmup) budget.noteIndependence(acceptance);
    },
    restart: (): void => budget.forgetIndependence(),
    report({ adaptation }: Report): void {
      adaptation.freshJumpShare = budget.independenceShare;
    },
  }),
};
