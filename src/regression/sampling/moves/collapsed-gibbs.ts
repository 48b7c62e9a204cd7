/**
 * A collapsed Gibbs sampler (Liu 1994) for a conjugate regression. It draws in turn
 *
 *   γ | σ²,  with the coefficients integrated out, by the steps of `quadratic/add-delete-swap.ts`;
 *   β | γ, σ²  and  σ² | β,  exactly, from the normal and the inverse gamma of `quadratic/gaussian-conditionals.ts`.
 */
import type { Report } from "../../../samplers/sampler.js";
import type { ConjugateChain } from "../conjugate-chain.js";
import type { Iteration, Move, MoveKind } from "../move.js";

export const collapsedGibbs: MoveKind<ConjugateChain> = {
  create: (chain: ConjugateChain): Move => ({
    state: {},
    step({ inverseTemperature }: Iteration): void {
      const { walk, selection, conditionals } = chain;
      chain.integrateCoefficients(inverseTemperature);
      walk.run(walk.state.visits.steps, undefined);
      walk.integrated.copyTo(selection);
      conditionals.draw(selection);
    },
    adapt({ isWarmup, inverseTemperature }: Iteration): void {
      if (isWarmup) chain.integrateCoefficients(inverseTemperature);
    },
    report({ adaptation }: Report): void {
      adaptation.visitsPerIteration = chain.walk.state.visits.steps;
    },
  }),
};
