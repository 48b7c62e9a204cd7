/**
 * What a prior on the included coefficients offers. Given its scales and the noise variance σ², it is normal about `means`,
 * with precision diag(`precisionOf`) + XᵀX / gσ² on the slopes.
 */
import type { Random } from "../../math/random.js";
import type { Quadratic } from "../quadratic.js";
import type { Priors } from "../regression-outline.js";
import type { Term } from "../terms/term.js";
import type { Normal } from "./term-priors.js";

export interface InverseGamma {
  shape: number;
  rate: number;
}

/** What a scale's conditional depends on. */
export interface Position {
  terms: readonly number[];
  coefficients: Float64Array;
  noiseVariance: number;
}

/** A prior sd s that is learnt. Its conditional density is prior(s) s^-count exp(-squares / 2s²). */
export interface LearntScale {
  readonly initial: number;
  /** Set if it is one term's own. It then means nothing while that term is out, and is drawn as the term enters. */
  readonly term?: number;
  /** Less a constant. */
  logPrior(scale: number): number;
  evidence(position: Position): { count: number; squares: number };
}

/** `scales` holds the values of the learnt scales. */
export interface Slab {
  /** If so, the precision is diagonal and g is infinite. */
  readonly isIndependent: boolean;
  readonly learnt: readonly LearntScale[];
  /** The scale of the slopes that no learnt one governs, which stays at `initial`. */
  readonly fixed?: Pick<LearntScale, "initial" | "evidence">;
  /** The prior on σ² once the coefficients are integrated out. */
  readonly noise: InverseGamma;
  /** By column. They are zero, but for terms with a prior of their own. */
  readonly means: Float64Array;
  precisionOf(term: number, scales: Float64Array): number;
  g(scales: Float64Array): number;
  /**
   * The odds against a column that explains nothing. For an independent prior they are this, its sd, times the root of
   * the column's posterior precision; otherwise this alone, √(1 + t g). With no term, it is that of any without a scale.
   */
  occamFactor(scales: Float64Array, inverseTemperature: number, term?: number): number;
  /** The prior on σ² given so many slopes, whose fitted values have this sum of squares. */
  noiseGiven(slopes: number, fittedSquares: number, scales: Float64Array): InverseGamma;
  /** The place among the scales of a term's own, or -1. */
  scaleOf(term: number): number;
  /** The scale of the half-normal prior that such scales have. */
  readonly ownScalePrior: number;
}

export interface SlabContext {
  /** As `Layout` describes them. */
  layout: {
    readonly terms: number;
    readonly variables: Term[];
    readonly firstVariable: number;
    readonly firstColumn: Int32Array;
    readonly ownNormals: ReadonlyMap<number, Normal>;
    columnsOf(terms: readonly number[]): number[];
  };
  priors: Priors;
  /** XᵀX */
  gram(): Quadratic;
  observations: number;
}

/** One `type` of `prior.coefficient`. */
export interface CoefficientPrior<Settings> {
  readonly isIndependent: boolean;
  /** Fills in the defaults that depend on the data. */
  complete?(settings: Settings, observations: number): Settings;
  /** The key that sets its width, and for an independent prior the size of a typical coefficient. */
  readonly widthKey: string;
  width(settings: Required<Settings>): number;
  slab(settings: Required<Settings>, context: SlabContext): Slab;
}

/** The log density of s, less a constant, where s² is inverse-gamma(1/2, `width`² / 2). */
export function logInverseChi(s: number, width: number): number {
  return -2 * Math.log(s) - 0.5 * (width / s) ** 2;
}

/** Gives a term that is about to enter a scale from its prior, if it has one of its own. */
export function drawOwnScale(slab: Slab, term: number, scales: Float64Array, random: Random): void {
  const place = slab.scaleOf(term);
  if (place >= 0) scales[place] = slab.ownScalePrior * Math.abs(random.normal());
}
