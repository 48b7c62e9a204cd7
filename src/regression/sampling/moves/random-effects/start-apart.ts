/**
 * Starts the chains apart, so that their agreement means something: by turns at the pooled fit and at the fit within
 * groups, where those are rivals, and with sds scattered about the mode's. It moves nothing afterwards.
 */
import type { RandomEffects } from "../../../terms/random-effects.js";
import type { Move, MoveKind } from "../../move.js";
import type { GroupedChain } from "./grouped-fit.js";
import { moveTo, withLaplace } from "./mode-jump.js";
import { coarseToFine } from "./partial-centring.js";
import { FIRST_SLOPE_SD, rivalModes } from "./rival-modes.js";
import { covarianceAxes, variancesAt, variancesIn } from "./theta.js";

/** The sd of the logarithm of a starting sd. */
const SCATTER = 0.7;

function start(chain: GroupedChain, grouping: RandomEffects): void {
  const { model, fit, context } = chain;
  const { random } = context;
  const { covariances } = fit.selection.state;
  for (let i = 0; i < grouping.parameters; i++) {
    covariances[grouping.firstParameter + i] =
      (i < grouping.width ? FIRST_SLOPE_SD : 1) * Math.exp(SCATTER * random.normal());
  }
  const { modes } = rivalModes(model, grouping, fit.selection);
  const { centre } = modes[context.chain % modes.length];
  // One chain starts at each rival itself, so that none is missed by the scatter.
  const [scatter, others] = [
    modes.length > 1 && context.chain < modes.length ? 0 : SCATTER,
    variancesIn(fit.selection, grouping),
  ];
  const given = variancesAt(
    centre.map((at, axis) => at + (axis < covarianceAxes(others) ? scatter * random.normal() : 0)),
    others,
  );
  withLaplace(chain, grouping, (laplace) => {
    const [point, height] = [laplace.newPoint(), laplace.fit(given)];
    for (const scores of [point.coefficients, point.effects]) scores.set(scores.map(() => random.normal()));
    laplace.fromScores(point);
    // Far from normal, a draw can lie where the likelihood all but vanishes.
    const fall = laplace.logDensity(laplace.mode, given) - laplace.logDensity(point, given);
    const isPlausible = fall < 2 * (grouping.size + laplace.columns.length);
    if (Number.isFinite(height))
      moveTo(chain, grouping, laplace.columns, { ...(isPlausible ? point : laplace.mode), ...given });
  });
}

export const startApart: MoveKind<GroupedChain> = {
  create: (chain: GroupedChain): Move => ({
    state: {},
    restart(): void {
      chain.fit.selection.state.effects.fill(0);
      chain.fit.refresh();
      for (const grouping of coarseToFine(chain.model.groupings)) start(chain, grouping);
    },
  }),
};
