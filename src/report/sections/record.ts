/** The report's closing section: the data that were used, and the spec that repeats the run. */
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { rowsUsed } from "../finding.js";
import { folded, type Html, html, paragraph, section, table } from "../html.js";
import { leftOutListing, withError } from "../listings.js";
import { isFromWarmUp } from "../verdict.js";
import { duration, printable, quoted, whole } from "../wording.js";

const MOST_LEFT_OUT = 30;
const MOST_GAPPY = 5;

function gapsInWords(gaps: { name: string; rows: number }[]): string {
  const named = gaps.slice(0, MOST_GAPPY).map(({ name, rows }) => `${whole(rows)} in ${quoted(name)}`);
  const others = gaps.length > MOST_GAPPY ? `, and more among ${whole(gaps.length)} columns in all` : "";
  return `Gaps were modelled, as missing at random: ${named.join(", ")}${others}.`;
}

export function recordSection(spec: Spec, result: Result): Html {
  const { data, logEvidence, cpuSeconds, wallSeconds } = result;
  // A report is made to be passed on, and a webhook's address and secret are not.
  const lines = JSON.stringify({ ...spec, webhook: undefined }, null, 2).split("\n");
  return section(
    "Data and settings",
    paragraph(
      data.rows > 0 && `The fit used ${rowsUsed(result)}.`,
      data.modelledGaps && gapsInWords(data.modelledGaps),
      logEvidence !== null &&
        `The log evidence${isFromWarmUp(result) ? ", from warm-up only," : ""} is ${withError(logEvidence)} (one standard error).`,
      `With seed ${spec.run.seed}, the run took ${duration(wallSeconds)}, and ${duration(cpuSeconds)} of processor time.`,
    ),
    data.leftOut.length > 0 && table(leftOutListing(result, MOST_LEFT_OUT)),
    folded("The spec, with its priors", html`<pre>${lines.map(printable).join("\n")}</pre>`),
  );
}
