/** Learns where the walk's visits go: from the models that the chain takes, and in warm-up from screenings too. */
import type { SelectionChain } from "../explorer.js";
import type { Iteration, Move, MoveKind } from "../move.js";
import { screenFrom } from "./screening.js";

export const learnScan: MoveKind<SelectionChain> = {
  create(chain: SelectionChain): Move {
    const { walk } = chain;
    const { visits } = walk.state;
    return {
      state: {},
      watch({ isWarmup }: Iteration): void {
        visits.state.switches.watch(chain.selection.state.terms);
        if (isWarmup && visits.isScreeningDue) visits.addScreening(screenFrom(walk.integrated));
      },
      adapt({ isWarmup }: Iteration): void {
        if (isWarmup && visits.deservesScreening) visits.addScreening(screenFrom(walk.integrated));
        walk.retune();
      },
    };
  },
};
