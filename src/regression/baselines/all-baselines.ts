/** The table of baselines. */
import type { Arena } from "../../math/kernels/arena.js";
import type { Random } from "../../math/random.js";
import { faultAt } from "../../spec/errors.js";
import type { BaselineName } from "../../spec/spec.js";
import { familyInWords, familyOf } from "../families/choose-family.js";
import type { RegressionModel } from "../regression-model.js";
import type { Setting } from "../regression-outline.js";
import type { Baseline } from "./baseline.js";
import { Lasso } from "./lasso.js";
import { Stepwise } from "./stepwise.js";

export const BASELINES: Record<BaselineName, new (model: RegressionModel, arena: Arena, random: Random) => Baseline> = {
  lasso: Lasso,
  stepwise: Stepwise,
};

/** A baseline fits the coefficients of one linear predictor and, where noise is normal, its variance. */
export function checkBaselines(setting: Setting): void {
  const family = familyOf(setting.spec);
  if (family.structure === "gaussian" || !(family.parameters ?? family.predictors ?? family.intercept)) return;
  const message = `There is no lasso or stepwise baseline for the family ${familyInWords(setting.spec)}. Leave baselines out.`;
  throw faultAt("invalid_spec", "validation.baselines", message);
}
