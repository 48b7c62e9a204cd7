/**
 * Data augmentation (Tanner and Wong 1987) for gaps in the predictors, as one entry of the schedule. The chain has a design
 * of its own, which only this entry changes, so to every other move the gaps are data.
 */
import type { Iteration, Move, MoveKind } from "../../move.js";
import type { SurrogateChain } from "../../surrogate-chain.js";
import { columnRegression } from "./column-regressions.js";
import { GapValues } from "./gap-values.js";

export const gaps: MoveKind<SurrogateChain> = {
  suits: ({ model }: SurrogateChain): boolean => model.imputation !== undefined,
  create(chain: SurrogateChain): Move {
    const { model, fit, context } = chain;
    const { imputation } = model;
    if (!imputation) throw new Error("This chain has no gaps to draw.");
    const regressions = imputation.columns.map((column) => columnRegression(column.model, imputation, context));
    const values = new GapValues(model, imputation, fit, context);
    return {
      state: { regressions },
      step(at: Iteration): void {
        for (const regression of regressions) regression.step?.(at);
        values.step(at.inverseTemperature);
        fit.recompute();
        chain.followDesign();
      },
    };
  },
};
