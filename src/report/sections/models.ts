/** The report's section on the most probable models. */
import { axisX, cell, type Markish } from "@observablehq/plot";
import type { Result } from "../../spec/result.js";
import { type Content, paragraph, section } from "../html.js";
import { drawRows } from "../plot.js";
import { isForced, rankedVariables } from "../ranking.js";
import { COLOURS } from "../style.js";
import { chance, whole } from "../wording.js";

const MOST_MODELS = 10;
const MOST_VARIABLES = 25;

export function modelSection(result: Result): Content {
  const models = result.models?.slice(0, MOST_MODELS) ?? [];
  const members = models.map(({ variables }) => new Set(variables));
  const used = rankedVariables(result)
    .map(({ name }) => name)
    .filter((name) => members.some((model) => model.has(name)));
  if (used.length === 0 || result.variables.every(isForced)) return false;
  const names = used.slice(0, MOST_VARIABLES);
  const cells = members.flatMap((model, x) =>
    names.map((name, y) => ({ x, y, fill: model.has(name) ? COLOURS.accent : COLOURS.faint })),
  );
  const total = models.reduce((sum, { probability }) => sum + probability, 0);
  const marksAt = (tickRotate: number): Markish[] => [
    axisX([...models.keys()], {
      anchor: "top",
      text: (rank: number): string => chance(models[rank].probability),
      tickSize: 0,
      tickRotate,
      label: null,
    }),
    cell(cells, { x: "x", y: "y", fill: "fill" }),
  ];
  return section(
    "The best models",
    paragraph(
      "Each column is a model, with its probability above and its variables filled in.",
      `Together they have probability ${chance(total)}.`,
      total < 0.5 && "The rest is spread over other models, so rely on the averages above more than on any one.",
      used.length > names.length && `${whole(used.length - names.length)} less probable variables are not drawn.`,
    ),
    drawRows(
      "The variables of the most probable models",
      names,
      {
        marginTop: 40,
        marginBottom: 4,
        x: { type: "band", domain: [...Array(MOST_MODELS).keys()], padding: 0.08 },
        marks: marksAt(0),
      },
      { marks: marksAt(-90) },
    ),
  );
}
