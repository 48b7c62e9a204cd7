/** Tells the notes below a table from its last rows. */
import { quote } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { type Cell, isBlank, type Row, tidyText } from "./cells.js";
import { isValue, isWord } from "./first-look.js";
import { meansMissing } from "./missing-words.js";

const MOST_NOTES = 100;
const SIGN = /^[*†‡#©]/;
const OPENING = /^(?:\(?[a-z\d]\) |\[\d\] |(?:sources?|notes?|n\.?b|key|legend|quelle|fuente)\b)/i;
const SENTENCE = /: | = |\w\w\w\.$/;
const PROSE = /\p{L}\S* \S+ \S/u;
const SUMMARY = /^(?:n|count|mean|average|median|sd|std\.? ?dev\w*|min(?:imum)?|max(?:imum)?):?$/i;

export interface Shape {
  /** Whether each column holds numbers or dates. */
  holdsValues: boolean[];
  fits: (cells: Cell[]) => boolean;
  /** Whatever could be a row is one, unless an empty line sets it apart. */
  isStrict: boolean;
}

/** The rows from `firstLine` on. What looks like a note is held back, and is a row after all if rows follow it. */
export function* withoutNotes(rows: Iterable<Row>, firstLine: number, shape: Shape, said: Warning[]): Generator<Row> {
  const held: Row[] = [];
  /** How many of the first that are held are no more than scraps, which may be rows that were hardly filled in. */
  let scraps = 0;
  let [hasBegun, isApart] = [false, false];
  for (const row of rows) {
    if (row.line < firstLine) continue;
    if (!isApart && isPlainlyData(row, shape)) {
      if (held.length > 0) yield* held.splice(0);
      scraps = 0;
      hasBegun = true;
      yield row;
      continue;
    }
    const isEmpty = row.cells.every(isBlank);
    const mayHold: boolean = hasBegun && !isEmpty && held.length < MOST_NOTES;
    const isNote: boolean = mayHold && mayBeNote(row.cells, isApart, shape);
    if (isNote || (mayHold && isScrap(row.cells, shape))) {
      if (!isNote && scraps === held.length) scraps++;
      held.push(row);
    } else if (!isEmpty || held.length === 0) {
      if (held.length > 0) yield* held.splice(0);
      scraps = 0;
      yield row;
    }
    hasBegun ||= !isEmpty;
    isApart = isEmpty || isNote;
  }
  const block = held.filter(({ line }, at) => line === held[0].line + at);
  if (!block.some(({ cells }) => isOutOfPlace(cells, shape))) yield* held.splice(0, scraps);
  if (held.length === 0) return;
  const words = quote(tidyText(held[0].cells.find((cell) => !isBlank(cell)) ?? ""));
  const message = `From line ${held[0].line}, which starts with ${words}, the file was taken as notes and left out.`;
  said[0] = { code: "notes_skipped", message };
}

/** A scanned line with a cell for each column, and a number where one belongs. Most lines are, and their cells are not read. */
function isPlainlyData({ scanned }: Row, { holdsValues }: Shape): boolean {
  if (scanned?.width !== holdsValues.length) return false;
  for (let at = 0; at < scanned.width; at++) if (holdsValues[at] && !Number.isNaN(scanned.numbers[at])) return true;
  return false;
}

/** A few words in a row that is at least half empty, and that has none of the values which the table's rows have. */
function isScrap(cells: Cell[], { holdsValues, fits, isStrict }: Shape): boolean {
  let filled = 0;
  for (const cell of cells) if (cell !== "" && 2 * ++filled > cells.length) return false;
  return !isStrict && !cells.some(isValue) && holdsValues.includes(true) && fits(cells);
}

/** Words to the right of the first column, where values belong. */
function isOutOfPlace(cells: Cell[], { holdsValues }: Shape): boolean {
  return cells.some((cell, at) => at > 0 && holdsValues[at] && isWord(cell) && !meansMissing(tidyText(cell)));
}

/** `isApart`: the row follows an empty line or a note. */
function mayBeNote(cells: Cell[], isApart: boolean, { holdsValues, fits, isStrict }: Shape): boolean {
  const at = cells.findIndex((cell) => !isBlank(cell));
  const first = cells[at];
  // Most rows are settled here, at little cost.
  if (typeof first !== "string" || !(isApart || cells.length === 1 || /[ :]/.test(first) || SIGN.test(first)))
    return false;
  const isAlone = cells.every((cell, column) => column === at || isBlank(cell));
  const isWhole = fits(cells);
  const hasValues = cells.some((cell, column) => (holdsValues[column] || !isWhole) && isValue(cell));
  if (isWhole && !isApart && (hasValues || isStrict)) return false;
  if (!isWord(first)) return false;

  const text = tidyText(first);
  const isMarked = SIGN.test(text) || OPENING.test(text) || SENTENCE.test(text);
  if (!isWhole) return isApart || isMarked || (!hasValues && (holdsValues[at] || PROSE.test(text)));
  if (hasValues) return holdsValues[at] && !isStrict && (isMarked || SUMMARY.test(text));
  if (holdsValues[at]) return isMarked || (isApart && !isStrict) || PROSE.test(text);
  return holdsValues.includes(true) && (isMarked || (isAlone && isApart && !isStrict));
}
