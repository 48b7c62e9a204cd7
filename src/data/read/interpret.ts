/** Decides whether a column of texts is numbers, dates or plain text, and words the fault if it is nearly numbers. */
import { quote } from "../../spec/errors.js";
import type { Column, Convention, TextColumn } from "../table.js";
import { writeDate } from "./dates.js";
import { type Levels, orderLevels } from "./levels.js";
import { meansMissing } from "./missing-words.js";
import { areLabels, labelSpelling } from "./number-labels.js";
import type { Reading, Readings } from "./readings.js";

/** Up to this share of words, a column is numbers with slips in it. */
const STRAY_SHARE = 0.05;
/** More distinct numbers than this are measurements, and no more distinct words than this are codes among them. */
export const FEW_LEVELS = 10;
const INFINITY = /^[-+]?inf(?:inity)?$/i;
/** Categories such as "4+", ">10" and "3-5", which stand beside a few plain numbers. */
const RANGE = /^(?:[<>≤≥]=? ?\d+|\d+ ?(?:\+|or more|[-–] ?\d+))$/;
const NUMBER_WITH_UNIT = /^[-+]?\d[\d.,]* ?(?=[\p{L}°])([\p{L}°/²³]{1,12})$/u;

type Fault = NonNullable<TextColumn["fault"]>;

/** Each level's value. Without a `convention`, only those on which the rival readings agree are known. */
export function valuesUnder({ rivals }: Readings, convention?: Convention): Float64Array {
  const [first, second] = rivals.map(({ values }) => values);
  const chosen = rivals.find((reading) => reading.convention === convention);
  return chosen?.values ?? first.map((value, level) => (value === second[level] ? value : Number.NaN));
}

export function interpret(name: string, column: Levels, readings?: Readings, convention?: Convention): Column {
  const { levels, codes } = column;
  const text: TextColumn = { name, type: "text", levels, codes };
  const withUnits = (): TextColumn => {
    const fault = unitFault(name, column);
    return fault ? { ...text, fault, numbers: new Float64Array(levels.length).fill(Number.NaN) } : text;
  };
  if (!readings) return withUnits();

  const { type, rivals } = readings;
  const [first, second] = rivals.map(({ values }) => values);
  const numbers = valuesUnder(readings, convention);
  if (!numbers.some(Number.isNaN)) {
    const values = new Float64Array(codes.length);
    for (let row = 0; row < codes.length; row++) values[row] = codes[row] < 0 ? Number.NaN : numbers[codes[row]];
    if (type === "number" && areLabels(column, numbers)) {
      const written = orderLevels(levels.map(labelSpelling), Float64Array.from(codes));
      return { name, type, values, areLabels: true, written: { levels: written.levels, codes: written.codes } };
    }
    return { name, type, values, ...(readings.areTimes && { written: { levels, codes } }) };
  }

  const isWord = (level: number): boolean => Number.isNaN(first[level]) && Number.isNaN(second[level]);
  // Labels such as 1:10 and 3d resemble times, so a column of them with other words in it stays as it is.
  const isLabelled = readings.areTimes && levels.length <= FEW_LEVELS;
  if (isLabelled || !areStrays(column, isWord)) return withUnits();
  const hasWords = levels.some((_, level) => isWord(level));
  const row = codes.findIndex((level) => level >= 0 && (hasWords ? isWord(level) : Number.isNaN(numbers[level])));
  const place = placeOf(name, column, row);
  return { ...text, numbers, fault: hasWords ? strayFault(place, type) : unclearFault(place, readings, codes[row]) };
}

/** Whether the words are slips in a column of values, rather than the values being labels like the words. */
function areStrays({ levels, counts }: Levels, isWord: (level: number) => boolean): boolean {
  const words = { cells: 0, levels: 0 };
  const values = { cells: 0, levels: 0 };
  for (const [level, count] of counts.entries()) {
    const kind = isWord(level) ? words : values;
    kind.cells += count;
    kind.levels++;
  }
  const allWordsAre = (pattern: RegExp): boolean => levels.every((text, level) => !isWord(level) || pattern.test(text));
  if (allWordsAre(INFINITY)) return true;
  if (values.levels <= FEW_LEVELS && allWordsAre(RANGE)) return false;
  return (
    words.cells <= STRAY_SHARE * (words.cells + values.cells) ||
    (words.cells === 1 && values.cells >= 3) ||
    (values.levels > FEW_LEVELS && words.levels <= FEW_LEVELS)
  );
}

function placeOf(name: string, { levels, codes }: Levels, row: number): string {
  return `Column ${quote(name)} has ${quote(levels[codes[row]])} in row ${row + 1} of the data`;
}

const OTHER_WAYS = "list the column in model.exclude, or list it in model.categorical if its values are labels";

function strayFault(place: string, type: Readings["type"]): Fault {
  const message = `${place}, among ${type}s. Correct the cell or empty it, ${OTHER_WAYS}.`;
  return { code: "invalid_data", message };
}

function unclearFault(place: string, { type, rivals }: Readings, level: number): Fault {
  const key = type === "date" ? "format.dateOrder" : "format.decimal";
  const spell = ({ values }: Reading): string => (type === "date" ? writeDate(values[level]) : String(values[level]));
  const possible = rivals.filter(({ values }) => !Number.isNaN(values[level]));
  if (possible.length === 2) {
    const choices = rivals.map((reading) => `${quote(reading.convention)} for ${spell(reading)}`).join(" or to ");
    return { code: "ambiguous_data", message: `${place}, which can be read in two ways. Set ${key} to ${choices}.` };
  }
  const message =
    `${place}, which is a ${type} only if ${key} is ${quote(possible[0].convention)}, unlike the way the column is ` +
    `read. Write its ${type}s in one way and set ${key} to match, or list the column in model.exclude.`;
  return { code: "invalid_data", message };
}

/** The one unit that stands beside all of a column's many numbers, if there is one. */
export function typedUnitOf(levels: string[]): string | undefined {
  const units = new Set(levels.filter((text) => !meansMissing(text)).map((text) => NUMBER_WITH_UNIT.exec(text)?.[1]));
  return levels.length > FEW_LEVELS && units.size === 1 ? [...units][0] : undefined;
}

/** Many measurements typed with their unit, like "72 kg", would otherwise pass as a factor. */
function unitFault(name: string, column: Levels): Fault | undefined {
  const { levels, codes } = column;
  const unit = NUMBER_WITH_UNIT.test(levels[levels.length >> 1]) && typedUnitOf(levels);
  if (!unit) return undefined;
  const place = placeOf(
    name,
    column,
    codes.findIndex((level) => level >= 0 && levels[level].endsWith(unit)),
  );
  return {
    code: "invalid_data",
    message: `${place}, a number with a unit. Remove ${quote(unit)} from the cells, ${OTHER_WAYS}.`,
  };
}
