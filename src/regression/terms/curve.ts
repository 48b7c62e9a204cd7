/** The bend in a number's effect: two natural cubic splines, orthogonal to 1, to the number and to each other. */
import { range, weightedMean, weightedQuantiles, weightedVariance } from "../../math/statistics.js";
import type { Curve } from "../regression-outline.js";
import type { FurtherTerm, MainTerm } from "./term.js";

export const FEWEST_CURVE_VALUES = 10;
const KNOT_PERCENTILES = [0.05, 0.35, 0.65, 0.95];

/** 1, z, d₁ - d₃ and d₂ - d₃, with dₖ = ((z - ξₖ)₊³ - (z - ξ₄)₊³) / (ξ₄ - ξₖ) (Hastie, Tibshirani and Friedman, 5.4). */
function mixAt(z: number, knots: number[], mix: number[]): number {
  const beyond = Math.max(0, z - knots[3]) ** 3;
  const d = (k: number): number => (Math.max(0, z - knots[k]) ** 3 - beyond) / (knots[3] - knots[k]);
  return mix[0] + mix[1] * z + mix[2] * d(0) + mix[3] * d(1) - (mix[2] + mix[3]) * d(2);
}

/** Where one value is so common that percentiles coincide, those of the distinct values serve. */
function knotsOf(z: Float64Array, frequencies: Float64Array): number[] {
  const knots = weightedQuantiles(z, frequencies, KNOT_PERCENTILES);
  if (knots.every((knot, k) => k === 0 || knot > knots[k - 1] + 1e-9)) return knots;
  const distinct = [...new Set(z)];
  return weightedQuantiles(
    distinct,
    distinct.map(() => 1),
    KNOT_PERCENTILES,
  );
}

/** Gram-Schmidt on the mixes. `z` is the standardised number. */
export function learnCurve(variable: number, z: Float64Array, frequencies: Float64Array): Curve {
  const knots = knotsOf(z, frequencies);
  const valuesOf = (mix: number[]): Float64Array => z.map((value) => mixAt(value, knots, mix));
  const inner = (a: Float64Array, b: Float64Array): number =>
    weightedMean(
      a.map((value, i) => value * b[i]),
      frequencies,
    );
  const mixes = range(4).map((j) => range(4).map((k) => Number(j === k)));
  for (const j of [2, 3]) {
    for (const earlier of mixes.slice(0, j)) {
      const base = valuesOf(earlier);
      const loading = inner(valuesOf(mixes[j]), base) / inner(base, base);
      mixes[j] = mixes[j].map((part, k) => part - loading * earlier[k]);
    }
    const sd = Math.sqrt(weightedVariance(valuesOf(mixes[j]), frequencies));
    mixes[j] = mixes[j].map((part) => part / sd);
  }
  return { variable, knots, mixes: mixes.slice(2) };
}

export class CurveTerm implements FurtherTerm {
  readonly name: string;
  readonly width: number = 2;
  readonly parents: readonly number[];
  readonly kind: string = "curve";
  readonly hasOwnScale: boolean = false;

  constructor(
    private readonly curve: Curve,
    private readonly parent: MainTerm,
  ) {
    this.name = `curve(${parent.name})`;
    this.parents = [curve.variable];
  }

  parameterNames(): string[] {
    return [`${this.name}[1]`, `${this.name}[2]`];
  }

  write(parentColumn: (variable: number, column: number) => Float64Array, column: number, out: Float64Array): void {
    const { variable, knots, mixes } = this.curve;
    const [x, { centre, scale }] = [parentColumn(variable, 0), this.parent.standardiser(0)];
    for (let row = 0; row < x.length; row++) out[row] = mixAt((x[row] - centre) / scale, knots, mixes[column]);
  }

  /** The columns have no units, and are centred. */
  toReported(_: Float64Array, level: number): number {
    return level;
  }

  toWorking(_: Float64Array, level: number): number {
    return level;
  }
}
