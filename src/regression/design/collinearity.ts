/** Refuses forced variables that are collinear under a g-prior, which gives no weight to any model that has them all. */
import type { Table } from "../../data/table.js";
import { withArena } from "../../math/kernels/arena.js";
import { addScaled, dot } from "../../math/kernels/vector-ops.js";
import { sum } from "../../math/statistics.js";
import { faultAt, quote } from "../../spec/errors.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";
import type { RegressionOutline } from "../regression-outline.js";
import { cellReader } from "../terms/terms-of.js";
import { Layout } from "./layout.js";

/** A column is collinear when others leave less than this share of its squared length unexplained. */
const LEAST_SHARE = 1e-13;
/** The most rows × columns² that are checked while a caller waits. */
const MOST_WORK_IN_OUTLINE = 2e8;

/** The first forced variable that those before it explain, by modified Gram-Schmidt. An intercept has centred them. */
function firstCollinear(
  outline: RegressionOutline,
  { mains, further, variables }: Layout,
  table: Table,
): string | undefined {
  const { priorInclusion, rows } = outline;
  const cellsOf = cellReader(outline, table, rows);
  const mainColumn = (
    variable: number,
    column: number,
    out: Float64Array = new Float64Array(rows.length),
  ): Float64Array => {
    mains[variable].write(cellsOf(variable), column, out);
    return out;
  };
  return withArena((arena) => {
    const basis: { values: Float64Array; square: number }[] = [];
    for (const [variable, term] of variables.entries()) {
      for (let column = 0; column < term.width && priorInclusion[variable] === 1; column++) {
        const x = arena.doubles(rows.length);
        if (variable < mains.length) mainColumn(variable, column, x);
        else further[variable - mains.length].write(mainColumn, column, x);
        const whole = dot(x, x);
        for (const { values, square } of basis) addScaled(x, x, values, -dot(x, values) / square);
        const square = dot(x, x);
        if (!(square > LEAST_SHARE * whole)) return term.name;
        basis.push({ values: x, square });
      }
    }
    return undefined;
  });
}

/** The work grows faster than the table, so a costly check is left until the model is built, which a worker does. */
export function checkNotCollinear(outline: RegressionOutline, table: Table, stage: "outline" | "build"): void {
  if (coefficientPriorOf(outline.spec.prior).isIndependent) return;
  const layout = new Layout(outline);
  const forced = sum(
    layout.variables.map(({ width }, variable) => (outline.priorInclusion[variable] === 1 ? width : 0)),
  );
  const isCostly = outline.rows.length * forced ** 2 > MOST_WORK_IN_OUTLINE;
  if (stage !== (isCostly ? "build" : "outline")) return;
  const name = firstCollinear(outline, layout, table);
  if (name === undefined) return;
  const message =
    `${quote(name)} is collinear with the other variables in alwaysInclude, and the g-prior gives no weight to such ` +
    "a model. Take it out of alwaysInclude, or use the normal coefficient prior.";
  throw faultAt("invalid_spec", "model.alwaysInclude", message);
}
