/** Decides which pairs of variables may interact, and finds where their products lie. */
import { withArena } from "../../math/kernels/arena.js";
import { dot, multiply } from "../../math/kernels/vector-ops.js";
import { mean, range, sum } from "../../math/statistics.js";
import { paddedLength } from "../families/likelihood.js";
import type { Interactions, Regression } from "../regression-outline.js";
import type { MainTerm } from "./term.js";

/** A product of standardised columns with a variance below this is constant, as for two copies of a balanced dummy. */
const LEAST_VARIANCE = 1e-12;

/** In the table's column order. A name that is no variable in these rows makes no pair. */
export function pairsOf({ interactions }: Pick<Regression, "interactions">, names: string[]): number[][] {
  if (!interactions) return [];
  if (interactions === true) return names.flatMap((_, a) => range(names.length - a - 1).map((i) => [a, a + 1 + i]));
  const places = new Map(names.map((name, variable) => [name, variable]));
  const pairs = interactions
    .map((pair) => pair.flatMap((name) => places.get(name) ?? []).sort((a, b) => a - b))
    .filter(({ length }) => length === 2);
  return [...new Map(pairs.map((pair) => [pair.join(), pair])).values()].sort((x, y) => x[0] - y[0] || x[1] - y[1]);
}

/** Where a parent is isotropic, the products along its side share one scale, so that a rotation changes nothing. */
function poolVariances(variances: number[][], a: MainTerm, b: MainTerm): number[] {
  const alongB = variances.map((line) => (b.isIsotropic ? line.map(() => mean(line)) : line));
  return alongB.flatMap((line) => line.map((own, j) => (a.isIsotropic ? mean(alongB.map((each) => each[j])) : own)));
}

/** `cellsOf` gives a variable's cells on the rows that have these `frequencies`. */
export function learnInteractions(
  pairs: number[][],
  mains: MainTerm[],
  cellsOf: (variable: number) => Float64Array,
  frequencies: Float64Array,
): Interactions {
  return withArena((arena) => {
    const vector = (): Float64Array => arena.doubles(paddedLength(frequencies.length));
    const [weights, product, weighted] = range(3).map(vector);
    weights.set(frequencies);
    const made = new Map<number, Float64Array[]>();
    for (const variable of new Set(pairs.flat())) {
      const [term, cells] = [mains[variable].standardised, cellsOf(variable)];
      const columns = range(term.width).map(vector);
      for (const [column, out] of columns.entries()) term.write(cells, column, out);
      made.set(variable, columns);
    }
    const n = sum(frequencies);
    const [centres, scales]: number[][] = [[], []];
    const varianceOf = (left: Float64Array, right: Float64Array): number => {
      multiply(product, left, right);
      multiply(weighted, product, weights);
      const centre = dot(product, weights) / n;
      centres.push(centre);
      return (dot(product, weighted) - n * centre * centre) / (n - 1);
    };
    for (const [a, b] of pairs) {
      const variances = (made.get(a) ?? []).map((left) => (made.get(b) ?? []).map((right) => varianceOf(left, right)));
      for (const variance of poolVariances(variances, mains[a], mains[b])) {
        scales.push(variance > LEAST_VARIANCE ? Math.sqrt(variance) : 1);
      }
    }
    return {
      pairs: Int32Array.from(pairs.flat()),
      centres: Float64Array.from(centres),
      scales: Float64Array.from(scales),
    };
  });
}
