/**
 * The covariance Σ = LLᵀ of one group's q effects, with its prior: half-normal(1) sds, and an LKJ(2) correlation matrix.
 *
 * Its parameters are the sds and then, unless the effects are independent, the odds r = (1 + ρ) / (1 - ρ) of each
 * canonical partial correlation ρ(i, j), j < i. So all are positive, and any values make a covariance. Under LKJ(η) the ρ
 * are independent, and (1 + ρ) / 2 is beta(b, b) with b = η + (q - 2 - j) / 2 (Lewandowski, Kurowicka and Joe 2009).
 */
const LKJ_SHAPE = 2;
/**
 * The prior is cut off where |ρ| is within 2 × 10⁻⁷ of 1, which drops less than 10⁻¹³ of its mass. Much nearer than that,
 * tr(Σ⁻¹S) is rounding error of either sign, and a chain that was offered a high value would never leave it.
 */
const LONGEST_ODDS = 1e7;

function square(width: number): number[][] {
  const rows: number[][] = [];
  for (let i = 0; i < width; i++) rows.push(new Array<number>(width).fill(0));
  return rows;
}

/** (LLᵀ)⁻¹ */
function inverseFrom(factor: number[][]): number[][] {
  const width = factor.length;
  const [inverse, precision] = [square(width), square(width)];
  for (let i = 0; i < width; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = Number(i === j);
      for (let k = j; k < i; k++) rest -= factor[i][k] * inverse[k][j];
      inverse[i][j] = rest / factor[i][i];
    }
    for (let a = 0; a <= i; a++) for (let b = 0; b <= i; b++) precision[a][b] += inverse[i][a] * inverse[i][b];
  }
  return precision;
}

/** The effects u of many groups hold entry 0 of every group, then entry 1 of every group, and so on. */
export class Covariance {
  /** L */
  readonly factor: number[][];
  /** Σ⁻¹ */
  readonly precision: number[][];
  /** Of the parameters, less a constant. */
  readonly logPrior: number = 0;
  /** log |L| */
  private readonly logDeterminant: number = 0;

  constructor(
    readonly width: number,
    readonly parameters: number[],
  ) {
    this.factor = square(width);
    for (let i = 0, next = width; i < width; i++) {
      let rest = parameters[i];
      this.logPrior -= (rest * rest) / 2;
      for (let j = 0; j < i && next < parameters.length; j++) {
        const [odds, shape] = [parameters[next++], LKJ_SHAPE + (width - 2 - j) / 2];
        this.logPrior += (shape - 1) * Math.log(odds) - 2 * shape * Math.log1p(odds);
        if (odds > LONGEST_ODDS || odds < 1 / LONGEST_ODDS) this.logPrior = Number.NEGATIVE_INFINITY;
        this.factor[i][j] = (rest * (odds - 1)) / (odds + 1);
        rest *= (2 * Math.sqrt(odds)) / (odds + 1);
      }
      this.factor[i][i] = rest;
      this.logDeterminant += Math.log(rest);
    }
    this.precision = inverseFrom(this.factor);
  }

  with(parameter: number, value: number): Covariance {
    return new Covariance(this.width, this.parameters.with(parameter, value));
  }

  correlation(a: number, b: number): number {
    const { factor, parameters } = this;
    return factor[a].reduce((total, entry, k) => total + entry * factor[b][k], 0) / (parameters[a] * parameters[b]);
  }

  /** out += scale Σ⁻¹ u, in each group. */
  addPrecisionTimes(out: Float64Array, effects: Float64Array, scale: number): void {
    const { width, precision } = this;
    const groups = effects.length / width;
    for (let a = 0; a < width; a++) {
      for (let b = 0; b < width; b++) {
        const entry = scale * precision[a][b];
        for (let j = 0; j < groups; j++) out[a * groups + j] += entry * effects[b * groups + j];
      }
    }
  }

  /** The lower triangle of S = Σ u uᵀ, over the groups. */
  scatterOf(effects: Float64Array): number[][] {
    const { width } = this;
    const [scatter, groups] = [square(width), effects.length / width];
    for (let a = 0; a < width; a++) {
      for (let b = 0; b <= a; b++) {
        let total = 0;
        for (let j = 0; j < groups; j++) total += effects[a * groups + j] * effects[b * groups + j];
        scatter[a][b] = total;
      }
    }
    return scatter;
  }

  /** log p(Σ) + log p(u | Σ) = log p(Σ) - groups × log |L| - tr(Σ⁻¹ S) / 2, less a constant. */
  logJoint(scatter: number[][], groups: number): number {
    let total = this.logPrior - groups * this.logDeterminant;
    for (let a = 0; a < this.width; a++) {
      for (let b = 0; b <= a; b++) total -= (a === b ? 0.5 : 1) * this.precision[a][b] * scatter[a][b];
    }
    return total;
  }
}
