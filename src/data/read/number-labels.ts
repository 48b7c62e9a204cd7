/** Recognises labels that are written as numbers, but that their values as numbers would not tell apart. */
import type { Levels } from "./levels.js";
import { LABEL_SIGNS } from "./numbers.js";

const LONG_INTEGER = /^-?\d{16,}(?:[.,]0+)?$/;
/** A count after the mark has no leading zero, as the 05 of a measurement has. */
const DOTTED = /^\d+(?:[.,](?:0+|[1-9]\d*))?$/;
/** Doses and the like are written as 0.1 and 0.10, or 2.5 and 2.50, by people who mean the same by both. */
const AMOUNT = /^0[.,]|[.,](?:5|25|75)0*$/;

/** Whether a column of plain numbers with these flags must be gathered as text, so that its spellings can be judged. */
export function mayBeLabels(marks: number): boolean {
  const { long, short, padded, measured } = LABEL_SIGNS;
  return (marks & long) !== 0 || (marks & (short | padded | measured)) === (short | padded);
}

/** More digits than a double holds, or parts that count on from 1.9 to 1.10. `numbers` are the levels' values. */
export function areLabels({ levels }: Levels, numbers: Float64Array): boolean {
  if (levels.some((text, at) => LONG_INTEGER.test(text) && !Number.isSafeInteger(numbers[at]))) return true;
  if (!levels.every((text) => DOTTED.test(text.normalize("NFKC")))) return false;
  const seen = new Set<number>();
  return levels.some((text, at) => {
    const number = numbers[at];
    if (Number.isInteger(number) || AMOUNT.test(text)) return false;
    return seen.size === seen.add(number).size;
  });
}

/** 7 and 7.0 are one label, since programs add the zero, and the decimal mark is no part of a label. */
export function labelSpelling(text: string): string {
  return text
    .normalize("NFKC")
    .replace(/^(\d+)[.,]0+$/, "$1")
    .replace(/^(\d+),(\d+)$/, "$1.$2");
}
