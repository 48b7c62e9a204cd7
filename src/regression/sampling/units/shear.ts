/**
 * How the units' effects give way when the coefficients move. A change Δ in Xβ is answered by a change -AΔ in the effects,
 * which is what would best undo it if the likelihood were quadratic with row weights w:
 *
 *   (AΔ)ⱼ = Σ wᵢ Δᵢ / (Σ wᵢ + λ), over the rows of unit j,
 *
 * where λ = 1 / tτ². Each grouping takes what the coarser ones have left. The map is linear, so its Jacobian is 1.
 */
import type { Arena } from "../../../math/kernels/arena.js";
import { sum } from "../../../math/statistics.js";
import type { RegressionModel } from "../../regression-model.js";
import type { Grouping } from "../../terms/random-intercepts.js";

/** out[j] = Σ values × factors, over the rows of each of the grouping's units. */
export function sumByUnit(
  { first, count, unitOf }: Grouping,
  out: Float64Array,
  values: Float64Array,
  factors?: Float64Array,
): void {
  out.fill(0, first, first + count);
  if (factors) for (let row = 0; row < unitOf.length; row++) out[unitOf[row]] += values[row] * factors[row];
  else for (let row = 0; row < unitOf.length; row++) out[unitOf[row]] += values[row];
}

/** out += sign × each row's unit's value */
export function addByUnit({ unitOf }: Grouping, out: Float64Array, values: Float64Array, sign: number): void {
  for (let row = 0; row < unitOf.length; row++) out[row] += sign * values[unitOf[row]];
}

export class Shear {
  /** The weights by row, their totals by unit, and each grouping's usual λ. */
  readonly state: { weights: Float64Array; totals: Float64Array; ridges: Float64Array };
  private readonly coarseToFine: number[];
  private readonly sums: Float64Array;

  constructor(
    private readonly model: RegressionModel,
    arena: Arena,
  ) {
    const { groupings, design } = model;
    const units = sum(groupings.map(({ count }) => count));
    const ridges = new Float64Array(groupings.length).fill(1);
    this.state = { weights: arena.doubles(design.columns.height), totals: new Float64Array(units), ridges };
    this.coarseToFine = [...groupings.keys()].sort((a, b) => groupings[a].count - groupings[b].count);
    this.sums = new Float64Array(units);
  }

  /** Sets `taken` to A x, and x to what is left, x - Z A x. */
  apply(x: Float64Array, taken: Float64Array, ridges: Float64Array): void {
    const { weights, totals } = this.state;
    for (const g of this.coarseToFine) {
      const grouping = this.model.groupings[g];
      sumByUnit(grouping, taken, x, weights);
      for (let j = grouping.first; j < grouping.first + grouping.count; j++) taken[j] /= totals[j] + ridges[g];
      addByUnit(grouping, x, taken, -1);
    }
  }

  /** The transpose of `apply`: it sets r to (I - ZA)ᵀ r + Aᵀ λ u. */
  transpose(r: Float64Array, u: Float64Array, ridges: Float64Array): void {
    const { sums, coarseToFine } = this;
    const { weights, totals } = this.state;
    for (let turn = coarseToFine.length - 1; turn >= 0; turn--) {
      const g = coarseToFine[turn];
      const { first, count, unitOf } = this.model.groupings[g];
      sumByUnit(this.model.groupings[g], sums, r);
      for (let j = first; j < first + count; j++) sums[j] = (ridges[g] * u[j] - sums[j]) / (totals[j] + ridges[g]);
      for (let row = 0; row < unitOf.length; row++) r[row] += weights[row] * sums[unitOf[row]];
    }
  }
}
