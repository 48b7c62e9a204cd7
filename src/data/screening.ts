/** Recognises columns that nobody would mean as predictors: row numbers, identifiers, weights and free text. */

import { type Column, countMissing, type NumberColumn, type TextColumn } from "./table.js";
import { lengthOf, numberAt, numbersOf } from "./values.js";

const IDENTIFIER_NAME =
  /^(row[ ._]?(names?|n(o|r|um|umber))?|index|idx|obs|no\.?|#|unnamed: ?\d+)$|(^|[^a-z])id([^a-z]|$)/i;
const IDENTIFIER_SUFFIX = new RegExp(
  "[a-z]I[dD]$|(?:^[A-Z]{1,2}|\\d|CUST|CUSTOMER|USER|SUBJ?|SUBJECT|PAT|PATIENT|CASE|REC|RECORD|ROW|STUDY|SITE|SAMPLE|" +
    "PERSON|EMP|EMPLOYEE|ORDER|ITEM|PROD|PRODUCT|CLIENT|MEMBER|STUDENT|RESP|FAM|HH|OBJECT|GEO)ID$",
);
/** In capitals, these words only happen to end in ID. */
const WORD_IN_ID = new RegExp(
  "(?:[A-Z]{3}OID|VOID|ACID|LIPID|QUID|FLUID|SOLID|VALID|HUMID|PAID|LAID|GRID|HYBRID|CHLORID|FLUORID|COVID|RAPID|" +
    "RIGID|TURBID|MORBID|APHID|ORCHID|CAROTID|PEPTID|AMID|PLASMID|CERID|SULFID|OXID|GRAVID|RANCID|VISCID|" +
    "(?<![A-Z])(?:AID|BID|MID|LID|ARID|RAID|SKID))$",
);
/** Under these names, 1, 2, 3, ... is a measurement rather than a row number. */
const MEASURE_NAME = /^(x\d*|t|time|hour|day|week|month|quarter|year|period|trial|dose|age)s?$/i;

const MOST_LEVELS = 200;
const FEWEST_ROWS_TO_JUDGE = 10;

export function countsRows(column: NumberColumn): boolean {
  const [first, rows] = [numberAt(column, 0), lengthOf(column)];
  let row = 0;
  while (row < rows && numberAt(column, row) === first + row) row++;
  return (first === 0 || first === 1) && row === rows;
}

export function isNamedAsIdentifier(name: string): boolean {
  return IDENTIFIER_NAME.test(name) || (IDENTIFIER_SUFFIX.test(name) && !WORD_IN_ID.test(name));
}

/** Numbers that are given out come in order, or fill their range, or are all long. */
function lookAssigned(values: Float64Array): boolean {
  const sorted = values.toSorted();
  const [least, most] = [sorted[0], sorted[sorted.length - 1]];
  return least >= 1e4 || most - least < 4 * values.length || values.every((value, row) => value === sorted[row]);
}

function numberReason(column: NumberColumn, isFirst: boolean): string | undefined {
  const { name, unnamed } = column;
  const namedAsIdentifier =
    isNamedAsIdentifier(name) || (/ID$/.test(name) && !WORD_IN_ID.test(name) && lookAssigned(numbersOf(column)));
  const canJudge = lengthOf(column) >= FEWEST_ROWS_TO_JUDGE;
  if (countsRows(column) && (namedAsIdentifier || unnamed || (canJudge && !MEASURE_NAME.test(name)))) {
    return "It numbers the rows.";
  }
  if (!namedAsIdentifier && !(unnamed && isFirst && canJudge)) return undefined;
  const values = numbersOf(column);
  if (!values.every(Number.isInteger) || new Set(values).size < 0.9 * values.length) return undefined;
  return "It looks like an identifier: whole numbers that hardly repeat.";
}

function textReason({ levels, unnamed }: TextColumn, present: number): string | undefined {
  const allDistinct = levels.length === present && (unnamed || present > 4);
  if (allDistinct || (levels.length > FEWEST_ROWS_TO_JUDGE && levels.length > present / 2)) {
    return `It looks like an identifier or free text: ${levels.length} different values in ${present} rows.`;
  }
  return levels.length > MOST_LEVELS ? `It has ${levels.length} different values, too many for a factor.` : undefined;
}

/** Why a column looks like a label rather than a measurement, if it does. */
export function labelReason(column: Column, rows: number, isFirst: boolean): string | undefined {
  if (column.amendments?.some(({ key }) => key === "measurements")) return undefined;
  if (column.isWeight) return "The file weights its rows by it.";
  if (column.type === "number") return numberReason(column, isFirst);
  if (column.type === "text" && !column.fault) return textReason(column, rows - countMissing(column));
  return undefined;
}
