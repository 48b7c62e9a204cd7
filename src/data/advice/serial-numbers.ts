/** A number that was given out, one to a row. In a sorted file it can stand in for the response itself. */

import { quoteSome } from "../../spec/errors.js";
import { lengthOf, numbersOf, summaryOf } from "../values.js";
import type { Advice } from "./adviser.js";
import { type Context, namesOf } from "./context.js";
import { areYears, cellsOf, isSorted, isWhole, type Numbers, profileOf } from "./profile.js";
import {
  endsInNumbering,
  headWord,
  namesCluster,
  namesCode,
  namesIndividual,
  namesKind,
  namesMeasure,
} from "./vocabulary.js";

const FEWEST_ROWS = 10;
/** Measurements that were this likely to tie, and never do, are one chance in 20,000. */
const TIES_EXPECTED = 10;

const namesRecord = headWord(
  "case record rec entry ticket invoice order receipt account barcode tag seq sequence obs number",
);

export function serialNumbers(context: Context): Advice | undefined {
  const columns = context.unspoken.filter(isWhole).filter((column) => isSerial(column, context));
  if (columns.length === 0 || columns.length === context.predictors.length) return undefined;
  return {
    code: "serial_number",
    finding: `${quoteSome(namesOf(columns))} gives each row a number of its own, which measures nothing.`,
    remedy: "leave it out",
    fix: context.adding("exclude", columns),
  };
}

function isSerial(column: Numbers, { response }: Context): boolean {
  const { name, amendments } = column;
  const range = summaryOf(column);
  if (range.most - range.least + 1 < (lengthOf(column) - range.gaps) / 1.2) return false;
  const profile = profileOf(column);
  const { distinct, present, least, most } = profile;
  if (present < FEWEST_ROWS || distinct.length < present / 1.2 || least < 0 || amendments) return false;
  if (namesCode(name)) return true;
  if (distinct.length < present) return false;
  const isInOrder = isSorted(numbersOf(column));
  const isNamed = [namesRecord, namesIndividual, namesCluster, namesKind].some((names) => names(name));
  if (isNamed && (isInOrder || (present >= 3 * FEWEST_ROWS && !namesRecord(name) && !namesMeasure(name)))) return true;
  if ((namesMeasure(name) && !endsInNumbering(name)) || areYears(profile)) return false;
  // Among n values spread over a range of r, at least n² / 2r pairs are expected to tie. A design's even steps never do.
  const hasEvenSteps = distinct.every((value, at) => value === least + at * (distinct[1] - least));
  const isDesign = hasEvenSteps && (least < 100 || distinct[1] - least > 1);
  if (isDesign) return false;
  // No measurement puts so many rows in just the order of a noisy response.
  const followsResponse = isInOrder && present >= 3 * FEWEST_ROWS && isSorted(cellsOf(response));
  return followsResponse || present ** 2 / (2 * (most - least)) >= TIES_EXPECTED;
}
