/** How a training file was read. A few rows to predict prove little about themselves, so they follow it. */

import type { Column, Table } from "./table.js";
import { numbersOf } from "./values.js";

export interface ReadOptions {
  columns: (Pick<Column, "name" | "convention" | "amendments" | "valueLabels" | "areLabels" | "corrected"> & {
    type: Column["type"] | "duration";
    /** Of dates, in days since 1970-01-01. */
    latest?: number;
  })[];
  /** The rows that named the columns: none, one, or more where units or groups had their own. */
  headerRows: number;
  encoding?: string;
  /** Absent for version 1. */
  readerVersion?: number;
}

export function readOptionsOf({ columns, headerRows = 1, encoding, readerVersion }: Table): ReadOptions {
  return {
    columns: columns.map((column) => {
      const { name, convention, amendments, valueLabels, areLabels, corrected } = column;
      return {
        name,
        type: column.type === "number" && column.written && !areLabels ? "duration" : column.type,
        convention,
        amendments,
        ...(valueLabels && { valueLabels }),
        ...(areLabels && { areLabels }),
        ...(corrected && { corrected }),
        ...(column.type === "date" && { latest: numbersOf(column).reduce((last, day) => Math.max(last, day || 0), 0) }),
      };
    }),
    headerRows: columns.every(({ unnamed }) => unnamed) ? 0 : headerRows,
    encoding,
    readerVersion,
  };
}

/** One spelling for texts that differ in letter case or spacing. */
export function folded(text: string): string {
  return text.toLowerCase().replace(/[\s_]+/g, " ");
}

/** For each name, the training column that has it, or else the only one that has it in another letter case. */
export function counterparts(names: string[], training?: ReadOptions): (ReadOptions["columns"][number] | undefined)[] {
  const known = training?.columns ?? [];
  const exact = new Map(known.map((column) => [column.name, column]));
  const given = new Set(names);
  const unclaimed = new Map<string, ReadOptions["columns"]>();
  for (const column of known.filter(({ name }) => !given.has(name))) {
    unclaimed.set(folded(column.name), [...(unclaimed.get(folded(column.name)) ?? []), column]);
  }
  return names.map((name) => {
    const alike = unclaimed.get(folded(name));
    return exact.get(name) ?? (alike?.length === 1 ? alike.pop() : undefined);
  });
}
