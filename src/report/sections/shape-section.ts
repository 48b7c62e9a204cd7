/** The report's section on chosen curves and interactions, each drawn over its variables with its uncertainty. */
import type { Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { curvePanel } from "../curve-panel.js";
import { type Content, paragraph, section } from "../html.js";
import { subjectInWords } from "../modelled.js";
import { inPairs } from "../panel.js";
import { quantityOf } from "./parameters.js";

const MOST_PANELS = 12;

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
    inPairs(shapes.slice(0, MOST_PANELS).map((shape) => curvePanel(shape.variable + (shape.predictor ?? ""), shape))),
  );
}
