/** The report's section on cross-validation. */
import { dot, ruleY } from "@observablehq/plot";
import type { Score, Validation } from "../../spec/result.js";
import { type Html, html, paragraph, section, table } from "../html.js";
import { METHOD_NAMES, validationListing } from "../listings.js";
import { drawRows, labelled, row } from "../plot.js";
import { COLOURS } from "../style.js";
import { counted } from "../wording.js";

export function validationSection(validation: Validation): Html {
  const { folds, rows, converged, methods } = validation;
  const losses = methods.map(({ logLoss }) => {
    const [centre, se] = [logLoss.estimate ?? Number.NaN, logLoss.se ?? Number.NaN];
    return { centre, lower: centre - se, upper: centre + se };
  });
  const names = methods.map(({ method }) => METHOD_NAMES[method]);
  return section(
    "How well it predicts",
    paragraph(
      `Cross-validation in ${folds} folds: each of ${counted(rows, "row")} was predicted by a fit that had not seen it.`,
      ...methods.map(comparison),
    ),
    !converged && html`<p class="verdict">Not every fold converged, so these scores are provisional.</p>`,
    drawRows("Held-out log loss of each method", names, {
      x: { ...labelled("Held-out log loss, ± one standard error"), ticks: 6, nice: true, grid: true },
      marks: [
        ruleY(losses, { y: row, x1: "lower", x2: "upper", stroke: COLOURS.accent, strokeWidth: 2 }),
        dot(losses, { y: row, x: "centre", fill: COLOURS.accent, r: 4 }),
      ],
    }),
    table(validationListing(validation)),
  );
}

/** Judges a baseline by its paired difference, which is far more precise than the two losses apart. */
function comparison({ method, logLossDifference }: Score): string | undefined {
  const { estimate = null, se = null } = logLossDifference ?? {};
  if (method === "bayes" || estimate === null || se === null) return undefined;
  const isClear = Math.abs(estimate) > 2 * se;
  const relation = isClear ? `${estimate > 0 ? "worse" : "better"} than` : "within two standard errors of";
  return `Row for row, ${method} is ${relation} model averaging.`;
}
