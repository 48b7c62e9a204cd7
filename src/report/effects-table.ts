/** Averaged means and their contrasts, as tables for people. */
import type { Cell, Effects, EffectsQuestion, Value } from "../spec/questions.js";
import type { Result, Summary } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { type Listing, withInterval } from "./listings.js";
import { averagedInWords } from "./modelled.js";
import { chance, quoted, UNKNOWN } from "./wording.js";

type Subject = Pick<Effects["means"][number], "by" | "class">;

/** Values as people type them, between commas. One such as 1.10 stays text, since it may be a label. */
export function valuesIn(text: string): Value[] {
  return text
    .split(",")
    .map((value) => value.trim())
    .map((value) => (String(Number(value)) === value ? Number(value) : value));
}

function subjectCells({ by = {}, class: label }: Subject): string[] {
  return [
    ...Object.values(by).map((cell: Cell) => String(cell ?? "(missing)")),
    ...(label === undefined ? [] : [label]),
  ];
}

function figures(summary: Summary): string {
  return summary.mean === null ? UNKNOWN : withInterval(summary);
}

export function effectsListings(
  { spec, result }: { spec: ParsedSpec; result: Result },
  { vary, time }: EffectsQuestion,
  { means, contrasts }: Effects,
): Listing[] {
  const name = typeof vary === "string" ? vary : Object.keys(vary)[0];
  const [{ by = {}, class: label }] = means;
  const subject = [...Object.keys(by), ...(label === undefined ? [] : ["Class"])];
  const textColumns = subject.length + 1;
  const ofMeans: Listing = {
    title: `If every row had each value of ${quoted(name)}`,
    head: [...subject, name, "Mean (95% interval)"],
    rows: means.map((each) => [...subjectCells(each), String(each.value), figures(each)]),
    textColumns,
    note: `Each is ${averagedInWords(spec, result, time)}, averaged over the rows.`,
  };
  const ofContrasts: Listing = {
    title: `Each value against ${quoted(String(means[0].value))}`,
    head: [...subject, name, "Difference", "Ratio", "P(above 0)", "P(below 0)"],
    rows: contrasts.map(({ difference, ratio, ...each }) => [
      ...subjectCells(each),
      String(each.to),
      figures(difference),
      figures(ratio),
      ...[difference.probabilityAbove, difference.probabilityBelow].map((p) => (p === null ? UNKNOWN : chance(p))),
    ]),
    textColumns,
  };
  return contrasts.length > 0 ? [ofMeans, ofContrasts] : [ofMeans];
}
