/** Rows that sum up or average the rows beside them, as a spreadsheet puts with each group. */

import type { Column, TextColumn } from "../table.js";
import { numbersOf } from "../values.js";
import type { Advice } from "./adviser.js";
import type { Context } from "./context.js";
import { anyWord } from "./vocabulary.js";

const MOST_CHECKED = 20;
/** Without a label, so many sums in one row, each of at least so many rows, are no accident. */
const UNLABELLED = { columns: 2, rows: 3 };

const saysSummary = anyWord(
  "(?:sub|grand)?tota(?:ls?|le|al|ux) (?:sub)?sum (?:zwischen|gesamt)?summe gesamt \\w*ergebnis somme suma soma",
  "all overall mean average avg mittelwert moyenne promedio",
);

export function subtotals(context: Context): Advice | undefined {
  const { table, format } = context;
  if (format.skipRows) return undefined;
  const texts = table.columns.filter((column): column is TextColumn => column.type === "text");
  const isLabelled = new Uint8Array(table.rows);
  for (const { levels, codes } of texts) {
    const says = levels.map(
      (level) => /tot|sum|som|ges|erg|all|mean|av|mitt|moy|prom/i.test(level) && saysSummary(level),
    );
    if (says.includes(true)) for (const [row, code] of codes.entries()) isLabelled[row] ||= Number(says[code] === true);
  }
  const amounts = table.columns
    .filter((column) => column.type === "number" || (column.type === "text" && column.fault))
    .slice(0, MOST_CHECKED)
    .map(amountsOf);
  const rows = isLabelled.includes(1) ? labelledSummaries(isLabelled, amounts) : unlabelledSums(table.rows, amounts);
  if (rows.length === 0) return undefined;
  const numbers = rows.map((row) => row + 1);
  const listed = numbers.slice(0, 5).join(", ") + (rows.length > 5 ? ` and ${rows.length - 5} more` : "");
  return {
    code: "subtotals",
    finding: `${rows.length > 1 ? `Rows ${listed} of the data sum` : `Row ${listed} of the data sums`} up other rows.`,
    remedy: `leave ${rows.length > 1 ? "them" : "it"} out`,
    fix: { format: { skipRows: numbers } },
  };
}

function amountsOf(column: Column): Float64Array {
  if (column.type !== "text") return numbersOf(column);
  return Float64Array.from(column.codes, (code) => column.numbers?.[code] ?? Number.NaN);
}

/** Half a unit in the last place that a value shows, to which it may have been rounded. */
function roundingOf(value: number): number {
  const decimals = /\.(\d+)$/.exec(String(value))?.[1].length ?? 0;
  return 0.5 * 10 ** -decimals + 1e-9 * Math.abs(value);
}

/** A label may also be a level, as in "total knee", so most labelled rows must prove to be what they say. */
function labelledSummaries(isLabelled: Uint8Array, amounts: Float64Array[]): number[] {
  const labelled = [...isLabelled.keys()].filter((row) => isLabelled[row]);
  if (2 * labelled.length > isLabelled.length) return [];
  const summarises = (row: number, from: number, to: number): boolean =>
    amounts.some((values) => {
      let [total, count, slack] = [0, 0, 0];
      for (let at = from; at < to; at++) {
        if (isLabelled[at] || Number.isNaN(values[at])) continue;
        [total, count] = [total + values[at], count + 1];
        slack = Math.max(slack, values[at] % 1 === 0 ? 0 : roundingOf(values[at]));
      }
      const stated = values[row];
      if (count < 2 || values.subarray(from, to).every((value) => value === stated)) return false;
      const isMean = stated % 1 !== 0 && Math.abs(stated - total / count) <= roundingOf(stated);
      return isMean || (total !== 0 && Math.abs(stated - total) <= 1e-9 * Math.abs(total) + slack * Math.sqrt(count));
    });
  const proven = labelled.filter((row, at) => {
    const [before, after] = [labelled[at - 1] ?? -1, labelled[at + 1] ?? isLabelled.length];
    const isLast = at >= labelled.length - 2 || at === 0;
    return (
      summarises(row, before + 1, row) ||
      summarises(row, row + 1, after) ||
      (isLast && summarises(row, 0, isLabelled.length))
    );
  });
  const blocks = labelled.filter((row) => !isLabelled[row - 1]).length;
  return proven.length >= 0.7 * blocks ? labelled : [];
}

function unlabelledSums(rows: number, amounts: Float64Array[]): number[] {
  const [group, whole] = [new Float64Array(amounts.length), new Float64Array(amounts.length)];
  const found: number[] = [];
  for (let row = 0, size = 0; row < rows; row++) {
    let [ofGroup, ofWhole, present] = [0, 0, 0];
    for (let at = 0; at < amounts.length; at++) {
      const value = amounts[at][row];
      if (!Number.isNaN(value)) present++;
      // Small whole numbers add up by chance.
      if (Math.abs(value) < 100 && Number.isInteger(value)) continue;
      if (Math.abs(value - group[at]) < 1e-9 * Math.abs(value)) ofGroup++;
      if (Math.abs(value - whole[at]) < 1e-9 * Math.abs(value)) ofWhole++;
    }
    const matches = Math.max(size >= UNLABELLED.rows ? ofGroup : 0, row >= UNLABELLED.rows ? ofWhole : 0);
    if (matches >= Math.max(UNLABELLED.columns, present / 2)) {
      found.push(row);
      group.fill(0);
      size = 0;
      continue;
    }
    size++;
    for (let at = 0; at < amounts.length; at++) {
      group[at] += amounts[at][row] || 0;
      whole[at] += amounts[at][row] || 0;
    }
  }
  return found;
}
