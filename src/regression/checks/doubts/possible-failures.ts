/** A table with a row for each cell of some factors, and two counts side by side: they may be two outcomes of the same trials. */
import { namesAmount, namesCode, namesTime } from "../../../data/advice/vocabulary.js";
import { quote } from "../../../spec/errors.js";
import { adding } from "../check.js";
import type { Subject } from "../quick-fit/subject.js";
import { areCounts, type Doubt, distanceOf, isPlainNumber, openIn, recast } from "./doubt.js";

const FEWEST_VALUES = 5;
/** Some cell of a table of counts is nearly empty. */
const SMALL_COUNT = 5;

function isTally(name: string, values: Float64Array): boolean {
  const isMeasure = namesAmount(name) || namesTime(name) || namesCode(name);
  return !isMeasure && areCounts(values) && new Set(values).size >= FEWEST_VALUES;
}

/** The settings of a design come equally often, and counts do not. */
function isBalanced(values: Float64Array): boolean {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return new Set(counts.values()).size === 1 && counts.size < values.length;
}

function raise(subject: Subject): ReturnType<Doubt["raise"]> {
  const { spec, outcomes, predictors, format } = subject;
  const { y } = outcomes;
  if (!isPlainNumber(subject) || !isTally(spec.response, y)) return undefined;
  const [other, ...rivals] = openIn(subject).filter(
    ({ name, values, isFactor }) => !isFactor && isTally(name, values) && !isBalanced(values),
  );
  if (!other || rivals.length > 0 || distanceOf(other, subject) !== 1) return undefined;
  if (Math.min(...y, ...other.values) > SMALL_COUNT) return undefined;
  const keys = predictors.filter((each) => each !== other);
  const isKey = keys.every(({ values, isFactor }) => isFactor || 2 * new Set(values).size <= y.length);
  const cells = new Set(Array.from(y, (_, row) => keys.map(({ values }) => values[row]).join()));
  if (keys.length === 0 || !isKey || cells.size < y.length) return undefined;
  const total = `${spec.response} + ${other.name}`;
  return {
    finding:
      `Each row is one cell of a table, with the two counts ${quote(spec.response)} and ${quote(other.name)}. If they are ` +
      "two outcomes of the same trials, one is no predictor of the other.",
    remedy: "fit the chance of the first, if so",
    fix: {
      model: { ...recast(subject, "logistic", other.name), trials: total, exclude: adding(spec.exclude, other.name) },
      format: { sums: { ...format.sums, [total]: [spec.response, other.name] } },
    },
  };
}

export const possibleFailures: Doubt = { code: "possible_failures", raise };
