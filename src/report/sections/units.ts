/** The report's section on each group's random effects, if they were asked for. */
import { dot, ruleX, ruleY } from "@observablehq/plot";
import type { Result } from "../../spec/result.js";
import { type Content, html, paragraph, section } from "../html.js";
import { drawRows, labelled, row } from "../plot.js";
import { COLOURS } from "../style.js";
import { counted, shorten } from "../wording.js";

const AT_EACH_END = 12;
const LEAD = "What each group adds to its rows, or to a slope such as week|patient, with a 95% interval.";

export function unitSection({ units = [] }: Result): Content {
  if (units.length === 0) return false;
  const plots = units.map(({ name, effects }) => {
    const sorted = effects.toSorted((a, b) => (b.mean ?? 0) - (a.mean ?? 0));
    const shown = sorted.filter((_, i) => i < AT_EACH_END || i >= sorted.length - AT_EACH_END);
    const spans = shown.map(({ mean, interval: [lower, upper] }) => ({ mean, lower, upper }));
    return [
      html`<h3>${shorten(name, 60)}</h3>`,
      shown.length < sorted.length &&
        paragraph(`The highest and the lowest ${AT_EACH_END} of ${counted(sorted.length, "group")}.`),
      drawRows(
        "Each group's effect with its 95% interval",
        shown.map(({ unit }) => unit),
        {
          x: { ...labelled("Effect"), ticks: 6, nice: true },
          marks: [
            ruleX([0], { stroke: COLOURS.muted }),
            ruleY(spans, { y: row, x1: "lower", x2: "upper", stroke: COLOURS.accent, strokeWidth: 2 }),
            dot(spans, { y: row, x: "mean", fill: COLOURS.accent, r: 4 }),
          ],
        },
      ),
    ];
  });
  return section("How the groups differ", paragraph(LEAD), plots);
}
