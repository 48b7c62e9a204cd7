/** Judges whether a row names the columns below it. */
import { type Cell, isBlank, isMissingText, tidyText } from "./cells.js";
import { readDate } from "./dates.js";
import { isValue, isWord } from "./first-look.js";

/** "likely" is the verdict on words above words, where the cells themselves prove nothing. */
export type Verdict = "header" | "likely" | "data";

export function judgeHeader(row: Cell[], body: Cell[][]): Verdict {
  // A row that is one short stands above the last columns, as R writes it.
  const shift =
    body.length > 0 && body.every((cells) => cells.length === row.length + 1 && !isBlank(cells[row.length])) ? 1 : 0;
  const below = row.map((_, column) =>
    body.map((cells) => tidyText(cells[column + shift] ?? "")).filter((text) => !isMissingText(text)),
  );
  const holdsText = below.map((texts) => texts.filter(isValue).length < texts.length / 2);
  const columns = [...row.keys()];
  const words = columns.filter((at) => isWord(row[at]));
  const isAmongWords = new Set(words);
  const valued = columns.filter((at) => !isAmongWords.has(at) && isValue(row[at]));
  const wordsOverValues = words.filter((at) => below[at].length > 0 && !holdsText[at]).length;
  const valuesOverValues = valued.filter((at) => !holdsText[at]).length;

  if (wordsOverValues > 0 && wordsOverValues >= valuesOverValues) return "header";
  if (valuesOverValues > 0) {
    const labels = valued.map((at) => tidyText(row[at]));
    const hasOtherSigns = wordsOverValues > 0 || (isBlank(row[0]) && isIndex(below[0]));
    return areLabels(
      labels,
      valued.map((at) => below[at]),
      hasOtherSigns,
    )
      ? "header"
      : "data";
  }
  const recurring = words.filter((at) => below[at].includes(tidyText(row[at]))).length;
  const hasGap = row.some((cell) => !isBlank(cell) && isMissingText(tidyText(cell)));
  return recurring > words.length / 2 || (hasGap && recurring > 0) ? "data" : "likely";
}

/** Whether numbers or dates serve as names: pandas' 0, 1, 2, or years, days or wavelengths in rising order. */
function areLabels(labels: string[], below: string[][], hasOtherSigns: boolean): boolean {
  const numbers = labels.map(Number);
  if (below.every((texts) => texts.length === 0)) return false;
  if (labels.every((label, at) => label === String(at))) {
    const isUnlike = (texts: string[]): boolean => texts.length > 1 && !texts.some((text) => /^[+-]?\d+$/.test(text));
    const recurs = (label: string, at: number): boolean => below[at].includes(label);
    return hasOtherSigns || below.some(isUnlike) || (labels.length > 2 && !labels.every(recurs));
  }
  if (labels.length < 2) return false;
  const isYear = (text: string): boolean => /^(?:19|20)\d\d$/.test(text);
  const isDate = (text: string): boolean =>
    !Number.isNaN(readDate(text, "dmy")) || !Number.isNaN(readDate(text, "mdy"));
  const rises = numbers.every((number, at) => at === 0 || number > numbers[at - 1]);
  const values = below.flat();
  const standApart = (isKind: (text: string) => boolean): boolean =>
    labels.every(isKind) && values.filter(isKind).length < values.length / 4;
  return (rises && standApart(isYear)) || standApart(isDate) || (rises && hasOtherSigns && labels.length > 2);
}

function isIndex(texts: string[]): boolean {
  return texts.length > 1 && texts.every((text, at) => Number(text) === Number(texts[0]) + at);
}
