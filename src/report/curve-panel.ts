/** A small plot of figures with their intervals: as bands along a number, or as marks at a factor's levels. */
import { areaY, dot, line, type Markish, ruleX, ruleY, text } from "@observablehq/plot";
import { writeDate } from "../data/read/dates.js";
import type { Shape } from "../spec/result.js";
import type { Html } from "./html.js";
import { PANEL, panel } from "./panel.js";
import { draw, labelled, tick } from "./plot.js";
import { COLOURS, SERIES_COLOURS } from "./style.js";
import { shorten, significant } from "./wording.js";

const KEY_HEIGHT = 15;
/** Between the lines' marks at one level, as a share of the distance between levels. */
const DODGE = 0.12;

type Curves = Pick<Shape, "along" | "by" | "x" | "lines"> & { isDate?: boolean };

export function valueInWords(value: string | number, isDate: boolean = false): string {
  if (typeof value === "string") return shorten(value, 20);
  return isDate ? writeDate(Math.round(value)) : significant(value, 4);
}

/** Without a `domain` the figures are changes, and are drawn against zero. */
export function curvePanel(
  title: string,
  { along, by, x, lines, isDate }: Curves,
  { domain }: { domain?: number[] } = {},
): Html {
  const isNumber = typeof x[0] === "number";
  const keys = by === undefined ? 0 : lines.length;
  const marks = lines.flatMap(({ at = "", points }, k): Markish[] => {
    const colour = SERIES_COLOURS[k % SERIES_COLOURS.length];
    const data = points.map(({ mean, interval: [lower, upper] }, i) => {
      return { x: isNumber ? x[i] : i + DODGE * (k - (lines.length - 1) / 2), mean, lower, upper };
    });
    const span = { x: "x", y1: "lower", y2: "upper" };
    const label = `${shorten(by ?? "", 20)} = ${valueInWords(at)}`;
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
  const numbers = isDate ? { ticks: 2, tickFormat: (day: number): string => valueInWords(day, true) } : { ticks: 4 };
  const plot = draw("The posterior mean, with 95% intervals", {
    ...PANEL,
    height: 220 + KEY_HEIGHT * keys,
    marginTop: 10 + KEY_HEIGHT * keys,
    x: { ...labelled(shorten(along, 40)), ...(isNumber ? numbers : levels) },
    y: { label: null, domain, ticks: 5, tickFormat: tick, grid: true, nice: true },
    marks: [domain ? null : ruleY([0], { stroke: COLOURS.muted }), ...marks],
  });
  return panel(title, plot);
}
