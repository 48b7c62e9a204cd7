/** Fits the surrogate to the states of each window of warm-up, and keeps its posterior free of rounding drift. */
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

const REBUILD_INTERVAL = 32;

export const learnSurrogate: MoveKind<SurrogateChain> = {
  create({ fit, surrogate, walk: { integrated }, budget }: SurrogateChain): Move {
    const { posterior } = integrated;
    /** To fit it again would take as long as dozens of iterations on a tall table, and could gain little. */
    const isSettled = (): boolean => surrogate.quadratic.isMadeAtOnce && budget.isAllButNormal;
    return {
      state: {},
      step({ number, inverseTemperature: t }: Iteration): void {
        if (number % REBUILD_INTERVAL === 0 || posterior.state.slopeWeight !== t) posterior.reset(t, t);
      },
      watch({ isWarmup }: Iteration): void {
        if (isWarmup && !budget.isIndependenceTurn && !isSettled()) surrogate.learn(fit);
      },
      adapt({ isWarmup, inverseTemperature: t }: Iteration): void {
        if (!isWarmup) return;
        if (!isSettled()) {
          surrogate.learn(fit);
          surrogate.retune();
        }
        posterior.reset(t, t);
        integrated.moveTo(fit.selection);
        budget.state.usualColumns = posterior.state.size;
      },
      restart: (): void => surrogate.forget(),
    };
  },
};
