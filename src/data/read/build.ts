/** Builds the table from a frame, settling each column's decimal mark or date order by the evidence. */
import { TemperaError } from "../../spec/errors.js";
import { counterparts } from "../read-options.js";
import { type Column, type Convention, READER_VERSION, type Table, withPackedColumns } from "../table.js";
import type { Frame, Grid } from "./cells.js";
import { findFrame } from "./frame.js";
import { gather, gatherAsText } from "./gather.js";
import type { Gatherer } from "./gatherer.js";
import type { Instructions } from "./instructions.js";
import { interpret } from "./interpret.js";
import { type Levels, orderLevels } from "./levels.js";
import { uniqueNames } from "./names.js";
import { mayBeLabels } from "./number-labels.js";
import { type DecimalMark, PROVEN, SEEN } from "./numbers.js";
import { type Readings, readLevels } from "./readings.js";

const MARKS: DecimalMark[] = [".", ","];

interface Texts {
  levels: Levels;
  readings?: Readings;
}

export function tableOf(grid: Grid | Frame, instructions: Instructions): Table {
  const { format, limits, training } = instructions;
  const frame = "names" in grid ? grid : findFrame(grid, instructions);
  const trained = counterparts(uniqueNames(frame.names), training);
  const marks = trained.map((column) => format.decimal ?? MARKS.find((mark) => mark === column?.convention));
  const gathered = gather(frame, marks, limits);
  const { rows, store, columns, warnings } = gathered;
  if (rows === 0) {
    throw new TemperaError(
      "invalid_data",
      "The table has no rows of data. If it has no header, set format.header to false.",
    );
  }
  const where = (test: (column: Gatherer, at: number) => boolean): number[] =>
    [...columns.keys()].filter((at) => test(columns[at], at));
  const wasText = (at: number): boolean => trained[at]?.type === "text" || trained[at]?.areLabels === true;
  const texts = new Map<number, Texts>();
  const readTexts = (again: number[]): void => {
    gatherAsText(frame, gathered, again, marks);
    for (const [at, column] of columns.entries()) {
      if (!column.texts || texts.has(at)) continue;
      const levels = orderLevels([...column.texts.keys()], column.numbers(rows));
      texts.set(at, { levels, readings: wasText(at) ? undefined : readLevels(levels) });
    }
  };
  readTexts(where((column, at) => column.isMixed || (wasText(at) && !column.texts)));

  const evidence = new Set([...columns.map(provenMark), ...[...texts.values()].map(shownConvention)]);
  const settledMark = (at: number, own: Convention | undefined): Convention | undefined =>
    format.decimal ?? own ?? agreed(evidence, ".", ",") ?? marks[at] ?? (frame.delimiter === "," ? "." : undefined);
  const presumedMark = (hasComma: boolean): Convention | undefined =>
    hasComma || frame.delimiter === ";" ? undefined : ".";
  // Plain numbers were read on the guess that their mark is decimal. Those columns that belie it are read again.
  const wasMisread = (column: Gatherer, at: number): boolean => {
    const mark = settledMark(at, provenMark(column)) ?? presumedMark((column.marks & SEEN[","]) !== 0);
    return MARKS.some((seen) => column.marks & SEEN[seen] && seen !== mark);
  };
  readTexts(where((column, at) => wasMisread(column, at) || mayBeLabels(column.marks)));

  const toColumn = (at: number, name: string): Column => {
    const factor = frame.declared?.[at]?.factor;
    if (factor) return { name, type: "text", ...factor };
    const { levels, readings } = texts.get(at) ?? {};
    const convention =
      readings?.type === "date"
        ? (format.dateOrder ?? dateOrderOf(readings, trained[at]?.convention) ?? agreed(evidence, "dmy", "mdy"))
        : settledMark(at, levels ? readings?.favoured : provenMark(columns[at]));
    const hasComma = levels?.levels.some((text) => text.includes(",")) ?? false;
    const column: Column = levels
      ? interpret(name, levels, readings, convention ?? presumedMark(hasComma))
      : { name, type: "number", values: store.finished(at, rows) };
    const holdsValues = column.type !== "text" || column.fault;
    if (convention && holdsValues) column.convention = convention;
    const gaps = [...columns[at].speltGaps].map(([text, places]) => ({ text, rows: Int32Array.from(places) }));
    if (gaps.length > 0 && !(levels && holdsValues)) column.speltGaps = gaps;
    const { valueLabels, isWeight, corrected } = frame.declared?.[at] ?? {};
    if (valueLabels) column.valueLabels = valueLabels;
    if (isWeight) column.isWeight = true;
    if (corrected) column.corrected = corrected;
    return column;
  };
  // Without a header, a column to predict from is known by its place, even if it is empty.
  const isKept = (at: number): boolean => frame.names[at] !== "" || !columns[at].isEmpty || training?.headerRows === 0;
  const { headerRows = 1, encoding, sheet } = frame;
  return withPackedColumns({
    readerVersion: READER_VERSION,
    rows,
    columns: nameColumns(frame.names, isKept, toColumn),
    ...(warnings.length > 0 && { warnings }),
    ...(headerRows > 1 && { headerRows }),
    ...(encoding && { encoding }),
    ...(sheet !== undefined && { sheet }),
  });
}

/** One odd date among rows to predict is a slip, and does not overturn the training file's order for the others. */
function dateOrderOf({ rivals, favoured }: Readings, trained: Convention | undefined): Convention | undefined {
  const kept = rivals.find(({ convention }) => convention === trained)?.values;
  const other = rivals.find(({ convention }) => convention !== trained)?.values;
  if (!kept || !other || !favoured) return favoured ?? (kept && trained);
  const isAtStake = kept.some((value, level) => Math.abs(value - other[level]) > 0);
  const odd = other.filter((value, level) => !Number.isNaN(value) && Number.isNaN(kept[level])).length;
  return isAtStake && odd < 2 ? trained : favoured;
}

/** Positions count from the first column that is kept. */
function nameColumns(
  given: string[],
  isKept: (at: number) => boolean,
  toColumn: (at: number, name: string) => Column,
): Column[] {
  const kept = [...given.keys()].filter(isKept);
  if (kept.length === 0) throw new TemperaError("invalid_data", "The table has no columns.");
  const names = uniqueNames(given.slice(kept[0]));
  return kept.map((at) => {
    const column = toColumn(at, names[at - kept[0]]);
    return given[at] === "" ? { ...column, unnamed: true } : column;
  });
}

function provenMark({ marks }: Gatherer): DecimalMark | undefined {
  const proven = MARKS.filter((mark) => marks & PROVEN[mark]);
  return proven.length === 1 ? proven[0] : undefined;
}

/** Only a column that is mostly values says anything about how the file writes them. */
function shownConvention({ readings }: Texts): Convention | undefined {
  const values = readings?.rivals.find(({ convention }) => convention === readings.favoured)?.values;
  return values && 2 * values.filter(Number.isNaN).length < values.length ? readings?.favoured : undefined;
}

/** The one of two conventions that the file's columns show, unless they show both or neither. */
function agreed(evidence: Set<Convention | undefined>, one: Convention, other: Convention): Convention | undefined {
  if (evidence.has(one) === evidence.has(other)) return undefined;
  return evidence.has(one) ? one : other;
}
