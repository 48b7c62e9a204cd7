/** An estimate of the coefficients' means and covariances, from which pseudo-priors and proposals are made. */
import type { PseudoPrior } from "../moves/flip.js";

/** Where a row starts in a packed lower triangle that leaves out the diagonal. */
export function rowStart(row: number): number {
  return (row * (row - 1)) / 2;
}

export class Moments implements PseudoPrior {
  readonly state: { means: Float64Array; variances: Float64Array; covariances: Float64Array };

  constructor(width: number) {
    const covariances = new Float64Array(rowStart(width));
    this.state = { means: new Float64Array(width), variances: new Float64Array(width), covariances };
  }

  get means(): Float64Array {
    return this.state.means;
  }

  get variances(): Float64Array {
    return this.state.variances;
  }

  /** For j ≤ i. */
  covariance(i: number, j: number): number {
    return i === j ? this.state.variances[i] : this.state.covariances[rowStart(i) + j];
  }

  /** For j ≤ i. */
  setCovariance(i: number, j: number, value: number): void {
    if (i === j) this.state.variances[i] = value;
    else this.state.covariances[rowStart(i) + j] = value;
  }
}
