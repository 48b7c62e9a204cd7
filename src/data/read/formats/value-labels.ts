/** Decides what a column's labelled codes are: the levels of a factor, points of a scale, or reasons for a gap. */
import type { ValueLabel } from "../../table.js";
import { type Cell, isMissingText, tidyText } from "../cells.js";
import { isNonAnswer, meansMissing } from "../missing-words.js";

export interface Labelling {
  /** What stands in the table for each code that does not stand for itself. */
  cells: Map<Cell, Cell>;
  valueLabels?: ValueLabel[];
  corrected?: string;
  /** Among measurements: a code such as 998 that is kept, though it may be a gap under a label that is not known. */
  doubtful?: ValueLabel;
}

/** With a larger share of its cells unlabelled, a column is a scale of which some points have names. */
const MOST_UNLABELLED = 0.05;
const WORDED = /[\p{L}\p{N}]/u;
/** The codes that surveys keep for non-answers, apart from negative ones. */
const RESERVED = /^(?:9+[5-9]|77+|88+)$/;

/** `uses` counts the cells that hold each code. */
export function labellingOf(given: Map<Cell, string>, uses: Map<Cell, number>): Labelling {
  const labels = new Map([...given].map(([code, label]) => [code, tidyText(label)]));
  for (const [code, label] of labels) if (label === "") labels.delete(code);
  const gaps = nonAnswersIn(labels);
  const answers = new Map([...labels].filter(([code]) => !gaps.has(code)));
  const used = [...uses.keys()].filter((code) => !gaps.has(code));
  const cellsWith = (codes: Cell[]): number => codes.reduce<number>((sum, code) => sum + (uses.get(code) ?? 0), 0);
  const unlabelled = used.filter((code) => !labels.has(code));
  const isScale = fillersIn(answers).some((code) => uses.has(code));
  const isFactor = !isScale && cellsWith(unlabelled) <= MOST_UNLABELLED * cellsWith(used);

  const shared = new Set(sharing(new Map([...answers].filter(([code]) => uses.has(code)))));
  const levels = new Map([...labels].map(([code, label]) => [code, shared.has(code) ? withCode(label, code) : label]));
  // Of the codes that have one level, only those in use are kept, so that the level leads back to its own code.
  const usedLabels = new Set(used.map((code) => labels.get(code)));
  const coded = [...(isFactor ? levels : labels)]
    .filter(([code]) => !isFactor || uses.has(code) || !usedLabels.has(labels.get(code)))
    .flatMap(([code, level]) => (typeof code === "number" ? { code, level } : []))
    .sort((a, b) => a.code - b.code);
  const valueLabels = coded.length > 0 ? coded : undefined;
  const hasNewGaps = [...labels].some(([code, label]) => uses.has(code) && gaps.has(code) !== meansMissing(label));
  const corrected = isScale || shared.size > 0 ? "codes that share a label" : undefined;
  if (isFactor) return { cells: levels, valueLabels, corrected };

  const measurements = unlabelled.filter((code) => typeof code === "number");
  const isReserved = (code: number): boolean =>
    code < 0
      ? measurements.every((value) => value >= 0)
      : RESERVED.test(String(code)) && measurements.every((value) => value < code);
  return {
    cells: new Map([...gaps].map((code) => [code, ""])),
    valueLabels,
    corrected: corrected ?? (hasNewGaps ? "labelled non-answers" : undefined),
    doubtful: isScale ? undefined : coded.find(({ code }) => uses.has(code) && !gaps.has(code) && isReserved(code)),
  };
}

/** The level of a code whose label another code has too. */
export function withCode(label: string, code: Cell): string {
  return `${label} (${code})`;
}

/** A label without a word, such as a dash, marks a gap unless it lies between two answers. */
function nonAnswersIn(labels: Map<Cell, string>): Set<Cell> {
  const answers = [...labels].filter(([, label]) => !isNonAnswer(label)).map(([code]) => Number(code));
  const [least, most] = extentOf(answers);
  const isInner = (code: Cell, label: string): boolean =>
    !WORDED.test(label) && Number(code) > least && Number(code) < most;
  return new Set([...labels].filter(([code, label]) => isNonAnswer(label) && !isInner(code, label)).map(([c]) => c));
}

/** The points of a scale whose labels only hold their places: dashes or dots, or one text all the way between the ends. */
function fillersIn(answers: Map<Cell, string>): Cell[] {
  const codes = [...answers.keys()];
  if (!codes.every((code) => typeof code === "number")) return [];
  const [least, most] = extentOf(codes);
  const inner = codes.filter((code) => code > least && code < most);
  const isOneText = inner.length === most - least - 1 && new Set(inner.map((code) => answers.get(code))).size === 1;
  if (isOneText && inner.length > 2) return inner;
  const shared = new Set(sharing(answers));
  return [...answers]
    .filter(([code, label]) => !WORDED.test(label) && (shared.has(code) || isMissingText(label)))
    .map(([code]) => code);
}

/** The codes whose label another has too. */
function sharing(labels: Map<Cell, string>): Cell[] {
  const counts = new Map<string, number>();
  for (const label of labels.values()) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [...labels].filter(([, label]) => counts.get(label) !== 1).map(([code]) => code);
}

function extentOf(values: number[]): [least: number, most: number] {
  const sorted = Float64Array.from(values).sort();
  return [sorted[0], sorted[sorted.length - 1]];
}
