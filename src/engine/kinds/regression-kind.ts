/** Regression with variable selection, and the samplers that it takes. */

import { requireTable } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import type { Arena } from "../../math/kernels/arena.js";
import type { Draws } from "../../posterior/draws.js";
import { CheckableModel } from "../../regression/checks/quick-fit/sample.js";
import { checkFit } from "../../regression/checks/run-checks.js";
import { checkNotCollinear } from "../../regression/design/collinearity.js";
import { workingBytesOf } from "../../regression/design/working-memory.js";
import { outlineRegression } from "../../regression/outline-regression.js";
import { sizeWarnings } from "../../regression/priors/size-warning.js";
import type { RegressionModel } from "../../regression/regression-model.js";
import type { RegressionOutline } from "../../regression/regression-outline.js";
import { autoSelection } from "../../regression/sampling/auto.js";
import { adaptiveGvs } from "../../regression/sampling/published/adaptive-gvs.js";
import { adaptiveIms } from "../../regression/sampling/published/adaptive-ims.js";
import { gvs } from "../../regression/sampling/published/gvs.js";
import { kuoMallick } from "../../regression/sampling/published/kuo-mallick.js";
import { rjmcmc } from "../../regression/sampling/published/rjmcmc.js";
import { ssvs } from "../../regression/sampling/published/ssvs.js";
import { temperedSelection } from "../../regression/sampling/tempered.js";
import { bestModels } from "../../regression/summaries/best-models.js";
import { onComputedRows } from "../../regression/summaries/computed-rows.js";
import { correlationsIn } from "../../regression/summaries/correlations.js";
import { credibleSets } from "../../regression/summaries/credible-sets.js";
import { effectsOfRegression } from "../../regression/summaries/effects.js";
import { describeFit } from "../../regression/summaries/fit/fit-scores.js";
import { describeUnits } from "../../regression/summaries/group-effects.js";
import { predictRegression } from "../../regression/summaries/prediction.js";
import { describeSensitivity } from "../../regression/summaries/prior-sensitivity.js";
import { responseCurves } from "../../regression/summaries/response-curves.js";
import { describeShapes } from "../../regression/summaries/shapes.js";
import type { Limits } from "../../spec/limits.js";
import type { RegressionSpec } from "../../spec/model.js";
import type { PredictOptions, RowAnswer } from "../../spec/questions.js";
import type { Result } from "../../spec/result.js";
import type { ParsedSpec } from "../../spec/spec.js";
import type { Findings, ModelKind } from "./kind.js";

function describe(
  outline: RegressionOutline,
  draws: Draws,
  findings: Findings,
  model?: RegressionModel,
): Partial<Result> {
  const { variables, hasSpike } = findings;
  return {
    models: bestModels(outline, draws),
    groups: credibleSets(outline, draws, variables, model && correlationsIn(model)),
    ...describeUnits(outline, draws),
    ...(model && {
      ...describeFit(model, draws),
      ...(!hasSpike && describeSensitivity(model, draws, findings)),
      ...describeShapes(model, draws, variables),
    }),
  };
}

export const regression: ModelKind<RegressionOutline, RegressionModel> = {
  outline: ({ model }: ParsedSpec, table: Table | undefined, limits: Limits): RegressionOutline =>
    outlineRegression(model as RegressionSpec, requireTable(table), limits),
  build(outline: RegressionOutline, table: Table | undefined, arena: Arena): RegressionModel {
    checkNotCollinear(outline, requireTable(table), "build");
    return new CheckableModel(outline, requireTable(table), arena);
  },
  workingBytes: workingBytesOf,
  samplers: {
    auto: autoSelection,
    tempered: temperedSelection,
    "adaptive-ims": adaptiveIms,
    "adaptive-gvs": adaptiveGvs,
    gvs,
    "kuo-mallick": kuoMallick,
    rjmcmc,
    ssvs,
  },
  describe,
  check(model: RegressionModel, result: Result): ReturnType<typeof checkFit> {
    const { checks, warnings } = checkFit(model as CheckableModel, result);
    return { checks, warnings: [...sizeWarnings(model, result), ...warnings] };
  },
  predict: (outline: RegressionOutline, draws: Draws, given: Table, options: PredictOptions): RowAnswer[] =>
    onComputedRows(outline, given, (table) => predictRegression(outline, draws, table, options)),
  exhibit: responseCurves,
  effects: effectsOfRegression,
};
