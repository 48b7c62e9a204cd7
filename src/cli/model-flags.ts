/** The flags of `tempera fit` that each set the key of the same name in a regression. */
import { InvalidArgumentError, Option } from "commander";
import { familyName } from "../spec/model.js";
import { isRecord } from "../spec/parse.js";

export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("Give a number.");
  return Number(text);
}

/** A flag that is repeated adds to its list. */
export function names(text: string, earlier: unknown): string[] {
  const given = text.split(",").map((name) => name.trim());
  return [...new Set([...(Array.isArray(earlier) ? earlier : []), ...given])].filter(Boolean);
}

function pairs(text: string, earlier: unknown): string[][] {
  const given = names(text, []).map((pair) => pair.split(":").map((name) => name.trim()));
  if (given.some(({ length }) => length !== 2)) throw new InvalidArgumentError("Give pairs such as age:dose,age:sex.");
  return [...(Array.isArray(earlier) ? earlier : []), ...given];
}

/** A column's name ends at the first =, since a level may be such as ">=65". */
function levelsByColumn(text: string, earlier: unknown): Record<string, string> {
  const given = text.split(/,(?=[^,=]*[^,=<>\s]\s*=)/).map((pair) => /^\s*([^=]*[^=\s])\s*=\s*(.*\S)\s*$/s.exec(pair));
  const entries = given.map((parts) => {
    if (!parts) throw new InvalidArgumentError("Give levels such as arm=placebo,sex=male.");
    return [parts[1], parts[2]];
  });
  return { ...(isRecord(earlier) && earlier), ...Object.fromEntries(entries) };
}

/** The grouping's name ends at the first =. A flag that is repeated adds to what it gave. */
function slopesByGrouping(text: string, earlier: unknown): Record<string, string[]> {
  const [, grouping, columns] = /^\s*([^=]*[^=\s])\s*=([^=]+)$/.exec(text) ?? [];
  if (!columns) throw new InvalidArgumentError("Give one grouping and its columns, such as patient=week,dose.");
  const known = isRecord(earlier) ? (earlier as Record<string, string[]>) : {};
  return { ...known, [grouping]: names(columns, known[grouping]) };
}

function ends(text: string, earlier: unknown): Record<string, unknown> {
  const given = names(text, []).map((pair) => {
    const [, key, value] = /^(lower|upper|until)\s*=\s*(.+)$/s.exec(pair) ?? [];
    if (!key) throw new InvalidArgumentError("Give limits such as lower=0,upper=12, or a column as until=end.");
    return [key, key === "until" ? value : number(value)];
  });
  return { ...(isRecord(earlier) && earlier), ...Object.fromEntries(given) };
}

export const MODEL_FLAGS: Option[] = [
  new Option("--family <name>", `${familyName.options.join(", ")} (default: from the response)`),
  new Option("--predictors <names>", "the only columns to consider, separated by commas").argParser(names),
  new Option("--exclude <names>", "columns to leave out").argParser(names),
  new Option("--always-include <names>", "columns, pairs a:b or curve(x) to keep in every model").argParser(names),
  new Option("--select", "let terms enter and leave the model (default)"),
  new Option("--no-select", "keep every term in every model"),
  new Option("--categorical <names>", "columns of numbers to read as factors").argParser(names),
  new Option("--random-intercept <names>", "columns that label groups: patient, or school:class").argParser(names),
  new Option("--random-slopes <columns>", "slopes that vary by group: patient=week,dose").argParser(slopesByGrouping),
  new Option("--correlated-slopes", "let a group's intercept and slopes correlate (default)"),
  new Option("--no-correlated-slopes", "make them independent"),
  new Option("--weights <name>", "the column that says how many times each row counts"),
  new Option("--sampling-weights <name>", "the column of a survey's weights"),
  new Option("--trials <name>", "the column of trials behind each count of successes"),
  new Option("--event <name>", "the column that says which times ended in the event"),
  new Option("--entry <name>", "for cox, the column of times after which rows are at risk"),
  new Option("--strata <name>", "the column of strata for cox, or of matched sets for logistic"),
  new Option("--censoring <ends>", "limits, as lower=0,upper=12, or intervals' ends, as until=COLUMN").argParser(ends),
  new Option("--known-variance <name>", "for meta-regression, the column of each estimate's variance"),
  new Option("--zero-inflation [names]", "counts have extra zeros, which these columns may drive").argParser(names),
  new Option("--hurdle [names]", "zeros have a model of their own, with these columns").argParser(names),
  new Option("--dispersion <names>", "columns that may drive the size of the noise").argParser(names),
  new Option("--positive <values>", "the class to model, or the values of --event that are events").argParser(names),
  new Option("--reference <levels>", "levels to report against, such as arm=placebo").argParser(levelsByColumn),
  new Option("--exposure <name>", "the column of time or people at risk behind each count"),
  new Option("--offset <name>", "a column to add to the linear predictor"),
  new Option("--levels <classes>", "for ordinal, the classes from lowest to highest").argParser(names),
  new Option("--degrees-of-freedom <n>", "for student-t (default: 4)").argParser(number),
  new Option("--interactions [pairs]", "also consider interactions: all, or pairs such as age:dose").argParser(pairs),
  new Option("--curves [names]", "also consider curves: in all numbers, or in these").argParser(names),
  new Option("--missing <how>", "drop, model, impute or error: what to do with gaps (default: drop their rows)"),
];

export const MODEL_KEYS: string[] = MODEL_FLAGS.map((option) => option.attributeName());
