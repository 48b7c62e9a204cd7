/**
 * A path of reversible jumps (Green 1995) on the surrogate, checked at its end as a surrogate transition (Liu 2001):
 *
 *   log α = t [log ℓ(η') - log ℓ(η)] - t [surrogate(η') - surrogate(η)].
 *
 * Each jump compensates. An entrant j draws βⱼ from its marginal posterior under the surrogate, and the others shift by -βⱼ
 * times their regression on its column; an exit undoes that. The shift has Jacobian 1, and takes the surrogate's posterior
 * of one model exactly to that of the other, so the jump is accepted on the odds of the two models with their coefficients
 * integrated out. Since η hardly moves, the surrogate's error hardly changes.
 */
import type { Report } from "../../../samplers/sampler.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

/** Warm-up tunes the length of a path for this. */
const TARGET_ACCEPTANCE = 0.6;

export const compensatedJump: MoveKind<SurrogateChain> = {
  create: ({ fit, walk, check, budget }: SurrogateChain): Move => ({
    state: {},
    step({ isWarmup }: Iteration): void {
      const { jumps, rounds, longestPath } = budget.shares;
      const paths = Math.ceil(jumps / rounds / longestPath);
      walk.integrated.moveTo(fit.selection);
      for (let path = 0; path < paths; path++) {
        if (!walk.run(Math.ceil(jumps / rounds / paths), check.carry())) continue;
        check.proposeCarried();
        const acceptance = check.judge();
        if (isWarmup) budget.state.pathLength.learn(acceptance - TARGET_ACCEPTANCE);
      }
    },
    adapt({ isWarmup }: Iteration): void {
      if (isWarmup) budget.state.pathLength.reopen();
    },
    report({ adaptation }: Report): void {
      const { jumps, longestPath } = budget.share(false);
      adaptation.compensatedFlips = jumps;
      adaptation.flipsPerExactCheck = Math.min(jumps, Math.round(longestPath));
    },
  }),
};
