/**
 * Partial centring (Papaspiliopoulos, Roberts and Sköld 2003): how the effects u give way when the coefficients move. A
 * change Δ in Xβ is answered by the change -AΔ in u that would best undo it if the likelihood were quadratic, with weights W:
 *
 *   A = (ZᵀWZ + Σ⁻¹ / t)⁻¹ ZᵀW.
 *
 * Each grouping takes what the coarser ones have left. The map is linear, so its Jacobian is 1 whatever W is.
 */
import { BlockDiagonal } from "../../../../math/block-diagonal.js";
import type { Arena } from "../../../../math/kernels/arena.js";
import { addScaled, multiply } from "../../../../math/kernels/vector-ops.js";
import { range, sum } from "../../../../math/statistics.js";
import type { RegressionModel } from "../../../regression-model.js";
import type { Covariance } from "../../../terms/covariance.js";
import type { RandomEffects } from "../../../terms/random-effects.js";

export function coarseToFine(groupings: RandomEffects[]): RandomEffects[] {
  return groupings.toSorted((a, b) => a.groups - b.groups);
}

/** What warm-up learns: row i's log density is about slopesᵢ η - weightsᵢ η² / 2, and the covariances' usual parameters. */
export class RowQuadratics {
  readonly state: {
    slopes: Float64Array;
    weights: Float64Array;
    covariances: Float64Array;
    inverseTemperature: number;
  };
  /** Rises whenever the state changes. */
  edition: number = 0;
  private readonly grams: Map<RandomEffects, BlockDiagonal>;

  constructor({ groupings, design }: RegressionModel, arena: Arena) {
    const covariances = new Float64Array(sum(groupings.map(({ parameters }) => parameters))).fill(1);
    const [slopes, weights] = range(2).map(() => arena.doubles(design.columns.height));
    this.state = { slopes, weights, covariances, inverseTemperature: 1 };
    this.grams = new Map(groupings.map((each) => [each, new BlockDiagonal(each.width, each.blocks)]));
  }

  /** ZᵀWZ */
  gramOf(grouping: RandomEffects): BlockDiagonal {
    return this.grams.get(grouping) as BlockDiagonal;
  }

  /** For a caller that has written to the state. */
  restored(): undefined {
    for (const [grouping, gram] of this.grams) grouping.gram(gram, this.state.weights);
    this.edition++;
  }
}

interface Part {
  grouping: RandomEffects;
  covariance: Covariance;
  /** Of ZᵀWZ + Σ⁻¹ / t. */
  factor: BlockDiagonal;
  work: Float64Array;
}

/** The map A at one value of the covariances and of t. */
export class PartialCentring {
  private readonly parts: Part[];
  private readonly made: { covariances: Float64Array; t: number; edition: number };
  private readonly byRow: Float64Array;

  constructor(
    { groupings, design }: RegressionModel,
    private readonly quadratics: RowQuadratics,
    arena: Arena,
  ) {
    this.made = { covariances: quadratics.state.covariances.slice(), t: 1, edition: -1 };
    this.byRow = arena.doubles(design.columns.height);
    this.parts = coarseToFine(groupings).map((grouping) => ({
      grouping,
      covariance: grouping.covarianceIn(this.made.covariances),
      factor: new BlockDiagonal(grouping.width, grouping.blocks),
      work: new Float64Array(grouping.size),
    }));
  }

  at(covariances: Float64Array, t: number): this {
    const { made, quadratics } = this;
    let isSame = made.t === t && made.edition === quadratics.edition;
    for (let i = 0; i < covariances.length; i++) isSame &&= made.covariances[i] === covariances[i];
    if (isSame) return this;
    made.covariances.set(covariances);
    Object.assign(made, { t, edition: quadratics.edition });
    for (const part of this.parts) {
      part.covariance = part.grouping.covarianceIn(covariances);
      part.factor.factor(quadratics.gramOf(part.grouping), 1, scaled(part.covariance.precision, 1 / t));
    }
    return this;
  }

  /** Sets `taken` to A x, and x to what is left, x - Z A x. */
  apply(x: Float64Array, taken: Float64Array): void {
    for (const { grouping, factor } of this.parts) {
      const own = grouping.within(taken);
      multiply(this.byRow, x, this.quadratics.state.weights);
      grouping.project(own, this.byRow);
      factor.solve(own);
      grouping.addTo(x, own, -1);
    }
  }

  /** The transpose of `apply`: it sets r to (I - ZA)ᵀ r + Aᵀ Σ⁻¹ u / t. */
  transpose(r: Float64Array, effects: Float64Array): void {
    const { parts, byRow } = this;
    for (let turn = parts.length - 1; turn >= 0; turn--) {
      const { grouping, covariance, factor, work } = parts[turn];
      grouping.project(work, r);
      covariance.addPrecisionTimes(work, grouping.within(effects), -1 / this.made.t);
      factor.solve(work);
      grouping.addTo(byRow.fill(0), work, 1);
      multiply(byRow, byRow, this.quadratics.state.weights);
      addScaled(r, r, byRow, -1);
    }
  }

  /** The rise in log p(u | Σ) / t from one value of the effects to another. */
  priorGain(from: Float64Array, to: Float64Array): number {
    let total = 0;
    for (const { grouping, covariance } of this.parts) {
      const { width, blocks, first } = grouping;
      for (let a = 0; a < width; a++) {
        for (let b = 0; b < width; b++) {
          let products = 0;
          for (let i = first + a * blocks, j = first + b * blocks, end = i + blocks; i < end; i++, j++)
            products += (from[i] - to[i]) * (from[j] + to[j]);
          total += covariance.precision[a][b] * products;
        }
      }
    }
    return total / (2 * this.made.t);
  }
}

function scaled(matrix: number[][], scale: number): number[][] {
  return matrix.map((row) => row.map((entry) => scale * entry));
}
