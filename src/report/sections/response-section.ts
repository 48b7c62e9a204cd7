/** The report's sections on the response's own scale: what each chosen variable does to it, and survival curves. */
import type { Exhibits, ResponseCurve } from "../../spec/exhibits.js";
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { curvePanel, valueInWords } from "../curve-panel.js";
import { type Content, paragraph, section } from "../html.js";
import { averagedInWords } from "../modelled.js";
import { inPairs } from "../panel.js";
import { SERIES_COLOURS } from "../style.js";
import { quoted } from "../wording.js";

function typicalRowInWords({ model }: Spec): (string | false)[] {
  if (model.type !== "regression") return [];
  return [
    "The row is a typical one: every other variable is at its mean or its commonest level.",
    model.exposure !== undefined && `It has one unit of ${quoted(model.exposure)}.`,
    model.offset !== undefined && "Its offset is 0.",
    model.strata !== undefined && "Its baseline is that of all the strata together.",
    (model.randomIntercept ?? model.randomSlopes) !== undefined && "The groups' effects are averaged out.",
    "The figures are averaged over models, with 95% intervals.",
  ];
}

/** All panels share an axis, so that the effects can be compared by eye. */
function sharedDomain(curves: ResponseCurve[]): number[] {
  const ends = curves.flatMap(({ lines }) => lines.flatMap(({ points }) => points.flatMap(({ interval }) => interval)));
  const known = ends.filter((end) => end !== null);
  return known.length > 0 ? [Math.min(...known), Math.max(...known)] : [0, 1];
}

export function responseSection(spec: Spec, result: Result, { responseCurves, survivalCurves }: Exhibits): Content {
  if (survivalCurves && spec.model.type === "regression") {
    const along = spec.model.response;
    return section(
      "Survival",
      paragraph(
        "The chance of no event by each time, for a factor's first levels, or a number one sd either side of its mean.",
        ...typicalRowInWords(spec),
      ),
      inPairs(
        survivalCurves.map(({ variable, isDate, x, lines }) => {
          const named = lines.map(({ at = "", points }) => ({ at: valueInWords(at, isDate), points }));
          return curvePanel(variable, { along, by: variable, x, lines: named }, { domain: [0, 1] });
        }),
      ),
    );
  }
  if (!responseCurves) return false;
  const shown = responseCurves.map((curve) => ({ ...curve, lines: curve.lines.slice(0, SERIES_COLOURS.length) }));
  const classes = responseCurves[0].lines.length;
  const [domain, by] = [
    sharedDomain(shown),
    classes > 1 && spec.model.type === "regression" ? spec.model.response : undefined,
  ];
  return section(
    "What each variable does to the response",
    paragraph(
      `Each plot gives ${averagedInWords(spec, result)} as one variable moves.`,
      classes > SERIES_COLOURS.length && `These are the first ${SERIES_COLOURS.length} of ${classes} classes.`,
      ...typicalRowInWords(spec),
    ),
    inPairs(shown.map(({ variable, ...curve }) => curvePanel(variable, { ...curve, along: variable, by }, { domain }))),
  );
}
