/** What every kind of file is turned into before it becomes a table: rows of cells. */

/** An empty cell is "". */
export type Cell = string | number;

export interface Row {
  cells: Cell[];
  /** Where the row starts in its file, from 1. */
  line: number;
}

/** Rows that may still hold titles, a header and empty lines. */
export interface Grid {
  /** Starts again from the first row on each call. */
  rows: () => Iterable<Row>;
  mostRows: number;
  delimiter?: string;
}

/** Rows of data alone, with the names of their columns; a name is "" where none was given. */
export interface Frame extends Grid {
  names: string[];
  /** The last row may be a row of totals, as people add to a sheet. */
  mayEndInTotals?: boolean;
}

// "None" is absent because it is a common category, and "Na" because it is sodium.
const MISSING = new Set([
  ...["", ".", "?", "NA", "na", "N/A", "n/a", "NaN", "nan", "NAN", "NaT", "<NA>", "null", "Null", "NULL", "\\N"],
  ...["#N/A", "#NA", "#NV", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"],
]);

export function isMissingText(text: string): boolean {
  return text.length <= 7 && MISSING.has(text);
}

export function isBlank(cell: Cell): boolean {
  return typeof cell === "string" && cell.trim() === "";
}

/** One spelling for texts that differ only in padding, invisible marks or forms of accent and space. */
export function tidyText(cell: Cell): string {
  const text = String(cell).trim();
  if (!/[^ -~]/.test(text)) return text;
  const visible = text.replace(/[\0\u200b\ufeff]/g, "").replace(/\p{Zs}/gu, " ");
  return visible.trim().normalize("NFC");
}
