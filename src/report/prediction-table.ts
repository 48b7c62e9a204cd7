/** Predictions as a flat table: in full as CSV, or the first few for people. */
import { csvText } from "../spec/csv.js";
import type { Result, RowPrediction } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import type { Listing } from "./listings.js";
import { meanOf } from "./modelled.js";
import { counted, inWords, shorten, significant } from "./wording.js";

type Cell = string | number | null;
type Part = Cell | Cell[] | Record<string, number>;

interface Fitted {
  spec: ParsedSpec;
  result: Result;
}

const ENDS: Record<string, string[]> = {
  interval: ["lower", "upper"],
  predictiveInterval: ["predictiveLower", "predictiveUpper"],
};

function cellsOf(prediction: RowPrediction): [column: string, cell: Cell][] {
  return Object.entries(prediction as Record<string, Part>).flatMap(([key, part]): [string, Cell][] => {
    if (Array.isArray(part)) return part.map((cell, i) => [ENDS[key]?.[i] ?? `${key}[${i + 1}]`, cell]);
    if (typeof part !== "object" || part === null) return [[key, part]];
    return Object.entries(part).map(([name, cell]) => [`probability[${name}]`, cell]);
  });
}

/** There is always a column for errors, and it is the last. */
function tableOf(predictions: RowPrediction[]): { columns: string[]; rows: Cell[][] } {
  const rows = predictions.map((prediction) => new Map(cellsOf(prediction)));
  const names = new Set(["row"]);
  for (const row of rows) for (const name of row.keys()) if (name !== "error") names.add(name);
  const columns = [...names, "error"];
  return { columns, rows: rows.map((row) => columns.map((name) => row.get(name) ?? null)) };
}

/** A column's name with what it is of, such as `probability[died=yes]` for `mean`. */
function namedHeading(column: string, { spec, result }: Fitted): string {
  if (spec.model.type !== "regression") return column;
  const { response } = spec.model;
  if (column === "mean") return meanOf(spec, result)?.heading ?? `mean[${response}]`;
  if (column === "class" || column === "medianTime") return `${column}[${response}]`;
  return column.replace(/^probability\[/, (start) => `${start}${response}=`);
}

/** With `fitted`, the headings name what is predicted. Without it they are the JSON's keys, which programs read. */
export function predictionsCsv(predictions: RowPrediction[], fitted?: Fitted): string {
  const { columns, rows } = tableOf(predictions);
  const headings = fitted ? columns.map((column) => namedHeading(column, fitted)) : columns;
  // A class that is a number, such as -1, is no formula.
  const write = (cell: Cell): string =>
    typeof cell === "string" && !/^-[\d.]+$/.test(cell) ? csvText(cell) : String(cell ?? "");
  return [headings, ...rows].map((cells) => `${cells.map(write).join(",")}\n`).join("");
}

/** Says how many rows have no answer, and why the first has none. */
export function unanswered(predictions: RowPrediction[]): string | undefined {
  const failed = predictions.flatMap((each) => ("error" in each ? each : []));
  if (failed.length === 0) return undefined;
  return `${counted(failed.length, "row")} could not be predicted. In row ${failed[0].row}: ${failed[0].error}`;
}

/** Says what `mean` is, unless it is the mean of the response. */
export function meanInWords({ spec, result }: Fitted, heading: string): string | undefined {
  const mean = meanOf(spec, result);
  return mean && `${heading} is ${mean.phrase}.`;
}

/** `probability[died=yes]` as "Probability: died = yes". */
function headingInWords(heading: string): string {
  const [, kind, subject] = /^(\w+)(?:\[(.*)\])?$/s.exec(heading) ?? ["", heading];
  return subject === undefined ? inWords(kind) : `${inWords(kind)}: ${shorten(subject.replace("=", " = "), 50)}`;
}

export function predictionListing(predictions: RowPrediction[], fitted: Fitted, most: number): Listing {
  const { columns, rows } = tableOf(predictions.slice(0, most));
  const write = (cell: Cell, column: number): string =>
    typeof cell === "number" && column > 0 ? significant(cell, 4) : String(cell ?? "");
  const rest = predictions.length > most && `These are the first ${most} of ${counted(predictions.length, "row")}.`;
  return {
    head: columns.slice(0, -1).map((name) => headingInWords(namedHeading(name, fitted))),
    rows: rows.map((cells) => cells.slice(0, -1).map(write)),
    textColumns: 0,
    note:
      [columns.includes("mean") && meanInWords(fitted, "The prediction"), rest, unanswered(predictions)]
        .filter(Boolean)
        .join(" ") || undefined,
  };
}
