/**
 * P(y = k) ∝ exp ηₖ. Every class has its own coefficients, with the prior's sd / √2, so that no class is special.
 *
 * Adding a constant to every class changes nothing, so K - 1 contrasts θ are sampled, each with the prior's own sd:
 * η = Hθ / √2, where H is Helmert's matrix. They are reported as differences from the first class.
 */
import { overDraws } from "../../expression/rows/over-draws.js";
import { contrastsToDifferences, differencesToContrasts, helmert } from "../../math/helmert.js";
import type { Arena } from "../../math/kernels/arena.js";
import { type Derivatives, rowKernel } from "../../math/kernels/row-kernels.js";
import { range } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { classCounts, classesOf, classPredictive, rareClasses, readClasses, separation } from "./classes.js";
import type { Family, Fitted, Predictive, RowDraws } from "./family.js";
import { type Curvature, type Likelihood, paddedLength, type RowLikelihood, rowData } from "./likelihood.js";

/** Turns the kernel's probabilities of the later classes, in place, into the diagonal of f Bᵀ(diag(p) - ppᵀ)B. */
function toDiagonal(weights: Float64Array, basis: number[], frequencies: Float64Array): void {
  const height = frequencies.length;
  const chances = new Float64Array(weights.length / height);
  for (let row = 0; row < height; row++) {
    for (let k = 0; k < chances.length; k++) chances[k] = weights[k * height + row];
    for (let p = 0; p < chances.length; p++) {
      // A variance is the same about any origin, so the first class stands at zero.
      let mean = 0;
      let square = 0;
      for (let k = 0; k < chances.length; k++) {
        const entry = basis[(k + 1) * chances.length + p] - basis[p];
        mean += chances[k] * entry;
        square += chances[k] * entry * entry;
      }
      weights[p * height + row] = frequencies[row] * Math.max(0, square - mean * mean);
    }
  }
}

function likelihood(setting: Setting, { y, frequencies }: Outcomes, arena: Arena): Likelihood {
  const classes = classesOf(setting).length;
  const basis = range(classes).flatMap((k) => range(classes - 1).map((p) => Math.SQRT1_2 * helmert(k, p)));
  const data = rowData(y, frequencies, 1 + basis.length + 2 * classes, arena);
  data.constants.set([classes, ...basis]);
  const [rows, curvature] = [rowKernel("multinomialRows"), rowKernel("multinomialCurvature")];
  return {
    structure: "coupled",
    y: data.y,
    frequencies: data.frequencies,
    offset: arena.doubles((classes - 1) * data.y.length),
    evaluate: (eta: Float64Array, _: Float64Array, derivatives?: Derivatives): number => rows(eta, data, derivatives),
    logConstant: 0,
    curvature: (weights: Float64Array): Curvature => ({
      times: (out: Float64Array, x: Float64Array): void => void curvature(x, data, { residuals: out, weights }),
    }),
    byRow:
      (): RowLikelihood =>
      (eta: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number => {
        const total = rows(eta, data, derivatives, densities);
        if (derivatives) toDiagonal(derivatives.weights, basis, data.frequencies);
        return total;
      },
    neutralIntercept: 0,
    contrast(coefficients: Float64Array): void {
      for (let p = 0; p < classes - 1; p++) coefficients[p] *= Math.SQRT1_2;
      contrastsToDifferences(coefficients, classes - 1);
    },
    fromContrast(coefficients: Float64Array): void {
      differencesToContrasts(coefficients, classes - 1);
      for (let p = 0; p < classes - 1; p++) coefficients[p] *= Math.SQRT2;
    },
    isConcave: true,
  };
}

const relativeOdds = overDraws("exp(eta - highest)", ["eta", "highest"]);

/** The first class's predictor is zero. */
function probabilities({ eta }: RowDraws): Float64Array[] {
  const { length } = eta[0];
  const [highest, totals] = [new Float64Array(length), new Float64Array(length)];
  for (const each of eta) for (let draw = 0; draw < length; draw++) highest[draw] = Math.max(highest[draw], each[draw]);
  // The totals are still zero.
  const all = [totals, ...eta].map((each) => relativeOdds([each, highest]));
  for (const each of all) for (let draw = 0; draw < length; draw++) totals[draw] += each[draw];
  for (const each of all) for (let draw = 0; draw < length; draw++) each[draw] /= totals[draw];
  return all;
}

/** The fit's weights are the probabilities of all classes but the first. */
function warnings(fitted: Fitted): Warning[] {
  const { outcomes, weights } = fitted;
  const height = paddedLength(outcomes.y.length);
  const ofOthers = (row: number): number[] => range(weights.length / height).map((p) => weights[p * height + row]);
  const ofSeen = (row: number): number =>
    ofOthers(row)[outcomes.y[row] - 1] ?? ofOthers(row).reduce((rest, each) => rest - each, 1);
  return separation(fitted, (row) => ofSeen(row) > 0.5);
}

export const multinomial: Family = {
  title: "Multinomial",
  quantity: (): string => "the log odds of the class after the @ against the first class",
  ratio: "odds ratio",
  link: "logit",
  structure: "coupled",
  keys: ["levels", "randomIntercept"],
  read: readClasses,
  predictors: (setting: Setting): string[] =>
    classesOf(setting)
      .slice(1)
      .map((name) => `@${name}`),
  likelihood,
  predictive: (setting: Setting): Predictive => classPredictive(setting, probabilities),
  remarks: (setting: Setting, outcomes: Outcomes): Warning[] =>
    rareClasses(classesOf(setting), classCounts(setting, outcomes)),
  warnings,
};
