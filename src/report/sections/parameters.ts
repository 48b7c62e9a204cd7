/** The report's section on coefficients, or on a custom model's parameters, with their intervals. */
import { dot, type PlotOptions, ruleX, ruleY, text } from "@observablehq/plot";
import { familyOf } from "../../regression/families/choose-family.js";
import type { Parameter, Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { commonListing, effectListings } from "../effects.js";
import { folded, type Html, html, paragraph, section, table } from "../html.js";
import { baselinesOf, mainEffectsOf, parameterListing, withInterval } from "../listings.js";
import { subjectInWords } from "../modelled.js";
import { drawRows, row } from "../plot.js";
import { isForced, notableCoefficients } from "../ranking.js";
import { COLOURS } from "../style.js";
import { measured } from "../wording.js";

const MOST_DRAWN = 25;
const MOST_LISTED = 200;
const OWN_SCALES = "Each row is drawn on its own scale, with zero at the vertical line.";

export function coefficientSection(spec: Spec, result: Result): Html {
  const coefficients = notableCoefficients(result).slice(0, MOST_DRAWN);
  const figures = table(parameterListing(spec, result, MOST_LISTED));
  if (coefficients.length === 0) return section("Parameters", figures);
  const [effects, common] = [effectListings(spec, result, MOST_DRAWN), commonListing(result)];
  const notes = [baselinesOf(result, coefficients), mainEffectsOf(result, coefficients)];
  return section(
    "How large the effects are",
    paragraph(
      `The change in ${quantityOf(spec, result)} for one unit of a variable, or for a level against its reference, with a 95% interval.`,
      !result.variables.every(isForced) && "It is averaged over models, counting zero where the variable is out.",
      subjectInWords(spec, result, "effect"),
      OWN_SCALES,
    ),
    intervals(coefficients),
    notes.some(Boolean) && paragraph(...notes),
    [...effects, common].map((each) => each.rows.length > 0 && [html`<h3>${each.title}</h3>`, table(each)]),
    folded("Figures and their diagnostics", figures),
  );
}

/** What a slope changes, as a phrase. */
export function quantityOf({ model }: Spec, { data }: Result): string {
  const family = model.type === "regression" ? model.family : undefined;
  return familyOf({ family: family ?? "gaussian" }).quantity(data.positiveClass);
}

export function parameterSection(spec: Spec, result: Result): Html {
  return section(
    "Parameters",
    paragraph("Posterior means and central 95% intervals.", OWN_SCALES),
    intervals(result.parameters.slice(0, MOST_DRAWN)),
    table(parameterListing(spec, result, MOST_LISTED)),
  );
}

/** Parameters have units of their own, so a shared axis would flatten all but the largest. */
function intervals(parameters: Parameter[]): Html {
  const scaled = parameters.map(({ mean, interval }) => {
    const values = [mean, ...interval].map((value) => value ?? Number.NaN);
    const reach = Math.max(...values.map(Math.abs)) || 1;
    const [centre, lower, upper] = values.map((value) => value / reach);
    return { centre, lower, upper };
  });
  const labels = parameters.map(withInterval);
  const names = parameters.map(({ name }) => name);
  const marks = [
    ruleY(scaled, { y: row, stroke: COLOURS.faint }),
    ruleX([0], { stroke: COLOURS.muted }),
    ruleY(scaled, { y: row, x1: "lower", x2: "upper", stroke: COLOURS.accent, strokeWidth: 2 }),
    dot(scaled, { y: row, x: "centre", fill: COLOURS.accent, r: 4 }),
  ];
  const beside = (texts: string[]): PlotOptions => ({
    marginRight: 20 + 7 * Math.max(...texts.map(({ length }) => length)),
    marks: [...marks, text(texts, { y: row, x: 1, textAnchor: "start", dx: 14 })],
  });
  return drawRows(
    "Posterior means with 95% intervals",
    names,
    { ...beside(labels), marginBottom: 8, x: { domain: [-1, 1], axis: null, insetLeft: 6 } },
    beside(parameters.map(({ mean, sd }) => measured(mean, sd))),
  );
}
