/** What the indicator samplers make of a problem's size: their defaults, their memory, and what they refuse. */

import type { SamplerKind } from "../../../samplers/sampler.js";
import { faultAt } from "../../../spec/errors.js";
import type { SamplerName, SamplerSettings } from "../../../spec/sampler-spec.js";
import { Layout } from "../../design/layout.js";
import { drawsGaps } from "../../gaps/column-model.js";
import { isConjugate, type RegressionModel } from "../../regression-model.js";
import type { RegressionOutline } from "../../regression-outline.js";

export type IndicatorKind<Name extends SamplerName> = SamplerKind<
  RegressionOutline,
  RegressionModel,
  SamplerSettings<Name>
>;

const MOST_COLUMNS = 2000;

export function designWidth(outline: RegressionOutline): number {
  return new Layout(outline).width;
}

/** The best scale of a random walk on a normal target in many dimensions (Roberts, Gelman and Gilks 1997). */
export function standardScale(width: number): number {
  return 2.38 ** 2 / width;
}

/** In sweeps. A random walk needs a number of steps in proportion to its dimension. */
export function burnIn(outline: RegressionOutline): number {
  return isConjugate(outline) ? 500 : Math.max(1000, 20 * designWidth(outline));
}

export function bytesOfMatrices(outline: RegressionOutline, matrices: number): number {
  return 8 * matrices * designWidth(outline) ** 2;
}

export function refuseUnfit(name: SamplerName, outline: RegressionOutline): void {
  const { spec, units, variableOf } = outline;
  if (drawsGaps(outline)) {
    const message = `The ${name} sampler cannot model gaps. Use auto or tempered, or set missing to "drop".`;
    throw faultAt("invalid_spec", "sampler.type", message);
  }
  if (spec.prior.terms)
    throw faultAt("invalid_spec", "sampler.type", `The ${name} sampler takes no prior.terms. Use auto or tempered.`);
  if (units)
    throw faultAt(
      "invalid_spec",
      "sampler.type",
      `The ${name} sampler takes no randomIntercept or randomSlopes. Use auto or tempered.`,
    );
  const columns = variableOf.filter((variable) => variable >= 0).length;
  if (columns <= MOST_COLUMNS) return;
  const cause = `The ${name} sampler keeps a covariance for every pair of columns, so it takes at most ${MOST_COLUMNS}`;
  throw faultAt("invalid_spec", "sampler.type", `${cause}, and this design has ${columns}. Use the auto sampler.`);
}
