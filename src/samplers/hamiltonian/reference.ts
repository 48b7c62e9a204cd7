/**
 * The far end of a bridge, in a fitted normal's coordinates z. The leading ones are independent Student t variates, and
 * the rest standard normal. A posterior's tails are seldom as light as a normal's. Chains would visit those too rarely for
 * a short run to know its error, if no draw from the reference ever led there.
 */
import type { Random } from "../../math/random.js";
import { LOG_TWO_PI, logGamma } from "../../math/special.js";

export class Reference {
  /** The degrees of freedom ν grow with the dimension, so that about a tenth of the swaps with a true normal fail. */
  private readonly freedom: number;
  /** The density is in proportion to (1 + z² / width)^−(ν + 1)/2. */
  private readonly width: number;
  private readonly logConstant: number;

  constructor(
    private readonly leading: number,
    dimension: number,
  ) {
    const freedom = 3 + 3 * Math.sqrt(leading);
    this.freedom = freedom;
    this.width = freedom - 1;
    const ofStudent = logGamma((freedom + 1) / 2) - logGamma(freedom / 2) - 0.5 * Math.log(Math.PI * this.width);
    this.logConstant = leading * ofStudent - 0.5 * (dimension - leading) * LOG_TWO_PI;
  }

  draw(z: Float64Array, random: Random): void {
    for (let i = 0; i < z.length; i++) z[i] = random.normal();
    for (let i = 0; i < this.leading; i++) z[i] *= Math.sqrt(this.width / (2 * random.gamma(this.freedom / 2)));
  }

  logDensity(z: Float64Array): number {
    const { leading, freedom, width } = this;
    let total = this.logConstant;
    for (let i = 0; i < leading; i++) total -= 0.5 * (freedom + 1) * Math.log1p((z[i] * z[i]) / width);
    for (let i = leading; i < z.length; i++) total -= 0.5 * z[i] * z[i];
    return total;
  }

  /** ∂ log q / ∂zᵢ */
  slopeAt(i: number, z: number): number {
    return i < this.leading ? (-(this.freedom + 1) * z) / (this.width + z * z) : -z;
  }
}
