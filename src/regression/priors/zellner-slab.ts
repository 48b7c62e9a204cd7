/** Zellner's (1986) prior: slopes ~ normal(0, g σ² (XᵀX)⁻¹), a flat intercept, and density 1 / σ² for σ². */
import {
  type InverseGamma,
  type LearntScale,
  logInverseChi,
  type Position,
  type Slab,
  type SlabContext,
} from "./slab.js";

export class ZellnerSlab implements Slab {
  readonly isIndependent: boolean = false;
  readonly learnt: LearntScale[] = [];
  readonly fixed: Slab["fixed"];
  readonly noise: InverseGamma;
  readonly means: Float64Array;
  readonly ownScalePrior: number = Number.NaN;

  /** g is `usual` or, if it `isLearnt`, the square of the one scale, and inverse-gamma(1/2, `usual` / 2). */
  constructor(
    { layout, gram }: SlabContext,
    private readonly usual: number,
    isLearnt: boolean,
  ) {
    // The flat intercept takes one degree of freedom.
    this.noise = { shape: -layout.firstVariable / 2, rate: 0 };
    this.means = new Float64Array(layout.firstColumn[layout.terms]);
    const width = Math.sqrt(usual);
    const evidence = ({ terms, coefficients, noiseVariance }: Position): { count: number; squares: number } => {
      const columns = layout.columnsOf(terms.filter((term) => term >= layout.firstVariable));
      return { count: columns.length, squares: gram().form(columns, coefficients) / noiseVariance };
    };
    if (isLearnt)
      this.learnt.push({ initial: width, logPrior: (s: number): number => logInverseChi(s, width), evidence });
    else this.fixed = { initial: width, evidence };
  }

  precisionOf(): number {
    return 0;
  }

  g(scales: Float64Array): number {
    return this.learnt.length > 0 ? scales[0] ** 2 : this.usual;
  }

  occamFactor(scales: Float64Array, inverseTemperature: number): number {
    return Math.sqrt(1 + inverseTemperature * this.g(scales));
  }

  noiseGiven(slopes: number, fittedSquares: number, scales: Float64Array): InverseGamma {
    return { shape: slopes / 2, rate: Math.max(0, fittedSquares) / (2 * this.g(scales)) };
  }

  scaleOf(): number {
    return -1;
  }
}
