/** Numbers such as -999 and 99 that stand for a gap, far from the column's real values. */
import { summaryOf } from "../values.js";
import type { Advice } from "./adviser.js";
import { type Context, listMarked } from "./context.js";
import { isNumbers, type Numbers, profileOf } from "./profile.js";
import { anyWord, namesCode } from "./vocabulary.js";

const CODE = /^(?:-[1-9]|9|-?(?:9+[6-9]|8{2,}|7{2,}|6{3,})(?:\.9+|\.25)?|-9\.9+|-10{2,}|-1{3,}|-3276[78])$/;
const FEWEST_OTHERS = 8;

/** No living body has a zero in these. */
const namesVital = anyWord("bmi bp sbp dbp systolic diastolic glucose glu cholesterol chol pulse");

export function missingCodes(context: Context): Advice | undefined {
  const found = context.used
    .filter(isNumbers)
    .filter((column) => !context.isFactor(column) && mayHoldCode(column) && !namesCode(column.name))
    .map((column) => ({ column, cells: codesIn(column) }))
    .filter(({ cells }) => cells.length > 0);
  if (found.length === 0) return undefined;
  return {
    code: "missing_codes",
    finding: `Some numbers lie far from the rest, and seem to be codes for missing values: ${listMarked(found)}.`,
    remedy: "read them as gaps",
    fix: context.marking("missing", found),
  };
}

function isCode(value: number, name: string): boolean {
  return value === 0 ? namesVital(name) : CODE.test(String(value));
}

function mayHoldCode(column: Numbers): boolean {
  const [{ name }, { least, most }] = [column, summaryOf(column)];
  return isCode(least, name) || isCode(most, name);
}

function codesIn(column: Numbers): number[] {
  const { distinct, counts, present } = profileOf(column);
  // The real values are those between the codes at either end. An outer code may hide an inner one, as 999 hides 998.
  const runOf = (values: Float64Array): number => {
    const isNear = (value: number): boolean => Math.abs(value) >= 77 || Math.abs(value - values[0]) <= 3;
    const length = values.findIndex((value, at) => !isCode(value, column.name) || !isNear(value) || at === 3);
    return length < 0 ? 1 : length;
  };
  const [low, high] = [
    distinct[0] <= 0 ? runOf(distinct) : 0,
    distinct[distinct.length - 1] > 0 ? runOf(distinct.slice(-4).reverse()) : 0,
  ];
  const real = distinct.subarray(low, distinct.length - high);
  const others = counts.subarray(low, distinct.length - high).reduce((total, count) => total + count, 0);
  if (real.length < 2 || others < Math.max(FEWEST_OTHERS, present / 4)) return [];
  const [least, most] = [real[0], real[real.length - 1]];
  const [span, step] = [most - least, (most - least) / (real.length - 1)];
  const isApart = (at: number): boolean => {
    const [code, count] = [distinct[at], counts[at]];
    const gap = code < least ? least - code : code - most;
    if (code === 0) return real.length >= 20 && gap > 5 * step;
    if (code < 0 && least >= 0)
      return code <= -9 ? count > 1 || gap > span || code <= -77 : count > 1 && gap > 3 * step;
    // Among negative values, a small negative number is one more of them.
    if (code < 0 && code > -9) return false;
    if (count === 1) return Math.abs(code) >= 99 && gap > 3 * span;
    return (
      gap > span || (Math.abs(code) >= 99 && count > 2 && real.length >= 20 && gap > Math.max(span / 3, 10 * step))
    );
  };
  return [...distinct].filter((_, at) => (at < low || at >= distinct.length - high) && isApart(at));
}
