/**
 * P(y = k) ∝ exp ηₖ. Every class has its own coefficients, with the prior's sd / √2, so that no class is special.
 *
 * Adding a constant to every class changes nothing, so K - 1 contrasts θ are sampled, each with the prior's own sd:
 * η = Hθ / √2, where H is Helmert's matrix. They are reported as differences from the first class.
 */
import { contrastsToDifferences, differencesToContrasts, helmert } from "../../math/helmert.js";
import type { Arena } from "../../math/kernels/arena.js";
import { type Derivatives, rowKernel } from "../../math/kernels/row-kernels.js";
import { range } from "../../math/statistics.js";
import type { Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { classCounts, classesOf, classPredictive, rareClasses, readClasses, separation } from "./classes.js";
import type { Family, Fitted, Predictive, RowDraws } from "./family.js";
import { type Curvature, type Likelihood, paddedLength, rowData } from "./likelihood.js";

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

function probabilities({ eta }: RowDraws): Float64Array[] {
  const all = [new Float64Array(eta[0].length), ...eta.map((differences) => differences.slice())];
  for (let draw = 0; draw < all[0].length; draw++) {
    let [highest, total] = [0, 0];
    for (const each of all) highest = Math.max(highest, each[draw]);
    for (const each of all) {
      each[draw] = Math.exp(each[draw] - highest);
      total += each[draw];
    }
    for (const each of all) each[draw] /= total;
  }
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
  keys: ["levels"],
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
