/** The report's section on chosen curves and interactions, each drawn over its variables with its uncertainty. */
import { areaY, dot, line, type Markish, ruleX, ruleY, text } from "@observablehq/plot";
import type { Result, Shape } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { type Content, type Html, paragraph, section } from "../html.js";
import { subjectInWords } from "../modelled.js";
import { inPairs, PANEL, panel } from "../panel.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS, SERIES_COLOURS } from "../style.js";
import { shorten, significant } from "../wording.js";
import { quantityOf } from "./parameters.js";

const MOST_PANELS = 12;
const KEY_HEIGHT = 15;
/** Between the lines' marks at one level, as a share of the distance between levels. */
const DODGE = 0.12;

function shapePanel({ variable, predictor = "", along, by, x, lines }: Shape): Html {
  const isNumber = typeof x[0] === "number";
  const keys = by === undefined ? 0 : lines.length;
  const marks = lines.flatMap(({ at, points }, k): Markish[] => {
    const colour = SERIES_COLOURS[k % SERIES_COLOURS.length];
    const data = points.map(({ mean, interval: [lower, upper] }, i) => {
      return { x: isNumber ? x[i] : i + DODGE * (k - (lines.length - 1) / 2), mean, lower, upper };
    });
    const span = { x: "x", y1: "lower", y2: "upper" };
    const label = `${shorten(by ?? "", 20)} = ${typeof at === "number" ? significant(at, 4) : shorten(at ?? "", 20)}`;
    return [
      isNumber ? areaY(data, { ...span, fill: colour, fillOpacity: 0.15 }) : ruleX(data, { ...span, stroke: colour }),
      isNumber
        ? line(data, { x: "x", y: "mean", stroke: colour, strokeWidth: 2 })
        : dot(data, { x: "x", y: "mean", fill: colour }),
      keys > 0 ? text([label], { frameAnchor: "top-left", dy: KEY_HEIGHT * (k - keys) - 4, fill: colour }) : null,
    ];
  });
  const letters = Math.max(3, Math.floor(40 / x.length));
  const levels = {
    domain: [-0.5, x.length - 0.5],
    ticks: [...x.keys()],
    tickFormat: (level: number): string => shorten(String(x[level]), letters),
  };
  const plot = draw("The effect over its variables, with 95% intervals", {
    ...PANEL,
    height: 220 + KEY_HEIGHT * keys,
    marginTop: 10 + KEY_HEIGHT * keys,
    x: { ...labelled(shorten(along, 40)), ...(isNumber ? { ticks: 4 } : levels) },
    y: { label: null, ticks: 5, tickFormat: tick, grid: true, nice: true },
    marks: [ruleY([0], { stroke: COLOURS.muted }), ...marks],
  });
  return panel(variable + predictor, plot);
}

export function shapeSection(spec: Spec, result: Result): Content {
  const { shapes = [] } = result;
  if (shapes.length === 0) return false;
  return section(
    "Curves and interactions",
    paragraph(
      `What the variables add to ${quantityOf(spec, result)}, against the average row, with 95% intervals.`,
      subjectInWords(spec, result, "effect"),
      "It is averaged over models, with the other variables at their averages.",
      shapes.some(({ by }) => by !== undefined) &&
        "An interaction has a line for each of a factor's first levels, or for a number's 10th, 50th and 90th percentiles.",
    ),
    inPairs(shapes.slice(0, MOST_PANELS).map(shapePanel)),
  );
}
