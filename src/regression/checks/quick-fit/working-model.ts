/**
 * The weighted linear mixed model that stands for any family near its fit (Breslow and Clayton 1993). With C = [X Z], the
 * weights W and the priors' precisions Λ, it solves Henderson's equations (CᵀWC + Λ)θ = Cᵀt.
 */

const MOST_STEPS = 25;
const TOLERANCE = 1e-7;

/** One column of a grouping's Z: an intercept for each group, or a slope on `z`. A row without a group has -1. */
export interface Effects {
  groupOf: Int32Array;
  groups: number;
  z?: Float64Array;
}

/** Zᵀt */
export function sumsByGroup({ groupOf, groups, z }: Effects, t: Float64Array): Float64Array {
  const sums = new Float64Array(groups);
  if (z) for (let i = 0; i < t.length; i++) sums[groupOf[i]] += t[i] * z[i];
  else for (let i = 0; i < t.length; i++) sums[groupOf[i]] += t[i];
  return sums;
}

/** out += Zu */
export function addEffects(out: Float64Array, { groupOf, z }: Effects, u: Float64Array): Float64Array {
  if (z) for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]] * z[i];
  else for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]];
  return out;
}

/** Most of a quick fit's time goes here, so it takes one kind of array and keeps two sums going. */
export function dot(a: Float64Array, b: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < a.length; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return even + odd + (i < a.length ? a[i] * b[i] : 0);
}

export function times(a: Float64Array, b: Float64Array): Float64Array {
  const out = new Float64Array(a.length);
  for (let i = 0; i < out.length; i++) out[i] = a[i] * b[i];
  return out;
}

/** out += scale x */
export function addTo(out: Float64Array, x: Float64Array, scale: number): Float64Array {
  for (let i = 0; i < out.length; i++) out[i] += scale * x[i];
  return out;
}

/** Multiplications so far, by which work is bounded without a clock, so that the same job always does the same. */
export const effort = { spent: 0 };

export class WorkingModel {
  private readonly diagonals: Float64Array[];
  /** Each column of X less what Z and the earlier columns fit of it, and its information. */
  private readonly basis: { rest: Float64Array; information: number }[] = [];

  /** `ridge` gives a column's prior precision, from Σ w x² and its mean square. */
  constructor(
    readonly weights: Float64Array,
    columns: Float64Array[],
    readonly effects: Effects[],
    readonly variances: number[],
    ridge: (information: number, meanSquare: number) => number,
  ) {
    this.diagonals = effects.map((each, k) =>
      sumsByGroup(each, each.z ? times(weights, each.z) : weights).map((sum) => sum + 1 / variances[k]),
    );
    for (const x of columns) {
      const weighted = times(weights, x);
      const rest = addTo(x.slice(), this.fitted(weighted), -1);
      const prior = ridge(dot(weighted, x), dot(x, x) / x.length);
      const information = dot(weighted, rest);
      if (information > 1e-9 * dot(weighted, x)) this.basis.push({ rest, information: information + prior });
    }
  }

  get rank(): number {
    return this.basis.length;
  }

  /** Cθ */
  fitted(t: Float64Array): Float64Array {
    const out = this.fittedByEffects(t);
    effort.spent += 2 * t.length * (1 + this.basis.length + this.effects.length);
    for (const { rest, information } of this.basis) addTo(out, rest, dot(rest, t) / information);
    return out;
  }

  /** t - WCθ: what is left of scores once the model has been fitted to them. */
  residual(t: Float64Array): Float64Array {
    return addTo(t.slice(), times(this.weights, this.fitted(t)), -1);
  }

  /** Zu alone, by conjugate gradients with the diagonal as preconditioner. One grouping takes one step. */
  private fittedByEffects(t: Float64Array): Float64Array {
    const { effects, diagonals, variances, weights } = this;
    const out = new Float64Array(t.length);
    if (effects.length === 0) return out;
    const inner = (a: Float64Array[], b: Float64Array[]): number =>
      a.reduce((total, each, k) => total + dot(each, b[k]), 0);
    const left = effects.map((each) => sumsByGroup(each, t));
    const scaled = (): Float64Array[] => left.map((each, k) => each.map((value, j) => value / diagonals[k][j]));
    let direction = scaled();
    if (effects.length === 1) return addEffects(out, effects[0], direction[0]);
    let size = inner(left, direction);
    for (let step = 0, enough = TOLERANCE * size; step < MOST_STEPS && size > enough; step++) {
      effort.spent += 4 * t.length * effects.length;
      const along = new Float64Array(t.length);
      for (const [k, each] of effects.entries()) addEffects(along, each, direction[k]);
      const weighted = times(weights, along);
      const image = effects.map((each, k) => addTo(sumsByGroup(each, weighted), direction[k], 1 / variances[k]));
      const length = size / inner(direction, image);
      addTo(out, along, length);
      for (const [k, each] of left.entries()) addTo(each, image[k], -length);
      const [next, before, last] = [scaled(), size, direction];
      size = inner(left, next);
      direction = next.map((each, k) => addTo(each, last[k], size / before));
    }
    return out;
  }
}
