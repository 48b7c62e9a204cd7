/** The kernels' memory that one chain of a regression takes, erring on the small side so that nothing that fits is refused. */
import type { SamplerName } from "../../spec/sampler-spec.js";
import { drawsGaps } from "../gaps/column-model.js";
import type { RegressionOutline } from "../regression-outline.js";
import { layoutOf } from "./layout.js";

/** How many vectors a chain keeps that have an entry for each row and linear predictor, where there are several. */
const VECTORS: Partial<Record<SamplerName, number>> = { auto: 40, tempered: 110 };
const FEWEST_VECTORS = 15;

export function workingBytesOf(outline: RegressionOutline, sampler: SamplerName): number {
  const { predictors, mains } = layoutOf(outline);
  const design = mains.reduce((columns, { width }) => columns + width, 0);
  // With one predictor, the limit on cells keeps the vectors small.
  const vectors = predictors > 1 ? predictors * (VECTORS[sampler] ?? FEWEST_VECTORS) : 0;
  // A chain that draws gaps has a design of its own, and the standardised columns for their regressions.
  const designs = drawsGaps(outline) ? 3 : 1;
  return Float64Array.BYTES_PER_ELEMENT * outline.rows.length * (designs * design + vectors);
}
