/** Random effects Z, and their own block of Henderson's equations: (ZᵀWZ + Λ)u = Zᵀt. */
import { innerProduct } from "../../../math/statistics.js";
import { addTo, effort, times } from "./vectors.js";

const MOST_STEPS = 30;
const TOLERANCE = 1e-7;

/** One column of a grouping's Z: an intercept for each group, or a slope on `z`. */
export interface Effects {
  groupOf: Int32Array;
  groups: number;
  z?: Float64Array;
}

/** Rows that share a label, or two. */
export interface Labels extends Effects {
  name: string;
}

/** Numbers the values in the order in which they come. Gaps are one more value. */
export function labelsOf(name: string, values: Float64Array | Int32Array): Labels {
  const [numbers, groupOf] = [new Map<number, number>(), new Int32Array(values.length)];
  for (let i = 0; i < values.length; i++)
    groupOf[i] = numbers.get(values[i]) ?? numbers.set(values[i], numbers.size).size - 1;
  return { name, groupOf, groups: numbers.size };
}

/** The cells of two groupings that have rows. */
export function cellsOf(a: Effects, b: Effects): Effects {
  const keys = new Int32Array(a.groupOf.length);
  for (let i = 0; i < keys.length; i++) keys[i] = a.groupOf[i] * b.groups + b.groupOf[i];
  return labelsOf("", keys);
}

/** out += Zᵀt */
export function sumsByGroup(
  { groupOf, groups, z }: Effects,
  t: Float64Array,
  out: Float64Array = new Float64Array(groups),
): Float64Array {
  if (z) for (let i = 0; i < t.length; i++) out[groupOf[i]] += t[i] * z[i];
  else for (let i = 0; i < t.length; i++) out[groupOf[i]] += t[i];
  return out;
}

/** out += Zu */
export function addEffects(out: Float64Array, { groupOf, z }: Effects, u: Float64Array): Float64Array {
  if (z) for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]] * z[i];
  else for (let i = 0; i < out.length; i++) out[i] += u[groupOf[i]];
  return out;
}

/** The entries of ZᵀWZ between two columns of Z: one for each cell of theirs, with its two places in u. */
interface Links {
  cells: Effects;
  from: Int32Array;
  to: Int32Array;
  values: Float64Array;
}

export class EffectsEquations {
  /** Where each column's effects begin in u, and where the last ends. */
  private readonly starts: number[] = [0];
  private readonly links: Links[];
  private readonly diagonal: Float64Array;
  private readonly inverse: Float64Array;
  private readonly scratch: Float64Array[];

  constructor(private readonly effects: Effects[]) {
    const { starts } = this;
    for (const [k, { groups }] of effects.entries()) starts.push(starts[k] + groups);
    [this.diagonal, this.inverse, ...this.scratch] = Array.from(
      { length: 7 },
      () => new Float64Array(starts[effects.length]),
    );
    this.links = effects.flatMap((b, l) =>
      effects.slice(0, l).map((a, k) => {
        const cells = { ...cellsOf(a, b), z: a.z && b.z ? times(a.z, b.z) : (a.z ?? b.z) };
        const [from, to] = [new Int32Array(cells.groups), new Int32Array(cells.groups)];
        for (let i = 0; i < cells.groupOf.length; i++) {
          from[cells.groupOf[i]] = starts[k] + a.groupOf[i];
          to[cells.groupOf[i]] = starts[l] + b.groupOf[i];
        }
        return { cells, from, to, values: new Float64Array(cells.groups) };
      }),
    );
  }

  weigh(weights: Float64Array, variances: number[]): void {
    const { diagonal, inverse } = this;
    for (const [k, each] of this.effects.entries())
      sumsByGroup(each, each.z ? times(weights, each.z) : weights, this.part(diagonal, k).fill(1 / variances[k]));
    for (let j = 0; j < diagonal.length; j++) inverse[j] = 1 / diagonal[j];
    for (const { cells, values } of this.links) sumsByGroup(cells, weights, values.fill(0));
  }

  /** out += Zu, by conjugate gradients with the diagonal as preconditioner. One column of Z takes one step. */
  addFitted(out: Float64Array, t: Float64Array): void {
    const { effects, inverse } = this;
    const [u, left, scaled, direction, image] = this.scratch;
    for (const [k, each] of effects.entries()) sumsByGroup(each, t, this.part(left, k).fill(0));
    u.fill(0);
    let size = innerProduct(left, times(left, inverse, direction));
    for (let step = 0, enough = TOLERANCE * size; step < MOST_STEPS && size > enough; step++) {
      this.multiply(image, direction);
      const length = size / innerProduct(direction, image);
      addTo(u, direction, length);
      addTo(left, image, -length);
      const before = size;
      size = innerProduct(left, times(left, inverse, scaled));
      direction.set(addTo(scaled, direction, size / before));
    }
    for (const [k, each] of effects.entries()) addEffects(out, each, this.part(u, k));
    effort.spent += 4 * t.length * effects.length;
  }

  private part(u: Float64Array, k: number): Float64Array {
    return u.subarray(this.starts[k], this.starts[k + 1]);
  }

  /** out = (ZᵀWZ + Λ) u */
  private multiply(out: Float64Array, u: Float64Array): void {
    times(this.diagonal, u, out);
    effort.spent += 8 * u.length;
    for (const { from, to, values } of this.links) {
      for (let c = 0; c < values.length; c++) {
        out[from[c]] += values[c] * u[to[c]];
        out[to[c]] += values[c] * u[from[c]];
      }
      effort.spent += 4 * values.length;
    }
  }
}
