/** Reads a stored draw as a regression equation for the design's columns, in the response's own units. */
import { range } from "../../math/statistics.js";
import { FIRST_PARAMETER, firstIndicator, quantityCount } from "../../models/observation.js";
import type { Draw } from "../../posterior/draws.js";
import type { Layout } from "../design/layout.js";
import { columnModelsOf } from "../gaps/column-model.js";
import type { RegressionOutline } from "../regression-outline.js";

/** Each `read` overwrites the one before. */
export class Equation {
  /** The first `count` of these are the columns that are in. A term's columns lie side by side, in order. */
  readonly columns: Int32Array;
  count: number = 0;
  /** By linear predictor. A column's slope is 0 in one that it is not in. */
  readonly slopes: Float64Array[];
  readonly levels: Float64Array;
  /** The family's own parameters, and then the random intercepts' sds. */
  readonly others: Float64Array;
  private readonly scratch: Float64Array;
  private readonly gapParameters: number;

  constructor(
    private readonly layout: Layout,
    private readonly outline: RegressionOutline,
  ) {
    const { predictors, linearPredictors, width, variables, firstOwnParameter } = layout;
    this.columns = new Int32Array(width / predictors);
    this.slopes = range(linearPredictors).map(() => new Float64Array(width / predictors));
    this.levels = new Float64Array(linearPredictors);
    this.others = new Float64Array(firstIndicator(outline) - FIRST_PARAMETER - firstOwnParameter);
    this.gapParameters = columnModelsOf(outline).parameters;
    this.scratch = new Float64Array(variables.reduce((most, term) => Math.max(most, term.width), 0));
  }

  read({ indices, values }: Draw): this {
    const { layout, columns, slopes, levels, others, scratch } = this;
    const { predictors, firstVariable, firstColumn, termOf, parameterShift, variables } = layout;
    const [shift, firstOther] = [FIRST_PARAMETER + parameterShift, FIRST_PARAMETER + layout.firstOwnParameter];
    for (let p = 0; p < levels.length; p++) {
      const isReported = firstVariable + parameterShift > 0 && p < predictors;
      levels[p] = isReported ? values[indices.indexOf(FIRST_PARAMETER + p)] : 0;
    }
    let count = 0;
    for (let at = 0; at < indices.length; at++) {
      const quantity = indices[at];
      if (quantity >= firstOther) {
        if (quantity < firstOther + others.length) others[quantity - firstOther] = values[at];
        continue;
      }
      if (quantity < FIRST_PARAMETER || quantity - shift < firstColumn[firstVariable]) continue;
      const term = variables[termOf[quantity - shift] - firstVariable];
      const first = layout.predictorOf[termOf[quantity - shift]];
      if (slopes.length > predictors) for (const each of slopes) each.fill(0, count, count + term.width);
      for (let p = first; p < first + predictors; p++) {
        for (let i = 0; i < term.width; i++) scratch[i] = values[at + i * predictors + p - first];
        levels[p] = term.toWorking(scratch, levels[p]);
        for (let i = 0; i < term.width; i++) slopes[p][count + i] = scratch[i];
      }
      for (let i = 0; i < term.width; i++) columns[count++] = (quantity - shift) / predictors + i;
      at += term.width * predictors - 1;
    }
    this.count = count;
    if (firstVariable === 0) levels.fill(this.outline.response.centre, 0, predictors);
    layout.family.furtherPredictors?.forEach(({ isCentred }, i) => {
      if (isCentred) levels[predictors + i] = 0;
    });
    return this;
  }

  /** The units' effects, and then the family's latent values. */
  latentsOf({ indices, values }: Draw): Float64Array {
    const first = indices.indexOf(quantityCount(this.outline));
    return values.subarray(first < 0 ? values.length : first, values.length - this.gapParameters);
  }

  /** Those of the gappy columns' regressions. */
  gapParametersOf({ values }: Draw): Float64Array {
    return values.subarray(values.length - this.gapParameters);
  }
}
