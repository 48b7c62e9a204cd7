/** Recognises a last row that sums up the others, as people add to a sheet. As data, it would be a wild outlier. */
import { quote } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { type Cell, isBlank, tidyText } from "./cells.js";
import type { Gatherer } from "./gatherer.js";
import type { LineScanner } from "./line-scanner.js";
import { readNumber } from "./numbers.js";

const TOTAL = /^(?:grand )?(?:totals?|sum):?$/i;
const AVERAGE = /^(?:mean|average):?$/i;

/** False for most lines, at little cost. */
export function mayBeSummary(line: LineScanner): boolean {
  if (!Number.isNaN(line.numbers[0])) return false;
  let at = 0;
  while (at < line.width - 1 && isBlank(line.cellAt(at))) at++;
  const label = tidyText(line.cellAt(at));
  return TOTAL.test(label) || AVERAGE.test(label);
}

/** A summary says so in its first filled cell. It is dropped only on proof; a label that recurs is a category. */
export function judgeSummary(
  cells: Cell[],
  columns: Gatherer[],
  rows: number,
): { isDropped: boolean; warning: Warning } | undefined {
  const at = cells.findIndex((cell) => !isBlank(cell));
  const label = tidyText(cells[at] ?? "");
  const isTotal = TOTAL.test(label);
  if (rows < 2 || !(isTotal || AVERAGE.test(label)) || columns[at]?.texts?.has(label)) return undefined;
  const isDropped = isTotal && holdsSum(cells, columns, rows);
  const outcome = isDropped
    ? "and holds the sum of the rows above it, so it was left out. If it is data, change its label."
    : "but was kept as data. If it sums up the other rows, remove it from the file.";
  return {
    isDropped,
    warning: { code: "summary_row", message: `The last row is labelled ${quote(label)} ${outcome}` },
  };
}

function holdsSum(cells: Cell[], columns: Gatherer[], rows: number): boolean {
  return columns.some((column, at) => {
    const { texts, isMixed } = column;
    if (isMixed) return false;
    const total = tidyText(cells[at] ?? "");
    return ([".", ","] as const).some((mark) => {
      // Numbers such as $1,200 are still texts at this stage.
      const numbers = texts && [...texts.keys()].map((text) => readNumber(text, mark));
      const sum = column.numbers(rows).reduce((sum, value) => sum + ((numbers ? numbers[value] : value) || 0), 0);
      return sum !== 0 && Math.abs(readNumber(total, mark) - sum) <= 1e-4 * Math.abs(sum);
    });
  });
}
