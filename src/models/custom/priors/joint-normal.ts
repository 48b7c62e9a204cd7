/** Jointly normal elements: a few that are correlated, or a Gaussian process over the levels of a column. */
import { product, solution } from "../../../expression/blocks/triangle.js";
import { checkArguments } from "../../../expression/language/compile.js";
import { DISTRIBUTIONS, type Distribution } from "../../../expression/language/distributions.js";
import { MULTI_NORMAL_PARAMETERS } from "../../../expression/language/laws.js";
import { fromColumns } from "../../../expression/language/lists.js";
import { multiNormal } from "../../../expression/language/multi-normal.js";
import { type Call, faultIn } from "../../../expression/language/syntax.js";
import type { Step } from "../../../expression/tape/tape.js";
import { range } from "../../../math/statistics.js";
import { GaussianProcess } from "../layout/gaussian-process.js";
import { refuseOptions, type Stated, vectorsIn } from "./prior.js";

/** Each element is normal given those before it, and so is decentred like any other in a hierarchy. */
export function correlated(stated: Stated<Call>): Step {
  const { tree, scope, tape, declare } = stated;
  checkArguments(tree, MULTI_NORMAL_PARAMETERS);
  const { down, size } = vectorsIn(stated);
  const { margins, next } = multiNormal(tree, scope, tape);
  if (margins.length !== size)
    throw faultIn(tree, `This is the law of ${margins.length} elements, and the "size" is ${size}.`);
  const columns: Step[] = [];
  while (columns.length < size) columns.push(declare(next(columns), down));
  return fromColumns(columns, down, tape);
}

/** mean + L z, for standard normal z. The fitted levels come first, so their z follow from their values alone. */
export function gaussianProcess({ tree, spec, axis, scope, tape, declare, fitted }: Stated<Call>): Step {
  if (axis?.by === undefined)
    throw faultIn(tree, 'As a prior, this runs over the levels of a column. Give a "by", and no "size".');
  refuseOptions(tree, spec);
  const process = new GaussianProcess(tree, scope, axis);
  const [{ pairs, mean }, factor] = [process, process.factor()];
  const inputs = [0, 1].map((value) => tape.constant(value));
  const drawn = declare({ distribution: DISTRIBUTIONS.get("normal") as Distribution, inputs }, axis);
  const isNew = tape.column(
    range(axis.length).map((level) => Number(level >= (axis.fitted ?? 0))),
    axis,
  );
  const z = fitted
    ? tape.apply("ifelse", isNew, drawn, solution(factor, tape.apply("-", fitted, mean), pairs, tape))
    : drawn;
  return tape.apply("+", mean, product(factor, z, pairs, tape));
}
