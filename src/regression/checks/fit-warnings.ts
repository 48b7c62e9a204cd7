/** What a statistician would remark on in a fitted regression, judged on a maximum-likelihood fit of what it chose. */
import { type Arena, withArena } from "../../math/kernels/arena.js";
import { Cholesky } from "../../math/kernels/cholesky.js";
import { range, sumOfSquares, variance } from "../../math/statistics.js";
import type { Result, Warning } from "../../spec/result.js";
import { CrossProducts } from "../design/cross-products.js";
import { anyHasGaps } from "../gaps/column-model.js";
import { unpenalisedMode } from "../maximum-likelihood.js";
import type { Mode } from "../mode.js";
import { coefficientPriorOf } from "../priors/coefficient-priors.js";
import type { RegressionModel } from "../regression-model.js";
import type { Start } from "./quick-fit/quick-fit.js";

const WIDEST_JUDGED = 300;
/** On wide data the best model is one of very many, and its rarer variables are there by chance. */
const LEAST_SHARE = 0.25;
/** Under separation a coefficient's variance is this many times what rows of ordinary weight would leave. */
const UNBOUNDED_INFLATION = 1e6;

interface Remarks {
  warnings: Warning[];
  /** The fit that they were judged on, if one was needed and it is finite. The checks go on from it. */
  mode?: Start;
}

/** The prior that, on the data's own scale, leaves the data no say. */
function misplacedPrior(model: RegressionModel): string | undefined {
  const { design, likelihood, family, firstVariable, predictors } = model;
  const { standardize, prior } = model.outline.spec;
  const coefficient = coefficientPriorOf(prior);
  if (standardize || !coefficient.isIndependent) return undefined;
  if (firstVariable > 0 && Math.abs(likelihood.neutralIntercept) > 4 * prior.intercept.sd) {
    return "prior.intercept.sd is far too small for the level of the response";
  }
  const y = likelihood.y.subarray(0, design.rows);
  if (family.hasNoise && 20 * prior.noise.rate > sumOfSquares(y)) {
    return "prior.noise.rate is far too large for the size of the response";
  }
  const least = (0.05 * (family.hasNoise ? Math.sqrt(variance(y)) : 1)) / coefficient.width(prior.coefficient);
  const canMatter = (column: number): boolean =>
    column >= firstVariable && variance(design.column(column)) > least ** 2;
  if (range(model.width / predictors).some(canMatter)) return undefined;
  return `prior.coefficient.${coefficient.widthKey} is too small for any column to matter`;
}

function priorScale(model: RegressionModel): Warning[] {
  const clause = misplacedPrior(model);
  if (!clause) return [];
  const message =
    `Without standardize, priors hold in the data's own units, and ${clause}. ` +
    "Change it, or set standardize to true.";
  return [{ code: "prior_scale", message }];
}

/** Variables that share evidence may all miss the median model, so their group or the best model speaks for them. */
export function chosenIn({ variables, models = [], groups = [] }: Result): number[] {
  const best = new Set(models[0]?.variables);
  const leaders = new Set(groups.map((group) => group.variables[0]));
  return range(variables.length).filter((variable) => {
    const { name, inclusion } = variables[variable];
    return leaders.has(name) || inclusion.probability >= (best.has(name) ? LEAST_SHARE : 0.5);
  });
}

/** The variables with a coefficient that only the ridge holds, and that is not merely collinear with others. */
function unboundedIn(model: RegressionModel, columns: number[], { precision }: Mode, arena: Arena): string[] {
  const { termOf, firstVariable, variables, design, observations } = model;
  const [gram, entry] = [new Cholesky(arena, columns.length), new CrossProducts(design.columns, arena).among(columns)];
  gram.factorShrunk(columns.length, (i, j) => entry(i, j) * (i === j ? 1 + 1e-10 : 1));
  const varianceIn = (matrix: Cholesky, place: number): number => {
    const unit = new Float64Array(columns.length).fill(1, place, place + 1);
    matrix.solve(unit);
    return unit[place];
  };
  const bound = (UNBOUNDED_INFLATION * design.rows) / observations;
  const loose = columns.filter((_, i) => varianceIn(precision, i) > bound * varianceIn(gram, i));
  return [...new Set(loose.flatMap((column) => variables[termOf[column] - firstVariable]?.name ?? []))];
}

/**
 * The fit has no random effects, and has means in any gaps. Separation holds all the same, but a test would blame the
 * family for what those explain.
 */
function ofFamily(model: RegressionModel, result: Result): Remarks {
  const { outline, outcomes, family, design, firstVariable, predictors, termOf } = model;
  const chosen = chosenIn(result);
  const columns = model.columnsOf([...range(firstVariable), ...chosen.map((variable) => firstVariable + variable)]);
  if (columns.length > WIDEST_JUDGED || !family.warnings) return { warnings: [] };
  const stored = model.firstColumn[firstVariable + model.mains.length] / predictors;
  const tested = stored > WIDEST_JUDGED ? columns.filter((column) => column < stored) : range(stored);
  return withArena((arena) => {
    const mode = unpenalisedMode(model, arena, columns);
    const { fit } = mode;
    const fitted = {
      ...outline,
      result,
      outcomes,
      chosen: chosen.map((variable) => outline.variables[variable]),
      freedom: model.observations - columns.length,
      eta: fit.state.eta,
      ...fit.differentiate(),
      parameters: fit.selection.state.parameters,
      unbounded: unboundedIn(model, columns, mode, arena),
      columns: (model.groupings.length > 0 || anyHasGaps(outline, chosen) ? [] : tested.slice(firstVariable)).map(
        (column) => ({
          variable: outline.variables[termOf[column * predictors] - firstVariable],
          values: design.column(column),
        }),
      ),
    };
    const { eta, parameters, unbounded } = fitted;
    return {
      warnings: family.warnings?.(fitted) ?? [],
      ...(unbounded.length === 0 && { mode: { eta: eta.slice(), parameters: parameters.slice() } }),
    };
  });
}

export function remarksOnFit(model: RegressionModel, result: Result): Remarks {
  const { warnings, mode } = ofFamily(model, result);
  return { warnings: [...warnings, ...priorScale(model)], mode };
}
