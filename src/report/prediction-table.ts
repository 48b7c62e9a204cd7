/** Predictions as a flat table: in full as CSV, or the first few for people. */
import { csvText } from "../spec/csv.js";
import type { Cell, RowPrediction } from "../spec/questions.js";
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import type { Listing } from "./listings.js";
import { meanOf } from "./modelled.js";
import { counted, inWords, listed, quoted, shorten, significant } from "./wording.js";

type Part = Cell | Cell[] | Record<string, Cell>;

interface Fitted {
  spec: ParsedSpec;
  result: Result;
}

const ENDS: Record<string, string[]> = {
  interval: ["lower", "upper"],
  predictiveInterval: ["predictiveLower", "predictiveUpper"],
};

function cellsOf(prediction: object, times: number[]): [column: string, cell: Cell][] {
  if ("outcomes" in prediction) {
    const { outcomes, mean: _, interval: __, predictiveInterval: ___, ...rest } = prediction as Record<string, object>;
    const each = Object.entries(outcomes).flatMap(([name, own]) =>
      cellsOf(own, times).map(([column, cell]): [string, Cell] => [`${column}[${name}]`, cell]),
    );
    return [...cellsOf(rest, times), ...each];
  }
  return Object.entries(prediction as Record<string, Part>).flatMap(([key, part]): [string, Cell][] => {
    if (key === "extrapolated") return [[key, (part as string[]).join("; ")]];
    const indexOf = (i: number): number => (key === "survival" ? times[i] : undefined) ?? i + 1;
    if (Array.isArray(part)) return part.map((cell, i) => [ENDS[key]?.[i] ?? `${key}[${indexOf(i)}]`, cell]);
    if (typeof part !== "object" || part === null) return [[key, part]];
    return Object.entries(part).map(([name, cell]) => [`${key === "copied" ? key : "probability"}[${name}]`, cell]);
  });
}

/** There is always a column for errors, and it is the last. */
function tableOf(predictions: RowPrediction[], times: number[] = []): { columns: string[]; rows: Cell[][] } {
  const rows = predictions.map((prediction) => new Map(cellsOf(prediction, times)));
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

/** A copied column keeps its name, unless the answer has a column of that name. */
function copiedHeading(heading: string, all: string[]): string {
  const name = /^copied\[(.*)\]$/s.exec(heading)?.[1];
  return name === undefined || all.includes(name) ? heading : name;
}

/** With `fitted`, the headings name what is predicted. Without it they are the JSON's keys, which programs read. */
export function predictionsCsv(predictions: RowPrediction[], fitted?: Fitted, times?: number[]): string {
  const { columns, rows } = tableOf(predictions, times);
  const named = fitted ? columns.map((column) => namedHeading(column, fitted)) : columns;
  const headings = named.map((heading) => copiedHeading(heading, named));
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

/** Says how many rows lie far outside the fitted data, and where the first does. */
export function farOut(predictions: RowPrediction[]): string | undefined {
  const far = predictions.filter(({ extrapolated }) => extrapolated);
  if (far.length === 0) return undefined;
  const where = `row ${far[0].row}, in ${listed((far[0].extrapolated ?? []).map(quoted))}`;
  const subject = `${counted(far.length, "row")} ${far.length === 1 ? "is" : "are"}`;
  return `${subject} far outside the fitted data, ${far.length === 1 ? "" : "such as "}${where}. Check for a code or a slip.`;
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
      [
        columns.includes("mean") && meanInWords(fitted, "The prediction"),
        rest,
        farOut(predictions),
        unanswered(predictions),
      ]
        .filter(Boolean)
        .join(" ") || undefined,
  };
}
