/** A column that may be each row's own variance or standard error: the squared residuals are about as large as it says. */
import { Span } from "../../../data/advice/probe.js";
import { anyWord, namesMeasure } from "../../../data/advice/vocabulary.js";
import { mean, range, sum, sumOfSquares } from "../../../math/statistics.js";
import { quote } from "../../../spec/errors.js";
import { adding } from "../check.js";
import type { Predictor, Subject } from "../quick-fit/subject.js";
import { type Doubt, distanceOf, isPlainNumber, openIn, recast } from "./doubt.js";

const FEWEST_SPARE = 5;
const MOST_COLUMNS = 12;
/** A study's variance is reported near its estimate. */
const FURTHEST = 2;
/** The mean of the known variances, as a share of the residual variance. */
const SHARE = { least: 0.02, most: 3 };
/** In log-likelihood, over one variance for all rows. */
const GAIN = { unnamed: 4, named: -2 };
const STEPS = 10;

const HINTS = [anyWord("v vi var vari variance \\w+var"), anyWord("se sei sem stderr err error \\w+stderr")];

/** For variances τ² + v, at the best τ² of a grid. */
function gainOf(residuals: Float64Array, variances: Float64Array, whole: number): number {
  const merit = (each: Float64Array): number => -sum(each.map((v, i) => Math.log(v) + residuals[i] ** 2 / v)) / 2;
  const merits = range(STEPS + 1).map((step) => merit(variances.map((v) => v + whole * (step / STEPS) ** 2)));
  return Math.max(...merits) - merit(variances.map(() => whole));
}

/** 1 for a variance, and 2 for a standard error. */
function powerOf(column: Predictor, { predictors, outcomes: { y } }: Subject): number | undefined {
  const others = predictors.filter((each) => each !== column && each.isChosen).flatMap(({ columns }) => columns);
  const span = Span.of([y.map(() => 1), ...others.slice(0, Math.min(MOST_COLUMNS, y.length / 5))]);
  const spare = y.length - span.rank;
  if (spare < FEWEST_SPARE) return undefined;
  const residuals = span.residuals(y).map((value) => value * Math.sqrt(y.length / spare));
  const whole = sumOfSquares(residuals) / y.length;
  const named = HINTS.findIndex((hints) => hints(column.name)) + 1;
  const fits = (named ? [named] : [1, 2]).flatMap((power) => {
    const variances = column.values.map((value) => value ** power);
    const share = mean(variances) / whole;
    return share > SHARE.least && share < SHARE.most ? { power, gain: gainOf(residuals, variances, whole) } : [];
  });
  const [best] = fits.sort((a, b) => b.gain - a.gain);
  return best?.gain > (named ? GAIN.named : GAIN.unnamed) ? best.power : undefined;
}

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, outcomes } = subject;
  if (!isPlainNumber(subject) || !["gaussian", "student-t"].includes(spec.family)) return undefined;
  if (spec.weights !== undefined || outcomes.y.every(Number.isInteger)) return undefined;
  for (const column of openIn(subject)) {
    const { name, values, least } = column;
    if (!(least > 0) || column.amendments || namesMeasure(name) || values.every(Number.isInteger)) continue;
    const power = distanceOf(column, subject) <= FURTHEST && powerOf(column, subject);
    if (!power) continue;
    const square = `${name}^2`;
    const known =
      power === 1
        ? { knownVariance: name }
        : { knownVariance: square, computed: { [square]: square }, exclude: adding(spec.exclude, name) };
    return {
      finding:
        `The residuals are about as large as they would be if ${quote(name)} were the ${power === 1 ? "variance" : "standard error"} ` +
        `of each ${quote(spec.response)}. If it is, precise rows should count for more.`,
      remedy: "fit a meta-regression, if so",
      ...((power === 1 || /^[a-z]\w*$/i.test(name)) && {
        fix: { model: { ...recast(subject, "gaussian", name), ...known } },
      }),
    };
  }
  return undefined;
}

export const possibleVariances: Doubt = { code: "possible_variances", raise };
