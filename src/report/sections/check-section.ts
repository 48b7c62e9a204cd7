/** The report's section on the checks that a fit failed, with what each saw. */
import { dot, line, type PlotOptions, ruleX, ruleY } from "@observablehq/plot";
import type { Picture, Result } from "../../spec/result.js";
import { type Content, type Html, html, paragraph, section } from "../html.js";
import { inPairs, PANEL, panel } from "../panel.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS, SERIES_COLOURS } from "../style.js";
import { shorten } from "../wording.js";

const Z = 1.96;
const COLOUR_NAMES = ["Blue", "Orange", "Green", "Violet"];
/** Up to so many places along the axis each get a tick. */
const MOST_TICKS = 8;

/** How to read the picture of each check. */
const CAPTIONS: Record<string, string> = {
  curvature: "The model predicts too little where a point is above the line, and too much where it is below.",
  missed_interaction: "The lines would be flat if one effect suited them all.",
  unmodelled_groups: "Each point is a group. Chance would take about one bar in twenty off the line.",
  varying_slopes:
    "Each point is a group's slope, less the common one. Chance would take about one bar in twenty off the line.",
  excess_zeros: "A point above the line stands for rows with more zeros than the model expects.",
  overdispersion: "The line is the variance that the family allows.",
  uneven_spread: "The line is the one spread that the model gives to all rows.",
  heavy_tails: "Residuals run from lowest to highest. A point far off the line at either end stands for wild rows.",
  serial_correlation: "Each point is the correlation between residuals so many steps apart.",
};

function axisOf({ x, points }: Picture): PlotOptions["x"] {
  const places = new Map(points.map((point) => [Number(point.x), point.level]));
  const isFactor = points.some(({ level }) => level !== undefined);
  const isFew = isFactor || (places.size <= MOST_TICKS && [...places.keys()].every(Number.isInteger));
  const areYears = [...places.keys()].every((place) => place > 1500 && place < 2200);
  const longest = Math.max(3, Math.floor(40 / places.size));
  return {
    ...labelled(shorten(x, 44)),
    ticks: isFew ? [...places.keys()] : 4,
    tickFormat: (place: number): string =>
      isFactor ? shorten(places.get(place) ?? "", longest) : areYears ? String(place) : tick(place),
    inset: isFew ? 24 : 8,
  };
}

function picturePanel(code: string, picture: Picture): Html {
  const { y, expected, points } = picture;
  const series = [...new Set(points.map((point) => point.series))];
  const marks = series.flatMap((name, i) => {
    // Series stand a little apart, so that their bars do not hide each other.
    const [colour, dx] = [SERIES_COLOURS[i], 5 * (i - (series.length - 1) / 2)];
    const own = points
      .filter((point) => point.series === name && point.y !== null)
      .map((point) => ({
        ...point,
        lower: Number(point.y) - Z * Number(point.se),
        upper: Number(point.y) + Z * Number(point.se),
      }));
    return [
      ruleX(own, { x: "x", y1: "lower", y2: "upper", stroke: colour, strokeOpacity: 0.35, strokeWidth: 2, dx }),
      line(name === undefined ? [] : own, { x: "x", y: "y", stroke: colour, dx }),
      dot(own, { x: "x", y: "y", fill: colour, r: 3.5, dx }),
    ];
  });
  const plot = draw("What the check saw", {
    ...PANEL,
    height: 200,
    x: axisOf(picture),
    y: { ...labelled(y), ticks: 4, tickFormat: tick, grid: true, nice: true },
    marks: [ruleY([expected], { stroke: COLOURS.muted }), ...marks],
  });
  const legend = series.map((name, i) => name !== undefined && `${COLOUR_NAMES[i]} is for ${shorten(name, 60)}.`);
  const title = code[0].toUpperCase() + code.slice(1).replaceAll("_", " ");
  return panel(title, html`${plot}<p class="note">${[CAPTIONS[code], ...legend].filter(Boolean).join(" ")}</p>`);
}

export function checkSection({ warnings }: Result): Content {
  const panels = warnings.flatMap(({ code, picture }) => (picture?.points.length ? picturePanel(code, picture) : []));
  if (panels.length === 0) return false;
  return section(
    "Where the model misses",
    paragraph(
      "Each plot shows what a failed check saw. A residual is what was seen less what the model expects, in sds.",
      "If the model were right, most of the 95% bars would cross the grey line.",
    ),
    inPairs(panels),
  );
}
