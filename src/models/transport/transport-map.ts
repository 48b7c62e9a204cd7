/**
 * A transport map for hierarchies (Osmundsen, Kleppe and Liesenfeld 2021). Given the scales s, the log density of the
 * latent coordinates x is taken to be quadratic about x₀, with gradient b and precision P:
 *
 *     b = Σ wₖ bₖ,   P = Σ wₖ Pₖ = R Rᵀ,   w₀ = 1,   wₖ = (sₖ / sₖ₀)^cₖ,      x = x₀ + P⁻¹ b + R⁻ᵀ z.
 *
 * If that is exact, as in a linear mixed model, z is standard normal whatever the scales are, and they have their
 * marginal posterior. There is then no funnel, and no ridge between crossed effects. Any terms give the same posterior.
 */
import type { Arena } from "../../math/kernels/arena.js";
import {
  filled,
  SparseCholesky,
  type SparseMatrix,
  type SparsePattern,
  workOf,
} from "../../math/kernels/sparse-cholesky.js";
import { addScaled, dot } from "../../math/kernels/vector-ops.js";
import type { CoordinateMap } from "./mapped-density.js";
import { logWeightAt, logWeightSlope, type Scale } from "./scales.js";

/** Its matrix is Pₖ. */
export interface QuadraticTerm extends SparseMatrix {
  /** Absent for the term that is constant. */
  scale?: Scale;
  /**
   * Set for what the data say of a group with no events, which counts for less the further the scale lets its effect
   * stray. The weight is then 2w / (1 + w).
   */
  fades?: true;
  /** log sₖ₀ */
  origin: number;
  /** bₖ */
  slopes: Float64Array;
}

/** This is stored with a job, so its keys stay as they are. */
export interface Quadratic {
  /** The latent coordinates, in the order of P's columns, and x₀. */
  latents: Int32Array;
  centre: Float64Array;
  pattern: SparsePattern;
  terms: QuadraticTerm[];
}

/** Of a forward and a backward pass together. */
export const NANOSECONDS_PER_MULTIPLY_ADD = 2.5;

/**
 * Past this log weight, effects are lost in the rounding error of their mean, and the density is taken as zero. A map is
 * used only if the posterior has fallen off long before.
 */
export const LARGEST_LOG_WEIGHT = 40;

export class TransportMap implements CoordinateMap {
  readonly nanoseconds: number;
  /** Whether P was positive definite at the last point. */
  isPositive: boolean = false;
  private readonly cholesky: SparseCholesky;
  /** Each bₖ. */
  private readonly slopes: Float64Array[];
  /** Of the last point: each wₖ and its derivative by its coordinate, R⁻¹ b, and x − x₀. */
  private readonly weights: Float64Array;
  private readonly weightSlopes: Float64Array;
  private readonly shift: Float64Array;
  private readonly offsets: Float64Array;
  /** Gradients by z, by b, and by the wₖ in P. */
  private readonly byZ: Float64Array;
  private readonly byB: Float64Array;
  private readonly byWeights: Float64Array;

  constructor(
    private readonly quadratic: Quadratic,
    arena: Arena,
  ) {
    const { latents, pattern, terms } = quadratic;
    const vector = (): Float64Array => arena.doubles(latents.length);
    this.cholesky = new SparseCholesky(arena, pattern, terms);
    this.slopes = terms.map(({ slopes }) => filled(vector(), slopes));
    this.weights = new Float64Array(terms.length);
    this.weightSlopes = new Float64Array(terms.length);
    this.byWeights = new Float64Array(terms.length);
    this.shift = vector();
    this.offsets = vector();
    this.byZ = vector();
    this.byB = vector();
    this.nanoseconds =
      NANOSECONDS_PER_MULTIPLY_ADD * workOf(pattern) +
      8 * pattern.rows.length +
      35 * latents.length +
      150 * terms.length;
  }

  forward(coordinates: Float64Array): number {
    const { cholesky, shift, offsets } = this;
    const { latents, centre } = this.quadratic;
    const isSafe = this.factorAt(coordinates);
    for (let i = 0; i < latents.length; i++) offsets[i] = shift[i] + coordinates[latents[i]];
    cholesky.solveUpper(offsets);
    for (let i = 0; i < latents.length; i++) coordinates[latents[i]] = centre[i] + offsets[i];
    return isSafe ? -cholesky.logDeterminant() : -Infinity;
  }

  inverse(coordinates: Float64Array): void {
    const { shift, offsets } = this;
    const { latents, centre } = this.quadratic;
    this.factorAt(coordinates);
    for (let i = 0; i < latents.length; i++) offsets[i] = coordinates[latents[i]] - centre[i];
    this.cholesky.timesUpper(offsets);
    for (let i = 0; i < latents.length; i++) coordinates[latents[i]] = offsets[i] - shift[i];
  }

  /** With bars for gradients: z̄ = R⁻¹ x̄, b̄ = R⁻ᵀ z̄, and R̄ = −(x − x₀) z̄ᵀ − b̄ (R⁻¹ b)ᵀ − diag(R)⁻¹. */
  pullBack(gradient: Float64Array): void {
    const { cholesky, shift, offsets, byZ, byB, byWeights, slopes, weightSlopes } = this;
    const { latents, terms } = this.quadratic;
    for (let i = 0; i < latents.length; i++) byZ[i] = gradient[latents[i]];
    cholesky.solveLower(byZ);
    for (let i = 0; i < latents.length; i++) gradient[latents[i]] = byB[i] = byZ[i];
    cholesky.solveUpper(byB);
    cholesky.pullBack(byWeights, offsets, byZ, byB, shift);
    for (let k = 0; k < terms.length; k++) {
      const { scale } = terms[k];
      if (scale) gradient[scale.coordinate] += (byWeights[k] + dot(byB, slopes[k])) * weightSlopes[k];
    }
  }

  /** False if a weight is too large. */
  private factorAt(coordinates: Float64Array): boolean {
    const { cholesky, shift, slopes, weights, weightSlopes } = this;
    const { terms } = this.quadratic;
    shift.fill(0);
    let isSafe = true;
    for (let k = 0; k < terms.length; k++) {
      const { scale, origin, fades } = terms[k];
      const logWeight = scale ? logWeightAt(scale, coordinates[scale.coordinate], origin) : 0;
      if (logWeight > LARGEST_LOG_WEIGHT) isSafe = false;
      weights[k] = Math.exp(logWeight);
      weightSlopes[k] = scale ? weights[k] * logWeightSlope(scale, coordinates[scale.coordinate], logWeight) : 0;
      if (fades) {
        weightSlopes[k] *= 2 / (1 + weights[k]) ** 2;
        weights[k] *= 2 / (1 + weights[k]);
      }
      addScaled(shift, shift, slopes[k], weights[k]);
    }
    this.isPositive = cholesky.factor(weights);
    cholesky.solveLower(shift);
    return isSafe;
  }
}
