/** Coefficients that are independent normals, given a scale that the slopes share and any that terms have of their own. */
import { range } from "../../math/statistics.js";
import {
  type InverseGamma,
  type LearntScale,
  logInverseChi,
  type Position,
  type Slab,
  type SlabContext,
} from "./slab.js";

export class IndependentSlab implements Slab {
  readonly isIndependent: boolean = true;
  readonly learnt: LearntScale[] = [];
  readonly fixed: Slab["fixed"];
  readonly noise: InverseGamma;
  readonly means: Float64Array;
  private readonly layout: SlabContext["layout"];
  /** By term: an sd that no scale governs, or 0. */
  private readonly fixedSds: Float64Array;
  private readonly places: Int32Array;
  /** Most terms share an sd, and a power is slow. */
  private last: { sd: number; precision: number } = { sd: 1, precision: 1 };

  /** The shared sd is `ownScalePrior` itself or, if it `isLearnt`, the first of the scales, with that as its width. */
  constructor(
    { layout, priors }: SlabContext,
    readonly ownScalePrior: number,
    private readonly isLearnt: boolean,
  ) {
    this.layout = layout;
    this.noise = priors.noise;
    this.means = new Float64Array(layout.firstColumn[layout.terms]);
    this.fixedSds = new Float64Array(layout.terms).fill(priors.intercept.sd, 0, layout.firstVariable);
    for (const [term, { mean, sd }] of layout.ownNormals) {
      this.means.fill(mean, layout.firstColumn[term], layout.firstColumn[term + 1]);
      this.fixedSds[term] = sd;
    }
    this.places = new Int32Array(layout.terms).fill(-1);
    const width = ownScalePrior;
    const isShared = (term: number): boolean => this.fixedSds[term] === 0 && this.places[term] < 0;
    if (isLearnt) this.learn({ initial: width, logPrior: (s: number): number => logInverseChi(s, width) }, isShared);
    else this.fixed = { initial: width, evidence: this.evidenceOf(isShared) };
    for (const term of range(layout.terms)) {
      if (!layout.variables[term - layout.firstVariable]?.hasOwnScale) continue;
      this.places[term] = this.learnt.length;
      this.learn(
        { initial: width / 2, term, logPrior: (s: number): number => -0.5 * (s / width) ** 2 },
        (each) => each === term,
      );
    }
  }

  precisionOf(term: number, scales: Float64Array): number {
    const sd = this.occamFactor(scales, 1, term);
    if (sd !== this.last.sd) this.last = { sd, precision: sd ** -2 };
    return this.last.precision;
  }

  g(): number {
    return Number.POSITIVE_INFINITY;
  }

  occamFactor(scales: Float64Array, _: number, term?: number): number {
    if (term !== undefined && this.fixedSds[term] > 0) return this.fixedSds[term];
    if (term !== undefined && this.places[term] >= 0) return scales[this.places[term]];
    return this.isLearnt ? scales[0] : this.ownScalePrior;
  }

  noiseGiven(): InverseGamma {
    return this.noise;
  }

  scaleOf(term: number): number {
    return this.places[term];
  }

  private learn(scale: Omit<LearntScale, "evidence">, governs: (term: number) => boolean): void {
    this.learnt.push({ ...scale, evidence: this.evidenceOf(governs) });
  }

  private evidenceOf(governs: (term: number) => boolean): LearntScale["evidence"] {
    const { firstColumn } = this.layout;
    return ({ terms, coefficients }: Position): { count: number; squares: number } => {
      let [count, squares] = [0, 0];
      for (const term of terms) {
        if (!governs(term)) continue;
        for (let column = firstColumn[term]; column < firstColumn[term + 1]; column++, count++) {
          squares += coefficients[column] ** 2;
        }
      }
      return { count, squares };
    };
  }
}
