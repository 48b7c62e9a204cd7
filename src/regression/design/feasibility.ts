/** Refuses a regression whose posterior does not exist, or whose models would be too large to sample. */
import type { Table } from "../../data/table.js";
import { sum } from "../../math/statistics.js";
import { faultAt } from "../../spec/errors.js";
import type { FamilyName, RegressionSpec } from "../../spec/model.js";
import { familiesWhere, familyInWords, familyOf } from "../families/choose-family.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";
import { checkTermPriors } from "../priors/term-priors.js";
import type { RegressionOutline } from "../regression-outline.js";
import { groupingKeysOf } from "../terms/groups.js";
import { checkNotCollinear } from "./collinearity.js";
import { type Layout, layoutOf } from "./layout.js";

/** A move costs the square of a model's width, and a fresh factorisation its cube. */
const MOST_EXPECTED_COLUMNS = 2000;

/** A prior that is tied to the noise variance needs a model in which that is all the noise there is. */
export function checkPrior(spec: RegressionSpec & { family: FamilyName }): void {
  const { coefficient } = spec.prior;
  if (!coefficient || coefficientPriorOf({ coefficient }).isIndependent) return;
  const refuse = (cause: string): never => {
    const message = `The ${coefficient.type}-prior ${cause}. Use the normal or cauchy coefficient prior.`;
    throw faultAt("invalid_spec", "model.prior.coefficient", message);
  };
  if (familyOf(spec).structure !== "gaussian")
    refuse(`needs the ${familiesWhere((each) => each.structure === "gaussian")} family, not ${familyInWords(spec)}`);
  for (const key of groupingKeysOf(spec).values()) refuse(`takes no ${key}`);
}

function checkSize({ priorInclusion }: RegressionOutline, layout: Layout): void {
  const widths = layout.variables.map(({ width }) => width * layout.predictors);
  const expected = Math.round(sum(widths.map((width, i) => width * priorInclusion[i])));
  if (expected <= MOST_EXPECTED_COLUMNS) return;
  const forced = sum(widths.filter((_, i) => priorInclusion[i] === 1));
  const [path, cause, way] =
    forced > MOST_EXPECTED_COLUMNS
      ? ["model.alwaysInclude", `alwaysInclude puts ${forced}`, "Force fewer variables."]
      : ["model.prior.inclusion", `The prior expects ${expected}`, "Give a prior.inclusion that expects fewer."];
  const message = `${cause} columns in the model, and at most ${MOST_EXPECTED_COLUMNS} can be sampled. ${way}`;
  throw faultAt("invalid_spec", path, message);
}

export function checkFeasible(outline: RegressionOutline, table: Table): void {
  const layout = layoutOf(outline);
  checkTermPriors(outline.spec, layout, coefficientPriorOf(outline.spec.prior).isIndependent);
  checkSize(outline, layout);
  checkNotCollinear(outline, table, "outline");
}
