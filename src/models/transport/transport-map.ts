/**
 * A transport map for hierarchies (Osmundsen, Kleppe and Liesenfeld 2021). Given the scales s, the log density of the
 * latent coordinates x is taken to be quadratic about x₀, with gradient b and precision P:
 *
 *     b = Σ wₖ bₖ,   P = Σ wₖ Pₖ = R Rᵀ,   w₀ = 1,   wₖ = (sₖ / sₖ₀)^cₖ,      x = x₀ + P⁻¹ b + R⁻ᵀ z.
 *
 * If that is exact, as in a linear mixed model, z is standard normal whatever the scales are, and they have their
 * marginal posterior. There is then no funnel, and no ridge between crossed effects. Any terms give the same posterior.
 */
import { SparseCholesky, type SparsePattern, workOf } from "../../math/sparse-cholesky.js";
import type { CoordinateMap } from "./mapped-density.js";
import { logWeightAt, logWeightSlope, type Scale } from "./scales.js";

export interface QuadraticTerm {
  /** Absent for the term that is constant. */
  scale?: Scale;
  /** log sₖ₀ */
  origin: number;
  /** bₖ */
  slopes: Float64Array;
  /** Pₖ's entries that are not zero, and their places in the pattern. */
  entries: Float64Array;
  places: Int32Array;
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
export const NANOSECONDS_PER_MULTIPLY_ADD = 4;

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
  /** Of the last point: the derivative of each wₖ by its coordinate, R⁻¹ b, and x − x₀. */
  private readonly weightSlopes: Float64Array;
  private readonly shift: Float64Array;
  private readonly offsets: Float64Array;
  /** Gradients by z, by b, and by the entries of R or P. */
  private readonly byZ: Float64Array;
  private readonly byB: Float64Array;
  private readonly byEntries: Float64Array;

  constructor(private readonly quadratic: Quadratic) {
    const { latents, pattern, terms } = quadratic;
    this.cholesky = new SparseCholesky(pattern);
    this.weightSlopes = new Float64Array(terms.length);
    this.shift = new Float64Array(latents.length);
    this.offsets = new Float64Array(latents.length);
    this.byZ = new Float64Array(latents.length);
    this.byB = new Float64Array(latents.length);
    this.byEntries = new Float64Array(pattern.rows.length);
    this.nanoseconds =
      NANOSECONDS_PER_MULTIPLY_ADD * workOf(pattern) + 15 * pattern.rows.length + 60 * (latents.length + terms.length);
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
    const { cholesky, shift, offsets, byZ, byB, byEntries } = this;
    const { latents, pattern, terms } = this.quadratic;
    const { starts, rows } = pattern;
    for (let i = 0; i < latents.length; i++) byZ[i] = gradient[latents[i]];
    cholesky.solveLower(byZ);
    byB.set(byZ);
    cholesky.solveUpper(byB);
    for (let j = 0; j < latents.length; j++) {
      const ofZ = byZ[j];
      const ofShift = shift[j];
      gradient[latents[j]] = ofZ;
      for (let p = starts[j], end = starts[j + 1]; p < end; p++)
        byEntries[p] = -offsets[rows[p]] * ofZ - byB[rows[p]] * ofShift;
      byEntries[starts[j]] -= 1 / cholesky.entries[starts[j]];
    }
    cholesky.pullBack(byEntries);
    for (let k = 0; k < terms.length; k++) {
      const { scale, slopes, entries, places } = terms[k];
      if (!scale) continue;
      let byWeight = 0;
      for (let i = 0; i < slopes.length; i++) byWeight += byB[i] * slopes[i];
      for (let e = 0; e < places.length; e++) byWeight += byEntries[places[e]] * entries[e];
      gradient[scale.coordinate] += byWeight * this.weightSlopes[k];
    }
  }

  /** False if a weight is too large. */
  private factorAt(coordinates: Float64Array): boolean {
    const { cholesky, shift, weightSlopes } = this;
    const { terms } = this.quadratic;
    const precision = cholesky.entries.fill(0);
    shift.fill(0);
    let isSafe = true;
    for (let k = 0; k < terms.length; k++) {
      const { scale, origin, slopes, entries, places } = terms[k];
      const logWeight = scale ? logWeightAt(scale, coordinates[scale.coordinate], origin) : 0;
      const weight = Math.exp(logWeight);
      if (logWeight > LARGEST_LOG_WEIGHT) isSafe = false;
      weightSlopes[k] = scale ? weight * logWeightSlope(scale, coordinates[scale.coordinate], logWeight) : 0;
      for (let i = 0; i < slopes.length; i++) shift[i] += weight * slopes[i];
      for (let e = 0; e < places.length; e++) precision[places[e]] += weight * entries[e];
    }
    this.isPositive = cholesky.factor();
    cholesky.solveLower(shift);
    return isSafe;
  }
}
