/** What a statistician would remark on once a regression is fitted, judged on its median model. */
import { withArena } from "../../math/kernels/arena.js";
import { range, variance } from "../../math/statistics.js";
import { quoteSome } from "../../spec/errors.js";
import type { Result, Warning } from "../../spec/result.js";
import type { Fit } from "./fit.js";
import { findMode } from "./mode.js";
import type { RegressionModel } from "./model.js";

const NEARLY_FLAT = 1e-6;
const WIDEST_JUDGED = 300;

function separation({ design }: RegressionModel, { state }: Fit, chosen: string[]): Warning[] {
  if (!range(design.rows).every((i) => state.eta[i] > 0 === (design.y[i] === 1))) return [];
  const message = `The two classes are told apart without error by ${quoteSome(chosen)}, so the size of the coefficients is set by the prior. Check that no column gives the answer away, and try another prior.coefficient.sd.`;
  return [{ code: "separation", message }];
}

function overdispersion({ design }: RegressionModel, { residuals, weights }: Fit, columns: number): Warning[] {
  const freedom = design.rows - columns;
  const dispersion = range(design.rows).reduce((total, i) => total + residuals[i] ** 2 / weights[i], 0) / freedom;
  if (!(freedom > 0 && dispersion > 1.2 + 3 * Math.sqrt(2 / freedom))) return [];
  const message = `The counts vary ${dispersion.toFixed(1)} times as much as a Poisson model allows, so the intervals are too narrow and the inclusion probabilities too high. Look for a missing predictor or offset, or fit log(1 + count) as gaussian.`;
  return [{ code: "overdispersion", message }];
}

function closeFit({ design, outline }: RegressionModel, { parameters }: Result, chosen: string[]): Warning[] {
  const y = design.y.subarray(0, design.rows);
  const sigma = (parameters.at(-1)?.mean ?? Number.NaN) / outline.response.scale;
  if (!(sigma ** 2 < 0.001 * variance(y))) return [];
  const message = `Over 99.9% of the response's variance is explained by ${quoteSome(chosen)}. Check that no column is computed from the response. If none is, note that so little noise is sensitive to prior.noise.`;
  return [{ code: "near_perfect_fit", message }];
}

export function cautionsAboutFit(model: RegressionModel, result: Result): Warning[] {
  const chosen = result.medianModel ?? [];
  if (model.isGaussian) return closeFit(model, result, chosen);
  const isChosen = (term: number): boolean =>
    term < model.firstVariable || result.variables[term - model.firstVariable].inclusion.probability >= 0.5;
  const columns = range(model.design.width).filter((column) => isChosen(model.termOf[column]));
  if (columns.length > WIDEST_JUDGED) return [];
  return withArena((arena) => {
    const { fit } = findMode(model, arena, columns, () => NEARLY_FLAT);
    const isLogistic = model.outline.spec.family === "logistic";
    return isLogistic ? separation(model, fit, chosen) : overdispersion(model, fit, columns.length);
  });
}
