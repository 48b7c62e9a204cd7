/**
 * P(y ≤ k) = logistic(cₖ - η), with ordered cuts that each have the intercept's normal density.
 *
 * The cut nearest the median is sampled as minus an intercept, so that it moves with the slopes. The family's own
 * parameters are the gaps between the cuts, which are nearly independent in the posterior.
 */

import { Matrix, solve } from "ml-matrix";
import type { Field } from "../../data/field.js";
import { levelsByCode } from "../../data/table.js";
import { overDraws } from "../../expression/rows/over-draws.js";
import type { Arena } from "../../math/kernels/arena.js";
import { type Derivatives, rowKernel } from "../../math/kernels/row-kernels.js";
import { inverseLogit, logit } from "../../math/special.js";
import { range, sum, weightedMean } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import type { Outcome, Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import { offenders } from "./assumptions.js";
import { classCounts, classesOf, classPredictive, rareClasses, readClasses, separation } from "./classes.js";
import type { Family, Fitted, Predictive, RowDraws, Source } from "./family.js";
import { independentRows, isUnweighted, type Likelihood, rowData } from "./likelihood.js";

/** The cuts that fit the classes' shares with no variables, and which of them is nearest the median. */
function marginalCuts(counts: number[]): { cuts: number[]; anchor: number } {
  const padded = counts.map((count) => count + 0.5);
  const cuts = range(counts.length - 1).map((k) => logit(sum(padded.slice(0, k + 1)) / sum(padded)));
  const distances = cuts.map(Math.abs);
  return { cuts, anchor: distances.indexOf(Math.min(...distances)) };
}

/** The cuts, when the anchor is at `level`. */
function cutsFrom(gaps: Float64Array, anchor: number, level: number): number[] {
  const cuts = new Array<number>(gaps.length + 1).fill(level);
  for (let k = anchor; k < gaps.length; k++) cuts[k + 1] = cuts[k] + gaps[k];
  for (let k = anchor; k > 0; k--) cuts[k - 1] = cuts[k] - gaps[k - 1];
  return cuts;
}

function classProbability(lower: number, upper: number, eta: number): number {
  return inverseLogit(upper - eta) * inverseLogit(eta - lower) * -Math.expm1(lower - upper);
}

/** The same over draws: the chance of a run of classes, by the cuts that it has. */
const CHANCES = {
  below: overDraws("inv_logit(upper - eta)", ["eta", "upper"]),
  above: overDraws("inv_logit(eta - lower)", ["eta", "lower"]),
  within: overDraws("inv_logit(upper - eta) * inv_logit(eta - lower) * (1 - exp(lower - upper))", [
    "eta",
    "lower",
    "upper",
  ]),
};

function likelihood(setting: Setting, outcomes: Outcomes, arena: Arena): Likelihood {
  const counts = classCounts(setting, outcomes);
  const { cuts, anchor } = marginalCuts(counts);
  const data = rowData(outcomes.y, outcomes.frequencies, 2 * counts.length + 1, arena);
  const kernel = rowKernel("ordinalRows");
  const quickest = isUnweighted(outcomes.frequencies) ? rowKernel("ordinalUnweighted") : kernel;
  const evaluate = (
    eta: Float64Array,
    gaps: Float64Array,
    derivatives?: Derivatives,
    densities?: Float64Array,
  ): number => {
    const { constants } = data;
    const bounds = [Number.NEGATIVE_INFINITY, ...cutsFrom(gaps, anchor, 0), Number.POSITIVE_INFINITY];
    for (let k = 0; k < bounds.length; k++) constants[2 * k] = bounds[k];
    for (let k = 0; k < gaps.length; k++) constants[2 * k + 3] = Math.exp(-gaps[k]);
    const ofGaps = gaps.reduce((total, gap, k) => total + counts[k + 1] * Math.log(-Math.expm1(-gap)), 0);
    return ofGaps + (densities ? kernel : quickest)(eta, data, derivatives, densities);
  };
  const precision = setting.spec.prior.intercept.sd ** -2;
  return {
    ...independentRows(outcomes, arena, evaluate),
    logConstant: 0,
    neutralIntercept: -cuts[anchor] - weightedMean(outcomes.offset, outcomes.frequencies),
    own: {
      initial: cuts.slice(1).map((cut, k) => cut - cuts[k]),
      // The anchor's density is counted as the intercept's.
      logPrior: (gaps: Float64Array, intercept: number): number =>
        (precision * (intercept ** 2 - cutsFrom(gaps, anchor, -intercept).reduce((all, cut) => all + cut * cut, 0))) /
        2,
      reported: (gaps: Float64Array, level: number): number[] => cutsFrom(gaps, anchor, -level),
    },
    isConcave: true,
  };
}

/** By cut, and then by row: the score of the cut, its information, and the information that it shares with the next. */
function cutScores({ outcomes, eta }: Fitted, cuts: number[]): Record<"score" | "own" | "shared", Float64Array>[] {
  const { y, frequencies } = outcomes;
  const bounds = [Number.NEGATIVE_INFINITY, ...cuts, Number.POSITIVE_INFINITY];
  const g = bounds.map((cut) => y.map((_, i) => inverseLogit(cut - eta[i]) * inverseLogit(eta[i] - cut)));
  const over = range(cuts.length + 1).map((k) =>
    frequencies.map((f, i) => f / Math.max(1e-300, classProbability(bounds[k], bounds[k + 1], eta[i]))),
  );
  return cuts.map((_, k) => ({
    score: y.map((seen, i) => g[k + 1][i] * (seen === k ? over[k][i] : seen === k + 1 ? -over[k + 1][i] : 0)),
    own: y.map((_, i) => g[k + 1][i] ** 2 * (over[k][i] + over[k + 1][i])),
    shared: y.map((_, i) => -g[k + 1][i] * g[k + 2][i] * over[k + 1][i]),
  }));
}

/** Σ w, Σ w x and Σ w x². */
function momentsOf(weights: Float64Array, x: Float64Array): number[] {
  let [total, first, second] = [0, 0, 0];
  for (let i = 0; i < weights.length; i++) {
    total += weights[i];
    first += weights[i] * x[i];
    second += weights[i] * x[i] * x[i];
  }
  return [total, first, second];
}

/**
 * The score statistic for letting a column x have a slope of its own at each cut. With gₖ the logistic density at cut k
 * and Pₖ the class below it, a row's information on the cuts has gₖ² (1/Pₖ + 1/Pₖ₊₁) on its diagonal, and
 * -gₖ gₖ₊₁ / Pₖ₊₁ beside it. That on the cuts and the slopes together is this times (1, x)ᵀ(1, x).
 */
function scoreStatistic(byCut: ReturnType<typeof cutScores>, x: Float64Array): number {
  const size = byCut.length;
  const [score, information] = [Matrix.zeros(2 * size, 1), Matrix.zeros(2 * size, 2 * size)];
  const put = (j: number, k: number, byRow: Float64Array): void => {
    const moments = momentsOf(byRow, x);
    for (const [a, b] of [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ]) {
      information.set(j + a * size, k + b * size, moments[a + b]).set(k + b * size, j + a * size, moments[a + b]);
    }
  };
  byCut.forEach(({ score: byRow, own, shared }, k) => {
    score.set(size + k, 0, momentsOf(byRow, x)[1]);
    put(k, k, own);
    if (k + 1 < size) put(k, k + 1, shared);
  });
  // What one common slope would gain is no departure, and is not zero for a column that is out of the fit.
  const common = Matrix.eye(2 * size, size + 1);
  for (let cut = 0; cut < size; cut++) common.set(size + cut, size, 1);
  const gainOf = (slope: Matrix, curvature: Matrix): number => slope.dot(solve(curvature, slope, true));
  const across = common.transpose();
  return gainOf(score, information) - gainOf(across.mmul(score), across.mmul(information).mmul(common));
}

function warnings(fitted: Fitted): Warning[] {
  const { outcomes, eta, parameters } = fitted;
  const cuts = cutsFrom(parameters, marginalCuts(classCounts(fitted, outcomes)).anchor, 0);
  const separated = separation(fitted, (row) => cuts.filter((cut) => cut < eta[row]).length === outcomes.y[row]);
  if (separated.length > 0 || cuts.length < 2) return separated;
  const byCut = cutScores(fitted, cuts);
  const names = offenders(fitted, cuts.length - 1, (values) => scoreStatistic(byCut, values));
  if (names.length === 0) return [];
  const message =
    `The odds are plainly not proportional for ${quoteSome(names)}: the effect differs from one cut to another, and ` +
    'one slope only averages it. Family "multinomial" does not assume this.';
  return [{ code: "odds_not_proportional", message }];
}

function predictive(setting: Setting): Predictive {
  const between = ({ eta: [eta], own: cuts }: RowDraws, first: number, last: number): Float64Array => {
    const [lower, upper] = [cuts[first - 1], cuts[last]];
    if (last < first || !(lower || upper)) return new Float64Array(eta.length).fill(Number(last >= first));
    if (lower && upper) return CHANCES.within([eta, lower, upper]);
    return lower ? CHANCES.above([eta, lower]) : CHANCES.below([eta, upper]);
  };
  return {
    ...classPredictive(setting, (draws) => classesOf(setting).map((_, k) => between(draws, k, k))),
    cumulative: ({ y }: Outcome, draws: RowDraws): [Float64Array, Float64Array] => [
      between(draws, 0, y - 1),
      between(draws, 0, y),
    ],
  };
}

export const ordinal: Family = {
  title: "Ordinal",
  quantity: (): string => "the log odds of a higher class",
  ratio: "odds ratio",
  link: "logit",
  structure: "rows",
  keys: ["offset", "levels", "randomIntercept"],
  intercept: "absorbed",

  read(source: Source): Field {
    const field = readClasses(source);
    const { name, levels = [] } = field;
    if (source.spec.levels || source.column.type !== "text" || levelsByCode(source.column) || levels.length === 2)
      return field;
    const message = `The classes of ${quote(name)} are text (${quoteSome(levels)}). Give them in order, as levels.`;
    throw faultAt("invalid_spec", "model.levels", message);
  },
  parameters: (setting: Setting): string[] =>
    classesOf(setting).flatMap((name, k, all) => (k > 0 ? `cut[${all[k - 1]}|${name}]` : [])),
  likelihood,
  predictive,
  remarks: (setting: Setting, outcomes: Outcomes): Warning[] =>
    rareClasses(classesOf(setting), classCounts(setting, outcomes)),
  warnings,
};
