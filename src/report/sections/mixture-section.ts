/** The report's section on a mixture: its fitted density over the data, and its components. */
import { line, rectY, ruleY } from "@observablehq/plot";
import type { MixtureExhibit } from "../../spec/exhibits.js";
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { folded, type Html, html, paragraph, section, table } from "../html.js";
import { componentListing, parameterListing } from "../listings.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS } from "../style.js";
import { shorten } from "../wording.js";

export function mixtureSection(
  spec: Spec,
  response: string,
  result: Result,
  exhibit: MixtureExhibit | undefined,
): Html {
  const labels = paragraph(
    "The labels of the components are arbitrary, so chains that cross every mode give each label the same figures.",
  );
  return section(
    "The fitted mixture",
    exhibit && [
      paragraph("The line is the posterior mean density; the bars are the data."),
      density(response, exhibit),
    ],
    table(componentListing(result)),
    folded("Parameters as sampled", html`${labels}${table(parameterListing(spec, result, 0))}`),
  );
}

function density(response: string, { histogram, curve }: MixtureExhibit): Html {
  return draw("The fitted density over a histogram of the data", {
    height: 300,
    marginTop: 28,
    marginLeft: 60,
    marginBottom: 40,
    x: { ...labelled(shorten(response, 60)), ticks: 8 },
    y: { label: "Density", labelArrow: "none", ticks: 5, tickFormat: tick, grid: true },
    marks: [
      rectY(histogram, { x1: "from", x2: "to", y: "density", fill: COLOURS.pale, insetLeft: 0.5, insetRight: 0.5 }),
      ruleY([0], { stroke: COLOURS.muted }),
      line(curve, { x: "x", y: "density", stroke: COLOURS.accent, strokeWidth: 2 }),
    ],
  });
}
