/** The standard multivariate t distribution: a standard normal vector over one √(χ² / freedom). */
import type { Random } from "./random.js";
import { logGamma } from "./special.js";

export class MultivariateT {
  /** The log density at zero. */
  private readonly logPeak: number;

  constructor(
    private readonly freedom: number,
    private readonly dimension: number,
  ) {
    this.logPeak =
      logGamma((freedom + dimension) / 2) - logGamma(freedom / 2) - (dimension / 2) * Math.log(freedom * Math.PI);
  }

  draw(random: Random): Float64Array {
    const { freedom, dimension } = this;
    const spread = Math.sqrt(freedom / (2 * random.gamma(freedom / 2)));
    const z = new Float64Array(dimension);
    for (let i = 0; i < dimension; i++) z[i] = spread * random.normal();
    return z;
  }

  /** At a point whose squared length is `squares`. */
  logDensity(squares: number): number {
    return this.logPeak - ((this.freedom + this.dimension) / 2) * Math.log1p(squares / this.freedom);
  }
}
