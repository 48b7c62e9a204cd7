/** What to say of a finished mixture fit beyond its figures. */
import type { Result, Warning } from "../../spec/result.js";
import type { MixtureModel } from "./mixture-model.js";

/** An inverse-gamma distribution has a finite variance only above this shape. */
const HEAVY_TAILED_SHAPE = 2;

export function warningsAboutMixture({ count, prior }: MixtureModel, { diagnostics }: Result): Warning[] {
  const { shape } = prior.variance;
  if (diagnostics.converged || count === 1 || shape > HEAVY_TAILED_SHAPE) return [];
  const message =
    `An empty component takes its variance from the prior, and with a shape of ${shape} the average of such draws ` +
    `may never settle. Use a shape above ${HEAVY_TAILED_SHAPE}, or fewer components.`;
  return [{ code: "heavy_tailed_prior", message }];
}
