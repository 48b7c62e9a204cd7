/**
 * A correlation matrix with density ∝ |R|^(η − 1). Its partial correlations on a C-vine are independent, and those given j
 * earlier variables are beta(b, b) on (−1, 1), with b = η + (K − 2 − j) / 2 (Lewandowski, Kurowicka and Joe 2009).
 */
import { checkArguments, expand } from "../../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../../expression/language/distributions.js";
import { MOST_CORRELATED } from "../../../expression/language/multi-normal.js";
import { type Call, faultIn } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import { type Stated, vectorsIn } from "./prior.js";

export function lkj(stated: Stated<Call>): Step {
  const { tree, axis, scope, tape, declare } = stated;
  checkArguments(tree, ["eta"]);
  const { down, size } = vectorsIn(stated);
  if (down?.by !== undefined || down?.length !== size || size > MOST_CORRELATED)
    throw faultIn(
      tree,
      `This is the prior of a square matrix. Give a "size" such as [2, 2], of at most ${MOST_CORRELATED}.`,
    );
  const eta = scope.compile(tree.inputs[0]);
  const factor = range(size).map((i) => {
    let left = tape.constant(1);
    const row = range(i).map((j) => {
      const b = tape.apply("+", eta, tape.constant((size - 2 - j) / 2));
      const v = declare({ distribution: DISTRIBUTIONS.get("beta") as Distribution, inputs: [b, b] }, undefined);
      const entry = expand("(2 * v - 1) * left", { v, left }, tape);
      left = expand("2 * sqrt(v * (1 - v)) * left", { v, left }, tape);
      return entry;
    });
    return [...row, left];
  });
  const correlation = (i: number, j: number): Step =>
    i === j
      ? tape.constant(1)
      : i < j
        ? correlation(j, i)
        : tape.add(factor[j].map((entry, k) => tape.apply("*", factor[i][k], entry)));
  return tape.concatenate(
    range(size).flatMap((j) => range(size).map((i) => ({ step: correlation(i, j) }))),
    axis,
  );
}
