/** A few jointly normal values, each of which is normal given those before it. All their arguments may differ by row. */
import { range } from "../../math/statistics.js";
import { quote } from "../../spec/errors.js";
import type { Step, Tape } from "../tape/tape.js";
import { numbersIn } from "./categorical.js";
import { applyTo, compileValue, expand, type Law, type Scope } from "./compile.js";
import { DISTRIBUTIONS, type Distribution } from "./distributions.js";
import { itemsOf, type Value } from "./lists.js";
import { type Call, faultIn, type Tree, textOf } from "./syntax.js";

export const MOST_CORRELATED = 20;

interface MultiNormal {
  /** Of each element alone. */
  margins: Law[];
  /** Of the next element, given those before it. */
  next(before: Step[]): Law;
}

/** A single number is the correlation of two. */
function correlationsIn(tree: Tree, scope: Scope, tape: Tape): Step[][] {
  const [value, one] = [compileValue(tree, scope, tape), tape.constant(1)];
  const rows = itemsOf(value, tape) ?? [
    [one, value],
    [value, one],
  ];
  const matrix = rows.map((row) => itemsOf(row, tape) && numbersIn(row, tree, MOST_CORRELATED, tape));
  if (!matrix.every((row): row is Step[] => row?.length === rows.length)) {
    throw faultIn(tree, `${quote(textOf(tree))} must be a square matrix, such as a parameter with the prior lkj(2).`);
  }
  const gaps = matrix.flatMap((row, i) =>
    row.map((a, j) => expand("abs(a - b)", { a, b: i === j ? one : matrix[j][i] }, tape)),
  );
  const message = `${quote(textOf(tree))} must be symmetric, with 1 on its diagonal.`;
  scope.conditions?.push({ holds: expand("all < 1e-6", { all: tape.add(gaps) }, tape), tree, message });
  return matrix;
}

/** R = L Lᵀ */
function factorOf(matrix: Step[][], tape: Tape): Step[][] {
  const factor: Step[][] = matrix.map(() => []);
  matrix.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      const rest = tape.apply("-", row[j], tape.add(range(j).map((k) => tape.apply("*", factor[i][k], factor[j][k]))));
      factor[i][j] = j < i ? tape.apply("/", rest, factor[j][j]) : tape.apply("sqrt", rest);
    }
  });
  return factor;
}

export function multiNormal(call: Call, scope: Scope, tape: Tape): MultiNormal {
  const matrix = correlationsIn(call.inputs[2], scope, tape);
  const [means, sds] = call.inputs.slice(0, 2).map((tree) => {
    const value: Value = compileValue(tree, scope, tape);
    const items = itemsOf(value, tape)
      ? numbersIn(value, tree, MOST_CORRELATED, tape)
      : matrix.map(() => value as Step);
    if (items.length === matrix.length) return items;
    throw faultIn(tree, `This has ${items.length} items, and the correlations are of ${matrix.length}.`);
  });
  applyTo({ ...call, inputs: [] }, [...means, ...sds, ...matrix.flat()], ([first]) => first, tape);
  const [distribution, factor] = [DISTRIBUTIONS.get("normal") as Distribution, factorOf(matrix, tape)];
  const conditional = (scores: Step[]): Step[] => {
    const k = scores.length;
    const shift = tape.add(scores.map((score, j) => tape.apply("*", factor[k][j], score)));
    const mean = k === 0 ? means[0] : expand("mean + sd * shift", { mean: means[k], sd: sds[k], shift }, tape);
    return [mean, tape.apply("*", sds[k], factor[k][k])];
  };
  return {
    margins: means.map((mean, k) => ({ distribution, inputs: [mean, sds[k]] })),
    next(before: Step[]): Law {
      const scores: Step[] = [];
      for (const x of before) {
        const [mean, sd] = conditional(scores);
        scores.push(expand("(x - mean) * (1 / sd)", { x, mean, sd }, tape));
      }
      return { distribution, inputs: conditional(scores) };
    },
  };
}
