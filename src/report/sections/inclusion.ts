/** The report's section on inclusion probabilities, against their prior. */
import { barX, ruleX, ruleY, text, tickX } from "@observablehq/plot";
import type { Result, Variable } from "../../spec/result.js";
import { groupListing } from "../effects.js";
import { type Content, folded, type Html, html, paragraph, section, table } from "../html.js";
import { inclusionInWords, inclusionListing } from "../listings.js";
import { draw, drawRows, labelled, row } from "../plot.js";
import { isForced, rankedVariables } from "../ranking.js";
import { COLOURS } from "../style.js";
import { whole } from "../wording.js";

const MOST_BARS = 25;
const MOST_LISTED = 200;
const MOST_STEMS = 350;

const probabilityOf = ({ inclusion }: Variable): number => inclusion.probability;
const colourOf = (probability: number): string => (probability >= 0.5 ? COLOURS.accent : COLOURS.pale);

export function inclusionSection(result: Result): Content {
  const { variables } = result;
  if (variables.every(isForced)) return false;
  const isWide = variables.length > MOST_BARS;
  const groups = groupListing(result, MOST_BARS);
  return section(
    "Which variables matter",
    paragraph(
      "A bar is the probability that the variable belongs in the model; the orange mark is that probability before the data.",
      isWide && `These are the ${MOST_BARS} most probable of ${whole(variables.length)}.`,
    ),
    bars(rankedVariables(result).slice(0, MOST_BARS)),
    isWide && overview(variables),
    groups.rows.length > 0 && [html`<h3>${groups.title}</h3>`, table(groups)],
    folded("Figures and their errors", table(inclusionListing(result, MOST_LISTED))),
  );
}

function bars(variables: Variable[]): Html {
  const names = variables.map(({ name }) => name);
  return drawRows("Inclusion probabilities against their prior", names, {
    marginRight: 70,
    x: { ...labelled("Inclusion probability"), domain: [0, 1], ticks: 4, grid: true },
    marks: [
      barX(variables, { x: probabilityOf, y: row, fill: (variable: Variable) => colourOf(probabilityOf(variable)) }),
      tickX(
        variables.map(({ inclusion }) => inclusion.prior),
        { y: row, stroke: COLOURS.contrast, strokeWidth: 2 },
      ),
      text(variables, { x: 1, y: row, text: inclusionInWords, textAnchor: "start", dx: 10 }),
    ],
  });
}

/** Every variable by its place in the table. Of neighbours that would share a pixel, the most probable is drawn. */
function overview(variables: Variable[]): Html {
  const stride = Math.ceil(variables.length / MOST_STEMS);
  const stems: { place: number; probability: number }[] = [];
  variables.map(probabilityOf).forEach((probability, index) => {
    const slot = Math.floor(index / stride);
    if (probability > (stems[slot]?.probability ?? -1)) stems[slot] = { place: index + 1, probability };
  });
  return draw("Inclusion probabilities of all variables", {
    height: 170,
    marginTop: 28,
    marginBottom: 40,
    x: { ...labelled(`All ${whole(variables.length)} variables, in order`), domain: [1, variables.length], inset: 6 },
    y: { domain: [0, 1], ticks: 2, grid: true, label: "Inclusion probability", labelArrow: "none" },
    marks: [
      ruleY([0], { stroke: COLOURS.muted }),
      ruleX(stems, { x: "place", y: "probability", stroke: COLOURS.accent, strokeWidth: 1.5 }),
    ],
  });
}
