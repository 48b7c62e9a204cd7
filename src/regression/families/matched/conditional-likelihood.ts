/** The likelihood of which members of each matched set are its cases, given how many are: Σ η of the cases - Σ log eₘ. */
import type { Arena } from "../../../math/kernels/arena.js";
import { type Derivatives, type RowData, type RowKernel, rowKernel } from "../../../math/kernels/row-kernels.js";
import { sum } from "../../../math/statistics.js";
import type { Outcomes } from "../../design/outcomes.js";
import { membersOf } from "../../design/strata.js";
import { type Curvature, type Likelihood, rowData } from "../likelihood.js";
import { MatchedSet } from "./matched-set.js";

export function setOn({ y, frequencies }: Pick<Outcomes, "y" | "frequencies">, rows: number[]): MatchedSet {
  const counts = Float64Array.from(rows, (row) => frequencies[row]);
  return new MatchedSet(counts, sum(rows.map((row) => y[row] * frequencies[row])));
}

export class ConditionalLikelihood implements Likelihood {
  readonly structure: "coupled" = "coupled";
  readonly y: Float64Array;
  readonly frequencies: Float64Array;
  readonly offset: Float64Array;
  readonly logConstant: number = 0;
  readonly neutralIntercept: number = 0;
  readonly isConcave: boolean = true;
  /** It gives each row's frequency × exp η, and Σ η of the cases, both relative to the highest η. */
  private readonly kernel: RowKernel = rowKernel("coxRows");
  /** Its y is 0 outside the informative sets. */
  private readonly data: RowData;
  private readonly sets: { rows: Int32Array; set: MatchedSet }[];
  private readonly risks: Derivatives;

  constructor(outcomes: Outcomes, arena: Arena) {
    ({ y: this.y, frequencies: this.frequencies } = rowData(outcomes.y, outcomes.frequencies, 0, arena));
    this.offset = arena.doubles(this.y.length);
    this.offset.set(outcomes.offset);
    this.risks = { residuals: arena.doubles(this.y.length), weights: arena.doubles(this.y.length) };
    this.sets = membersOf(outcomes.stratum ?? outcomes.y.map(() => 0))
      .map((rows) => ({ rows: Int32Array.from(rows), set: setOn(outcomes, rows) }))
      .filter(({ set }) => set.isInformative);
    this.data = rowData(new Float64Array(this.y.length), outcomes.frequencies, 1, arena);
    for (const { rows } of this.sets) for (const row of rows) this.data.y[row] = this.y[row];
  }

  evaluate(eta: Float64Array, _: Float64Array, derivatives?: Derivatives): number {
    const risks = this.risks.weights;
    let logLikelihood = this.kernel(eta, this.data, this.risks);
    derivatives?.residuals.fill(0);
    derivatives?.weights.fill(0);
    for (const { rows, set } of this.sets) {
      const { odds, counts } = set;
      for (let i = 0; i < rows.length; i++) odds[i] = risks[rows[i]] / counts[i];
      logLikelihood -= set.logTotal(derivatives !== undefined);
      if (derivatives) this.differentiate(rows, set, derivatives);
    }
    return logLikelihood;
  }

  /** Within each set, diag w - w wᵀ / Σ w. */
  curvature(weights: Float64Array): Curvature {
    return {
      times: (out: Float64Array, x: Float64Array): void => {
        out.fill(0);
        for (const { rows } of this.sets) {
          let total = Number.MIN_VALUE;
          let moment = 0;
          for (let i = 0; i < rows.length; i++) {
            total += weights[rows[i]];
            moment += weights[rows[i]] * x[rows[i]];
          }
          for (let i = 0; i < rows.length; i++) out[rows[i]] = weights[rows[i]] * (x[rows[i]] - moment / total);
        }
      },
    };
  }

  /**
   * With one case, the chances π as weights make the curvature exact. With more, the weights π (1 - π) make it Hájek's
   * approximation, which is scaled to the right trace.
   */
  private differentiate(
    rows: Int32Array,
    { counts, chances, cases }: MatchedSet,
    { residuals, weights }: Derivatives,
  ): void {
    let total = 0;
    let squares = 0;
    for (let i = 0; i < rows.length; i++) {
      const weight = cases > 1 ? chances[i] * (1 - chances[i]) : chances[i];
      residuals[rows[i]] = counts[i] * (this.y[rows[i]] - chances[i]);
      weights[rows[i]] = counts[i] * weight;
      total += counts[i] * weight;
      squares += counts[i] * weight * weight;
    }
    if (cases === 1 || !(squares > 0)) return;
    const scale = 1 / Math.max(0.5, 1 - squares / total ** 2);
    for (let i = 0; i < rows.length; i++) weights[rows[i]] *= scale;
  }
}
