/**
 * A Gibbs step for each parameter of Σ given the effects, by slice sampling, which needs no acceptance ratio. It is the
 * centred half of an interweaving (Yu and Meng 2011). With J groups and S = Σ u uᵀ, the conditional is
 *
 *   p(Σ) |Σ|^(-J/2) exp[-tr(Σ⁻¹S) / 2].
 *
 * It costs no pass over the rows, and moves far only if the data pin the effects down.
 */
import { range } from "../../../../math/statistics.js";
import type { Iteration, Move, MoveKind } from "../../move.js";
import { PositiveMove } from "../positive-move.js";
import type { GroupedChain } from "./grouped-fit.js";

export const centredCovariance: MoveKind<GroupedChain> = {
  create({ model, fit, context }: GroupedChain): Move {
    const slices = range(fit.selection.state.covariances.length).map(() => new PositiveMove(context.random));
    return {
      state: { slices },
      step({ isWarmup }: Iteration): void {
        const { effects, covariances } = fit.selection.state;
        for (const grouping of model.groupings) {
          const scatter = grouping.covarianceIn(covariances).scatterOf(grouping.within(effects));
          for (let i = grouping.firstParameter; i < grouping.firstParameter + grouping.parameters; i++) {
            const moveTo = (value: number): number => {
              covariances[i] = value;
              return grouping.covarianceIn(covariances).logJoint(scatter, grouping.blocks);
            };
            slices[i].step(covariances[i], moveTo, isWarmup);
          }
        }
        fit.forgetDerivatives();
      },
    };
  },
};
