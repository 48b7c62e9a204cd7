/** The random effects' moves, as one entry of the schedule. */
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

export const randomEffects: MoveKind<SurrogateChain> = {
  suits: ({ groups }: SurrogateChain): boolean => groups !== undefined,
  create: ({ groups, budget }: SurrogateChain): Move => ({
    state: { groups },
    step: ({ isWarmup }: Iteration): void => groups?.step(isWarmup),
    watch({ isWarmup }: Iteration): void {
      if (isWarmup && !budget.isIndependenceTurn) groups?.learn();
    },
    adapt({ isWarmup }: Iteration): void {
      if (isWarmup) groups?.retune();
    },
    restart: (): void => groups?.settle(),
  }),
};
