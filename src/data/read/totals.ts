/** Recognises a last row that sums up the others, as people add to a sheet. As data, it would be a wild outlier. */
import { quote } from "../../spec/errors.js";
import type { Warning } from "../../spec/result.js";
import { type Cell, isBlank, tidyText } from "./cells.js";
import type { Gathered } from "./gather.js";
import { readNumber } from "./numbers.js";

const TOTAL = /^(?:grand )?(?:totals?|sum):?$/i;
const AVERAGE = /^(?:mean|average):?$/i;

/** A summary says so in its first filled cell. It is dropped only on proof; a label that recurs is a category. */
export function judgeSummary(cells: Cell[], above: Gathered): { isDropped: boolean; warning: Warning } | undefined {
  const at = cells.findIndex((cell) => !isBlank(cell));
  const label = tidyText(cells[at] ?? "");
  const isTotal = TOTAL.test(label);
  if (above.rows < 2 || !(isTotal || AVERAGE.test(label)) || above.columns[at]?.texts?.has(label)) return undefined;
  const isDropped = isTotal && holdsSum(cells, above);
  const outcome = isDropped
    ? "and holds the sum of the rows above it, so it was left out. If it is data, change its label."
    : "but was kept as data. If it sums up the other rows, remove it from the file.";
  return {
    isDropped,
    warning: { code: "summary_row", message: `The last row is labelled ${quote(label)} ${outcome}` },
  };
}

function holdsSum(cells: Cell[], { rows, columns }: Gathered): boolean {
  return columns.some(({ values, texts, isMixed }, at) => {
    if (isMixed) return false;
    const total = tidyText(cells[at] ?? "");
    return ([".", ","] as const).some((mark) => {
      // Numbers such as $1,200 are still texts at this stage.
      const numbers = texts && [...texts.keys()].map((text) => readNumber(text, mark));
      const sum = values.subarray(0, rows).reduce((sum, value) => sum + ((numbers ? numbers[value] : value) || 0), 0);
      return sum !== 0 && Math.abs(readNumber(total, mark) - sum) <= 1e-4 * Math.abs(sum);
    });
  });
}
