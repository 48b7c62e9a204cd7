/** A batch's report: how its fits went, its graph if it has one, and what each fit chose. */
import type { BatchResult, FitSummary } from "../spec/batch.js";
import { html, section, table } from "./html.js";
import { page } from "./page.js";
import { graphSection } from "./sections/graph-section.js";
import { printable } from "./wording.js";

const MOST = { fits: 500, variables: 8 };

function stateOf({ status, converged }: FitSummary): string {
  if (status === "succeeded") return converged ? "converged" : "not converged";
  return status === "failed" ? status : "not run";
}

/** Such as "12 fits: 11 converged, 1 failed." */
export function batchVerdict({ fits }: BatchResult): { isSound: boolean; words: string } {
  const counts = new Map<string, number>([["converged", 0]]);
  for (const state of fits.map(stateOf)) counts.set(state, (counts.get(state) ?? 0) + 1);
  const list = [...counts].map(([state, count]) => `${count} ${state}`).join(", ");
  return { isSound: counts.size === 1, words: `${fits.length} ${fits.length === 1 ? "fit" : "fits"}: ${list}.` };
}

/** Such as "Warnings: count_response in 3 fits.", or nothing. */
export function batchWarnings({ fits }: BatchResult): string | undefined {
  const counts = new Map<string, number>();
  for (const code of fits.flatMap(({ warnings }) => [...new Set(warnings)]))
    counts.set(code, (counts.get(code) ?? 0) + 1);
  const list = [...counts].map(([code, count]) => `${code} in ${count} ${count === 1 ? "fit" : "fits"}`).join(", ");
  return list ? `Warnings: ${list}. Fit a response by itself to read them.` : undefined;
}

function findingOf({ error, variables, status }: FitSummary): string {
  if (status !== "succeeded") return error?.detail ?? "";
  const chosen = variables
    .filter(({ inclusion }) => inclusion.probability >= 0.5 && inclusion.prior < 1)
    .sort((a, b) => b.inclusion.probability - a.inclusion.probability)
    .map(({ name, inclusion }) => `${name} ${inclusion.probability.toFixed(2)}`);
  const rest = chosen.length > MOST.variables ? ` and ${chosen.length - MOST.variables} more` : "";
  return chosen.slice(0, MOST.variables).join(", ") + rest || "none";
}

export function renderBatchReport(name: string | undefined, result: BatchResult): string {
  const { fits, edges } = result;
  const { isSound, words } = batchVerdict(result);
  const warnings = batchWarnings(result);
  const rows = fits
    .slice(0, MOST.fits)
    .map((fit, index) => [
      `${index}: ${fit.response ?? ""}`,
      fit.family ?? "",
      stateOf(fit),
      findingOf(fit),
      fit.warnings.join(", "),
    ]);
  const note = fits.length > rows.length ? `The first ${rows.length} fits. The result has all of them.` : undefined;
  const head = ["Fit", "Family", "State", "Variables with a probability of 0.5 or more", "Warnings"];
  const kind = edges ? "A graph by neighbourhood selection" : "A batch of fits";
  return page(printable(name || kind), name && html`<p class="note">${kind}</p>`, [
    html`<p class="${isSound ? "verdict converged" : "verdict"}"><strong>${words}</strong></p>`,
    warnings && html`<p class="note">${warnings}</p>`,
    edges && graphSection(edges),
    section("The fits", table({ head, rows, textColumns: head.length, note })),
  ]);
}
