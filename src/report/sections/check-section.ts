/** The report's section on the checks that a fit failed, with what each saw. */
import { dot, line, ruleX, ruleY } from "@observablehq/plot";
import type { Picture, Result } from "../../spec/result.js";
import { type Content, type Html, paragraph, section } from "../html.js";
import { inPairs, PANEL, panel } from "../panel.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS } from "../style.js";
import { shorten } from "../wording.js";

const Z = 1.96;

function picturePanel(code: string, { x, y, expected, points }: Picture): Html {
  const series = [...new Set(points.map((point) => point.series))];
  const marks = series.flatMap((name, i) => {
    const colour = i === 0 ? COLOURS.accent : COLOURS.contrast;
    const own = points
      .filter((point) => point.series === name && point.y !== null)
      .map((point) => ({
        ...point,
        lower: Number(point.y) - Z * Number(point.se),
        upper: Number(point.y) + Z * Number(point.se),
      }));
    return [
      ruleX(own, { x: "x", y1: "lower", y2: "upper", stroke: COLOURS.pale, strokeWidth: 2 }),
      line(name === undefined ? [] : own, { x: "x", y: "y", stroke: colour }),
      dot(own, { x: "x", y: "y", fill: colour, r: 3.5 }),
    ];
  });
  const plot = draw("What the check saw", {
    ...PANEL,
    height: 200,
    x: { ...labelled(shorten(x, 44)), ticks: 4, inset: 8 },
    y: { ...labelled(y), ticks: 4, tickFormat: tick, grid: true, nice: true },
    marks: [ruleY([expected], { stroke: COLOURS.muted }), ...marks],
  });
  return panel(code[0].toUpperCase() + code.slice(1).replaceAll("_", " "), plot);
}

function legendOf({ points }: Picture): string | false {
  const [first, second] = new Set(points.flatMap(({ series }) => series ?? []));
  return (
    second !== undefined &&
    `Of the two lines, the blue is for ${shorten(first, 60)}, and the other for ${shorten(second, 60)}.`
  );
}

export function checkSection({ warnings }: Result): Content {
  const pictured = warnings.flatMap(({ code, picture }) => (picture ? { code, picture } : []));
  if (pictured.length === 0) return false;
  return section(
    "Where the model misses",
    paragraph(
      "Each plot shows what a failed check saw. If the model were right, most of the 95% bars would cross the grey line.",
      ...pictured.map(({ picture }) => legendOf(picture)),
    ),
    inPairs(pictured.map(({ code, picture }) => picturePanel(code, picture))),
  );
}
