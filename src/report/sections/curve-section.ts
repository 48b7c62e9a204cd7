/** The report's section on a custom model's fitted curves, each over the data's bins and beside its residuals. */
import { areaY, dot, line, ruleX, ruleY } from "@observablehq/plot";
import type { FittedCurve, Result } from "../../spec/result.js";
import { type Content, type Html, paragraph, section } from "../html.js";
import { inPairs, PANEL, panel } from "../panel.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS } from "../style.js";
import { isFromWarmUp } from "../verdict.js";
import { shorten } from "../wording.js";

const MOST_CURVES = 8;
const Z = 1.96;

function panelsOf({ outcome, along, bins, line: fine }: FittedCurve): Html[] {
  const points = fine ?? bins.map(({ x, fitted, interval }) => ({ x, mean: fitted, interval }));
  const curve = points.map(({ x, mean, interval: [lower, upper] }) => ({ x, mean, lower, upper }));
  const residuals = bins.map(({ x, residual, se }) => {
    const [centre, reach] = [residual ?? Number.NaN, Z * (se ?? Number.NaN)];
    return { x, centre, lower: centre - reach, upper: centre + reach };
  });
  const places = [...curve, ...bins].map(({ x }) => x);
  const frame = {
    ...PANEL,
    height: 220,
    x: {
      ...labelled(shorten(along ?? "Row", 40)),
      domain: [Math.min(...places), Math.max(...places)],
      ticks: 4,
      tickFormat: String,
      inset: 8,
    },
    y: { label: null, ticks: 5, tickFormat: tick, grid: true, nice: true },
  };
  const span = { x: "x", y1: "lower", y2: "upper" };
  const fit = [
    areaY(curve, { ...span, fill: COLOURS.accent, fillOpacity: 0.15 }),
    line(curve, { x: "x", y: "mean", stroke: COLOURS.accent, strokeWidth: 2 }),
    dot(fine ? bins : [], { x: "x", y: "fitted", stroke: COLOURS.accent, r: 5 }),
    dot(bins, { x: "x", y: "observed", fill: COLOURS.contrast, r: 3 }),
  ];
  const misses = [
    ruleY([0], { stroke: COLOURS.muted }),
    ruleX(residuals, { ...span, stroke: COLOURS.pale, strokeWidth: 2 }),
    dot(residuals, { x: "x", y: "centre", fill: COLOURS.contrast, r: 3 }),
  ];
  return [
    panel(outcome, draw("The fitted curve over the data's bins", { ...frame, marks: fit })),
    panel(`Residuals of ${outcome}`, draw("The mean residual in each bin", { ...frame, marks: misses })),
  ];
}

export function curveSection(result: Result): Content {
  const curves = result.fit?.curves?.slice(0, MOST_CURVES) ?? [];
  if (curves.length === 0 || isFromWarmUp(result)) return false;
  return section(
    "The fitted curve",
    paragraph(
      "The line is the expected outcome, with its 95% interval. Each dot is the mean of five or more rows.",
      curves.some((curve) => curve.line) && "A ring is what the model expects of the same rows.",
      "If the model has the right form, most of the residuals' 95% bars cross zero.",
    ),
    inPairs(curves.flatMap(panelsOf)),
  );
}
