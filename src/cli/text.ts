/** Lays a result out for a terminal, which no control character of a user's name may reach. */
import { findingOf, modelTitle, rowsUsed } from "../report/finding.js";
import { fitInWords, sensitivityInWords } from "../report/judgement.js";
import { type Listing, leftOutListing, validationListing, withError } from "../report/listings.js";
import { modelFormula } from "../report/model-formula.js";
import { estimateListings } from "../report/overview.js";
import { fitVerdictOf, isFromWarmUp, verdictOf } from "../report/verdict.js";
import { duration, printable, shorten } from "../report/wording.js";
import type { Result } from "../spec/result.js";
import type { ParsedSpec } from "../spec/spec.js";
import { asFlags } from "./fix-flags.js";

const MOST_ROWS = 20;
const LINE_WIDTH = 80;
const LONGEST_NAME = 32;
const BAR_WIDTH = 16;

export function resultAsText(spec: ParsedSpec, result: Result): string {
  const { data, validation, logEvidence, warnings, wallSeconds } = result;
  const { headline, grounds } = verdictOf(spec, result);
  const fit = fitVerdictOf(spec, result);
  const facts = [
    data.rows > 0 && rowsUsed(result),
    data.positiveClass !== undefined && data.eventValues === undefined && `positive class ${data.positiveClass}`,
    `seed ${spec.run.seed}`,
    duration(wallSeconds),
  ];
  const blocks = [
    `${modelTitle(spec)}\n${wrapped(facts.filter(Boolean).join(", "))}`,
    wrapped(modelFormula(spec, result) ?? ""),
    wrapped(findingOf(spec, result).join(" ")),
    ...estimateListings(spec, result, MOST_ROWS).map(tabulated),
    wrapped(fitInWords(result).join(" ")),
    wrapped(sensitivityInWords(result).join(" ")),
    validation && tabulated(validationListing(validation)),
    data.leftOut.length > 0 && tabulated(leftOutListing(result, MOST_ROWS)),
    logEvidence && `Log evidence${isFromWarmUp(result) ? ", from warm-up only" : ""}: ${withError(logEvidence)}`,
    ...warnings.map(
      ({ message, fix }) => wrapped(`Warning: ${message}`) + (fix ? `\n  Add: ${printable(asFlags(fix))}` : ""),
    ),
    wrapped(`${headline} ${grounds}`),
    wrapped(`${fit.headline} ${fit.grounds}`.trim()),
  ];
  return blocks.filter(Boolean).join("\n\n");
}

/** JSON escapes only some control characters by itself. Spelling out the rest leaves the same JSON. */
export function resultAsJson(result: Result): string {
  return JSON.stringify(result, null, 2).split("\n").map(printable).join("\n");
}

export function bar(share: number): string {
  return "█".repeat(Math.round(BAR_WIDTH * share)).padEnd(BAR_WIDTH, "·");
}

function wrapped(text: string): string {
  const lines: string[] = [];
  for (const word of printable(text).split(" ")) {
    const last = lines.length - 1;
    if (last >= 0 && lines[last].length + 1 + word.length <= LINE_WIDTH) lines[last] += ` ${word}`;
    else lines.push(word);
  }
  return lines.join("\n");
}

export function tabulated({ title, head, rows, bars, note, textColumns = 1 }: Listing): string {
  const cells = [head, ...rows].map(([name, ...rest]) => [shorten(name, LONGEST_NAME), ...rest.map(printable)]);
  const widths = head.map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const padded = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column]) : cell.padStart(widths[column]);
  const lines = cells.map((row, i) => [...row.map(padded), bars && i > 0 ? bar(bars[i - 1]) : ""].join("  ").trimEnd());
  return [...(title ? [wrapped(title)] : []), ...lines, ...(note ? [wrapped(note)] : [])].join("\n");
}
