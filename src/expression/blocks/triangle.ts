/** Lower triangles, held row by row as vectors: Cholesky's factor, products and solutions, each with its adjoint. */
import type { Axis, Block, Indexing, Step, Tape } from "../tape/tape.js";

/** The pairs i ≥ j of the places on an axis. */
export interface Pairs extends Axis {
  of: Axis;
  first: Indexing;
  second: Indexing;
  diagonal: Indexing;
}

const NANOSECONDS_PER_PRODUCT = 1.5;
const startOf = (row: number): number => (row * (row + 1)) >> 1;
const sideOf = (length: number): number => Math.floor(Math.sqrt(2 * length));

export function pairsOf(of: Axis): Pairs {
  const length = startOf(of.length);
  const [first, second] = [new Int32Array(length), new Int32Array(length)];
  for (let i = 0, k = 0; i < of.length; i++) for (let j = 0; j <= i; j++, k++) [first[k], second[k]] = [i, j];
  const axis = { description: "each pair", length };
  return Object.assign(axis, {
    of,
    first: { axis, indices: first },
    second: { axis, indices: second },
    diagonal: { axis: of, indices: new Int32Array(of.length).map((_, i) => startOf(i + 1) - 1) },
  });
}

/** A = L Lᵀ. A matrix that is not positive definite leaves NaN. */
export function factorise(a: Float64Array, l: Float64Array): void {
  for (let i = 0, n = sideOf(a.length), row = 0; i < n; row += ++i) {
    for (let j = 0, other = 0; j <= i; other += ++j) {
      let rest = a[row + j];
      for (let k = 0; k < j; k++) rest -= l[row + k] * l[other + k];
      l[row + j] = j < i ? rest / l[other + j] : rest > 0 ? Math.sqrt(rest) : Number.NaN;
    }
  }
}

/** The same steps, undone from the last (Smith 1995). `a` begins as the factor's adjoint. */
function factoriseBack(l: Float64Array, a: Float64Array): void {
  for (let i = sideOf(a.length) - 1; i >= 0; i--) {
    for (let j = i, row = startOf(i); j >= 0; j--) {
      const other = startOf(j);
      const rest = ((j < i ? 1 : 0.5) * a[row + j]) / l[other + j];
      if (j < i) a[other + j] -= rest * l[row + j];
      a[row + j] = rest;
      for (let k = 0; k < j; k++) {
        a[row + k] -= rest * l[other + k];
        a[other + k] -= rest * l[row + k];
      }
    }
  }
}

/** x becomes L⁻¹ x. Its places before `first` are zero. */
export function substitute(l: Float64Array, x: Float64Array, first: number = 0): void {
  for (let i = first, row = startOf(i); i < x.length; row += ++i) {
    let rest = x[i];
    for (let k = first; k < i; k++) rest -= l[row + k] * x[k];
    x[i] = rest / l[row + i];
  }
}

/** x becomes L⁻ᵀ x. */
function substituteBack(l: Float64Array, x: Float64Array): void {
  for (let i = x.length - 1; i >= 0; i--) {
    const row = startOf(i);
    x[i] /= l[row + i];
    for (let k = 0; k < i; k++) x[k] -= l[row + k] * x[i];
  }
}

export function cholesky(matrix: Step, pairs: Pairs, tape: Tape): Step {
  const nanoseconds = NANOSECONDS_PER_PRODUCT * pairs.length * (pairs.of.length / 3 + 4);
  const back: Block = {
    nanoseconds: 2 * nanoseconds,
    run([l, adjoint]: Float64Array[], output: Float64Array): void {
      output.set(adjoint);
      factoriseBack(l, output);
    },
  };
  const block: Block = {
    nanoseconds,
    run: ([a]: Float64Array[], output: Float64Array): void => factorise(a, output),
    adjoints: (l: Step, adjoint: Step): Step[] => [tape.block(back, [l, adjoint], pairs)],
  };
  return tape.block(block, [tape.store(matrix, pairs)], pairs);
}

/** I + Lᵀ W L, for the diagonal W of `weights`, by which it has no derivative. */
export function onePlusGram(l: Step, weights: Step, pairs: Pairs, tape: Tape): Step {
  const { length: n } = pairs.of;
  const nanoseconds = NANOSECONDS_PER_PRODUCT * pairs.length * (n / 3 + 4);
  const back: Block = {
    nanoseconds: 2 * nanoseconds,
    run([factor, w, adjoint]: Float64Array[], output: Float64Array): void {
      output.fill(0);
      for (let k = 0, row = 0; k < n; row += ++k) {
        for (let i = 0, other = 0; i <= k; other += ++i) {
          const share = w[k] * factor[row + i];
          let own = 0;
          for (let j = 0; j <= i; j++) {
            own += adjoint[other + j] * factor[row + j];
            output[row + j] += share * adjoint[other + j];
          }
          output[row + i] += w[k] * own;
        }
      }
    },
  };
  const block: Block = {
    nanoseconds,
    run([factor, w]: Float64Array[], output: Float64Array): void {
      output.fill(0);
      for (let k = 0, row = 0; k < n; row += ++k) {
        for (let i = 0, other = 0; i <= k; other += ++i)
          for (let j = 0, share = w[k] * factor[row + i]; j <= i; j++) output[other + j] += share * factor[row + j];
        output[row + k] += 1;
      }
    },
    adjoints: (_: Step, adjoint: Step): Step[] => [tape.block(back, [l, weights, adjoint], pairs), tape.constant(0)],
  };
  return tape.block(block, [l, weights], pairs);
}

/** L x, or Lᵀ x. */
export function product(l: Step, x: Step, pairs: Pairs, tape: Tape, isTransposed: boolean = false): Step {
  const [from, to] = isTransposed ? [pairs.first, pairs.second] : [pairs.second, pairs.first];
  return tape.scatter([{ ...to, step: tape.apply("*", l, tape.gather(x, from)) }], pairs.of);
}

/** y = L⁻¹ x, or L⁻ᵀ x. For the first, x̄ = L⁻ᵀ ȳ and L̄ = −x̄ yᵀ. */
export function solution(l: Step, x: Step, pairs: Pairs, tape: Tape, isTransposed: boolean = false): Step {
  const block: Block = {
    nanoseconds: NANOSECONDS_PER_PRODUCT * pairs.length,
    run([factor, right]: Float64Array[], output: Float64Array): void {
      output.set(right);
      (isTransposed ? substituteBack : substitute)(factor, output);
    },
    adjoints(y: Step, adjoint: Step): Step[] {
      const ofX = solution(l, adjoint, pairs, tape, !isTransposed);
      const [left, right] = isTransposed ? [y, ofX] : [ofX, y];
      const outer = tape.apply("*", tape.gather(left, pairs.first), tape.gather(right, pairs.second));
      return [tape.apply("unary -", outer), ofX];
    },
  };
  return tape.block(block, [l, tape.store(x, pairs.of)], pairs.of);
}

/** log |L| */
export function logDeterminant(l: Step, pairs: Pairs, tape: Tape): Step {
  return tape.apply("sum", tape.apply("log", tape.gather(l, pairs.diagonal)));
}
