/** What the families share whose response is one of some classes. */
import { inOrderOfCodes } from "../../data/encoding.js";
import { cellText, type Field, levelsOn, UNKNOWN, valuesOn } from "../../data/field.js";
import { requireReadable } from "../../data/rows.js";
import { mean } from "../../math/statistics.js";
import { faultAt, quote, quoteSome } from "../../spec/errors.js";
import type { Prediction, Warning } from "../../spec/result.js";
import type { Outcomes } from "../design/outcomes.js";
import type { Setting } from "../regression-outline.js";
import type { Errors, Fitted, Outcome, Predictive, RowDraws, Source } from "./family.js";

const MOST_CLASSES = 50;
const MOST_NAMED = 5;
/** A class is rare if it has fewer rows than this, and under a fifth of an even share. */
const FEW_ROWS = 5;

export function classesOf({ response }: Setting): string[] {
  return response.levels ?? [];
}

/** The classes are the spec's `levels`, or else the values that occur: on a scale, in the order of their codes. */
export function readClasses({ spec, column, rows }: Source): Field {
  const { name } = spec.levels ? column : requireReadable(column);
  const seen = levelsOn(column, rows);
  const levels = spec.levels?.map(String) ?? (spec.family === "ordinal" ? inOrderOfCodes(column, seen) : seen);
  if (levels.length > MOST_CLASSES) {
    const cause = `The response ${quote(name)} has ${levels.length} different values (${quoteSome(levels, 3)})`;
    const way = `the ${spec.family} family takes at most ${MOST_CLASSES} classes. Merge some, or choose another response`;
    throw faultAt("invalid_data", "model.response", `${cause}, and ${way}.`);
  }
  const twice = levels.find((level, i) => levels.indexOf(level) < i);
  if (twice !== undefined) throw faultAt("invalid_spec", "model.levels", `${quote(twice)} is in levels twice.`);
  const row = rows[valuesOn({ name, levels }, column, rows).indexOf(UNKNOWN)];
  if (row === undefined) return { name, levels };
  const cause = `The response ${quote(name)} is ${cellText(column, row)} in row ${row + 1}`;
  throw faultAt(
    "invalid_data",
    "model.levels",
    `${cause}, which is not in levels (${quoteSome(levels)}). Add it there.`,
  );
}

export function classCounts(setting: Setting, { y, frequencies }: Outcomes): number[] {
  const counts = classesOf(setting).map(() => 0);
  for (let i = 0; i < y.length; i++) counts[y[i]] += frequencies[i];
  return counts;
}

export function rareClasses(names: string[], counts: number[]): Warning[] {
  const few = Math.min(FEW_ROWS, mean(counts) / 5);
  const rare = names.flatMap((name, k) => (counts[k] < few ? `${quote(name)} (${+counts[k].toPrecision(3)})` : []));
  if (rare.length === 0) return [];
  const message =
    `Very few rows have the class ${rare.slice(0, MOST_NAMED).join(", ")}, so what is said of it comes mostly from ` +
    "the prior. Consider merging it with a class like it.";
  return [{ code: "rare_class", message }];
}

function cause({ length }: string[], names: string): string {
  // In wide data many large models separate the classes, and the members of any one of them are no finding.
  return length > MOST_NAMED ? `a model of ${length} variables` : names;
}

/** `what` says what some values of a variable decide without exception. */
export function quasiSeparation({ unbounded }: Fitted, what: string): Warning[] {
  if (unbounded.length === 0) return [];
  const message =
    `For some values of ${cause(unbounded, quoteSome(unbounded))}, ${what}, so the size of that effect is set by the ` +
    "prior. Merge rare levels, or see how far another prior.coefficient moves it.";
  return [{ code: "quasi_separation", message }];
}

/** `isRight` says whether the fit is sure of a row's class, and right. */
export function separation(fitted: Fitted, isRight: (row: number) => boolean): Warning[] {
  const { outcomes, chosen } = fitted;
  if (!outcomes.y.every((_, row) => isRight(row))) return quasiSeparation(fitted, "some class never occurs");
  const message =
    `The classes are told apart without error by ${cause(chosen, quoteSome(chosen))}, so the size of the coefficients ` +
    "is set by the prior. Check that no column gives the answer away, and try another prior.coefficient.sd.";
  return [{ code: "separation", message }];
}

/** `probabilityOf` gives one class's probability in each draw. */
export function classPredictive(setting: Setting, probabilities: (draws: RowDraws) => Float64Array[]): Predictive {
  const classes = classesOf(setting);
  const likeliest = (expected: number[]): number => expected.indexOf(Math.max(...expected));
  return {
    logDensities: ({ y }: Outcome, draws: RowDraws): Float64Array => probabilities(draws)[y].map(Math.log),
    expectations: probabilities,
    classes: [...classes.keys()],
    predict(draws: RowDraws): Prediction {
      const expected = probabilities(draws).map(mean);
      if (expected.some(Number.isNaN)) return { error: "The row is so far from the fitted data that it overflows." };
      const byName = Object.fromEntries(classes.map((name, k) => [name, expected[k]]));
      return { probabilities: byName, class: classes[likeliest(expected)] };
    },
    errors: ({ y }: Outcome, expected: number[]): Errors => ({ errorRate: Number(likeliest(expected) !== y) }),
  };
}
