/** Once after each start at a mode, puts the coefficients twice as far from it as a draw would be. It is part of warm-up. */
import type { Iteration, Move, MoveKind } from "../move.js";
import type { SurrogateChain } from "../surrogate-chain.js";

export const scatter: MoveKind<SurrogateChain> = {
  create({ fit, check: { values }, walk: { integrated }, context }: SurrogateChain): Move {
    const state = { isDue: false };
    return {
      state,
      restart(): void {
        state.isDue = true;
      },
      step({ isWarmup }: Iteration): void {
        if (!state.isDue || !isWarmup) return;
        state.isDue = false;
        integrated.moveTo(fit.selection);
        const squares = integrated.posterior.draw(context.random, values);
        const { size, columns, means } = integrated.posterior.state;
        const { coefficients } = fit.selection.state;
        for (let i = 0; i < size; i++) values[i] = coefficients[columns[i]] + 2 * (values[i] - means[i]);
        // The surrogate expects a loss of twice the squares. Where it is far out, the chain stays at the mode.
        if (fit.tryCoefficients(columns, values, size) > -4 * squares) integrated.moveFit(fit, values);
      },
    };
  },
};
