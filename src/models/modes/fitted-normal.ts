/**
 * A normal distribution x = μ + L z, for z standard. L is triangular on the leading coordinates. Each other coordinate
 * depends on those and on nothing else, as a hierarchy's groups depend on its top level, so thousands of them are cheap.
 */
import { LOG_TWO_PI } from "../../math/special.js";
import { range, sum } from "../../math/statistics.js";
import type { Block } from "../density.js";

/** Of L below its diagonal, with the leading triangle counted as a square. */
const MOST_ENTRIES = 100_000;
/** The largest grouping, if it has more groups than this, is taken as independent given the leading coordinates. */
const MOST_LEADING_GROUPS = 40;

/** Entry i of z goes with coordinate `order[i]`. */
export interface Pattern {
  order: Int32Array;
  leading: number;
}

/** The shortest vectors lead, as far as `mostLeading` and the room allow. */
export function patternOf(blocks: Block[], mostLeading: number): Pattern {
  const dimension = sum(blocks.map(({ length }) => length));
  const most = Math.min(mostLeading, MOST_ENTRIES / dimension);
  const mostGroups = blocks.reduce((most, { length, isByGroup }) => (isByGroup ? Math.max(most, length) : most), 0);
  let offset = 0;
  const placed = blocks.map((block) => ({ ...block, places: range(block.length).map(() => offset++) }));
  const [first, rest]: number[][] = [[], []];
  for (const { length, isByGroup, isStandardised, places } of placed.sort((a, b) => a.length - b.length)) {
    const leads =
      first.length + length <= most &&
      !isStandardised &&
      !(isByGroup && length > MOST_LEADING_GROUPS && length === mostGroups);
    (leads ? first : rest).push(...places);
  }
  return { order: Int32Array.from([...first, ...rest]), leading: first.length };
}

/** Lᵢⱼ is `diagonal[i]` for i = j, and `lower[j × dimension + i]` for i > j with j leading. */
export interface NormalState {
  mean: Float64Array;
  diagonal: Float64Array;
  lower: Float64Array;
}

export class FittedNormal {
  readonly state: NormalState;
  readonly dimension: number;
  private readonly work: Float64Array;

  /** Standard, unless it is a copy of `from`. */
  constructor(
    readonly pattern: Pattern,
    from?: NormalState,
  ) {
    const { length } = pattern.order;
    this.dimension = length;
    this.work = new Float64Array(length);
    this.state = {
      mean: from?.mean.slice() ?? new Float64Array(length),
      diagonal: from?.diagonal.slice() ?? new Float64Array(length).fill(1),
      lower: from?.lower.slice() ?? new Float64Array(length * pattern.leading),
    };
  }

  /** Roughly what `place` and `pullBack` take together. */
  get nanoseconds(): number {
    const { leading } = this.pattern;
    return 2 * leading * (this.dimension - leading / 2) + 10 * this.dimension;
  }

  /** log |L|. Logarithms are slow, so one is taken only when the product grows very large or small. */
  get logDeterminant(): number {
    const { diagonal } = this.state;
    let total = 0;
    let product = 1;
    for (let i = 0; i < diagonal.length; i++) {
      product *= diagonal[i];
      if (product < 1e100 && product > 1e-100) continue;
      total += Math.log(product);
      product = 1;
    }
    return total + Math.log(product);
  }

  /** log ∫ exp(−‖z‖² / 2) dx */
  get logVolume(): number {
    return this.logDeterminant + 0.5 * this.dimension * LOG_TWO_PI;
  }

  /** x = μ + L z */
  place(z: Float64Array, x: Float64Array): void {
    const { work, dimension } = this;
    const { order, leading } = this.pattern;
    const { mean, diagonal, lower } = this.state;
    for (let i = 0; i < dimension; i++) work[i] = diagonal[i] * z[i];
    // Two columns go by in each pass. Above the diagonal they are zero.
    for (let j = 0; j < leading; j += 2) {
      const isPair = j + 1 < leading;
      const a = z[j];
      const b = isPair ? z[j + 1] : 0;
      const first = j * dimension;
      const second = isPair ? first + dimension : first;
      for (let i = j + 1; i < dimension; i++) work[i] += a * lower[first + i] + b * lower[second + i];
    }
    for (let i = 0; i < dimension; i++) x[order[i]] = mean[order[i]] + work[i];
  }

  /** z = L⁻¹ (x − μ). Returns ‖z‖². */
  whiten(x: Float64Array, z: Float64Array): number {
    const { dimension } = this;
    const { order, leading } = this.pattern;
    const { mean, diagonal, lower } = this.state;
    for (let i = 0; i < dimension; i++) z[i] = x[order[i]] - mean[order[i]];
    let squares = 0;
    for (let j = 0; j < dimension; j++) {
      const solved = z[j] / diagonal[j];
      z[j] = solved;
      squares += solved * solved;
      if (j < leading) for (let i = j + 1, at = j * dimension; i < dimension; i++) z[i] -= solved * lower[at + i];
    }
    return squares;
  }

  /** The gradient by z is Lᵀ times the gradient by x. */
  pullBack(byX: Float64Array, byZ: Float64Array): void {
    const { work, dimension } = this;
    const { order, leading } = this.pattern;
    const { diagonal, lower } = this.state;
    for (let i = 0; i < dimension; i++) {
      work[i] = byX[order[i]];
      byZ[i] = diagonal[i] * work[i];
    }
    for (let j = 0; j < leading; j += 2) {
      const isPair = j + 1 < leading;
      const first = j * dimension;
      const second = isPair ? first + dimension : first;
      let a = 0;
      let b = 0;
      for (let i = j + 1; i < dimension; i++) {
        a += lower[first + i] * work[i];
        b += lower[second + i] * work[i];
      }
      byZ[j] += a;
      if (isPair) byZ[j + 1] += b;
    }
  }

  /**
   * Becomes the normal under which the present z is shift + C z′. C is `triangle` as far as that reaches, which is no
   * further than the leading coordinates, and `scales` on the rest of its diagonal.
   */
  correct(shift: Float64Array, triangle: number[][], scales: ArrayLike<number>): void {
    const { dimension } = this;
    const { mean, diagonal, lower } = this.state;
    this.place(shift, mean);
    for (let j = 0; j < dimension; j++) {
      const [own, at] = [triangle[j]?.[j] ?? scales[j], j * dimension];
      diagonal[j] *= own;
      if (j < this.pattern.leading) for (let i = j + 1; i < dimension; i++) lower[at + i] *= own;
      for (let k = j + 1; k < triangle.length; k++) {
        const weight = triangle[k][j];
        lower[at + k] += weight * diagonal[k];
        for (let i = k + 1; i < dimension; i++) lower[at + i] += weight * lower[k * dimension + i];
      }
    }
  }
}
