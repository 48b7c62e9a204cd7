/**
 * For wide tables: rounds of a sweep of informed flips and a Hamiltonian move. Neither leans on the surrogate, so both work
 * far from the usual models.
 *
 * This is umbrella sampling (Torrie and Valleau 1977). The rounds keep π × w invariant, where w ≥ 1 favours large models,
 * and after each round the move ends with chance 1 / w. The states at which it ends follow π × w / w = π, so the draws need
 * no reweighting.
 */
import { Offers } from "../../adaptation/offers.js";
import { Umbrella } from "../../adaptation/umbrella.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import type { SurrogateChain } from "../../surrogate-chain.js";
import { DiagonalHmc } from "./diagonal-hmc.js";
import { InformedFlips } from "./informed-flips.js";

export const umbrellaSweep = {
  suits: ({ isSwept }: SurrogateChain): boolean => isSwept,
  create(chain: SurrogateChain, umbrella: Umbrella = new Umbrella(), offers: Offers = new Offers(chain.model)): Move {
    const { model, fit, walk, context } = chain;
    const hamiltonian = new DiagonalHmc(model, fit, context);
    const flips = new InformedFlips(model, fit, umbrella, offers, context);
    return {
      state: { umbrella, offers, hamiltonian },
      step({ isWarmup }: Iteration): void {
        const { prior } = fit.selection;
        do {
          flips.sweep();
          hamiltonian.move(isWarmup);
          umbrella.watch(prior.size);
        } while (context.random.uniform() * umbrella.weight(prior.size) > 1);
      },
      adapt(): void {
        umbrella.retune();
        offers.retune((term) => walk.state.visits.chanceOf(term));
      },
    };
  },
} satisfies MoveKind<SurrogateChain>;
