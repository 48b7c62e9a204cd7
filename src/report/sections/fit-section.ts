/** The report's sections on how well a regression fits, and on whether its prior decides it. */
import { dot, line, ruleX, ruleY } from "@observablehq/plot";
import type { FitScores, Result } from "../../spec/result.js";
import type { Spec } from "../../spec/spec.js";
import { type Content, type Html, paragraph, section } from "../html.js";
import { fitInWords, sensitivityInWords } from "../judgement.js";
import { inPairs, PANEL, panel } from "../panel.js";
import { draw, labelled, tick } from "../plot.js";
import { COLOURS } from "../style.js";
import { isFromWarmUp } from "../verdict.js";
import { shorten } from "../wording.js";

const MOST_CLASSES = 8;
const Z = 1.96;

type Calibration = NonNullable<FitScores["calibration"]>[number];
type Residuals = NonNullable<FitScores["residuals"]>;

/** Wilson's 95% interval for a share. */
function wilson(share: number, count: number): { lower: number; upper: number } {
  const centre = share + Z ** 2 / (2 * count);
  const reach = Z * Math.sqrt((share * (1 - share)) / count + (Z / (2 * count)) ** 2);
  return { lower: (centre - reach) / (1 + Z ** 2 / count), upper: (centre + reach) / (1 + Z ** 2 / count) };
}

function calibrationPanel({ class: name, bins }: Calibration, response: string): Html {
  const points = bins.map(({ predicted, observed, count }) => ({
    predicted,
    observed,
    ...wilson(observed ?? 0, count),
  }));
  const top = Math.min(1, 1.05 * Math.max(...points.map(({ predicted, upper }) => Math.max(predicted ?? 0, upper))));
  const plot = draw("Observed share against predicted probability", {
    ...PANEL,
    height: 240,
    x: { ...labelled("Predicted probability"), domain: [0, top], ticks: 4 },
    y: { ...labelled("Observed share"), domain: [0, top], ticks: 4, grid: true },
    marks: [
      line([0, top], { x: (end: number) => end, y: (end: number) => end, stroke: COLOURS.muted, strokeWidth: 1 }),
      ruleX(points, { x: "predicted", y1: "lower", y2: "upper", stroke: COLOURS.pale, strokeWidth: 2 }),
      dot(points, { x: "predicted", y: "observed", fill: COLOURS.accent, r: 3.5 }),
    ],
  });
  return panel(`${shorten(response, 18)} = ${name}`, plot);
}

/** `against` names what the bins are ordered by. */
function residualPanels(bins: Residuals, against: string): Html[] {
  const points = bins.map(({ predicted, mean, sd, count }) => {
    const [centre, reach] = [mean ?? Number.NaN, (Z * (sd ?? Number.NaN)) / Math.sqrt(count)];
    return { predicted, centre, sd, lower: centre - reach, upper: centre + reach };
  });
  const frame = {
    ...PANEL,
    height: 200,
    x: { ...labelled(against), ticks: 4, inset: 8 },
    y: { label: null, ticks: 4, tickFormat: tick, grid: true, nice: true },
  };
  const zero = (): ReturnType<typeof ruleY> => ruleY([0], { stroke: COLOURS.muted });
  const dots = (y: string): ReturnType<typeof dot> => dot(points, { x: "predicted", y, fill: COLOURS.accent, r: 3.5 });
  const bars = ruleX(points, { x: "predicted", y1: "lower", y2: "upper", stroke: COLOURS.pale, strokeWidth: 2 });
  return [
    panel("Mean residual", draw("Mean residual in each bin", { ...frame, marks: [zero(), bars, dots("centre")] })),
    panel("Spread of the residuals", draw("Their sd in each bin", { ...frame, marks: [zero(), dots("sd")] })),
  ];
}

export function fitSection({ model }: Spec, result: Result): Content {
  if (!result.fit || isFromWarmUp(result)) return false;
  const { residuals = [] } = result.fit;
  const calibration = result.fit.calibration?.filter(({ bins }) => bins.length > 0) ?? [];
  const response = model.type === "custom" ? "" : model.response;
  const isHazard = model.type === "regression" && model.family === "cox";
  const isCensored = Object.entries(model).some(([key, value]) => value && (key === "event" || key === "censoring"));
  return section(
    "How well it fits",
    paragraph(...fitInWords(result)),
    calibration.length > 0 && [
      paragraph(
        "Rows are binned by their predicted probability. If the model is calibrated, most of the 95% bars cross the diagonal.",
        calibration.length > MOST_CLASSES && `The first ${MOST_CLASSES} classes are drawn.`,
      ),
      inPairs(calibration.slice(0, MOST_CLASSES).map((each) => calibrationPanel(each, response))),
    ],
    residuals.length > 0 && [
      paragraph(
        `Rows are binned by their prediction. A residual is ${isCensored ? "the events seen less those expected" : "the response less its prediction"}.`,
        "If the model has the right form, most of the 95% bars cross zero, and the means show no trend or bend.",
      ),
      inPairs(residualPanels(residuals, isHazard ? "Predicted relative hazard" : "Predicted mean")),
    ],
  );
}

export function sensitivitySection(result: Result): Content {
  if (!result.priorSensitivity || isFromWarmUp(result)) return false;
  return section(
    "Does the prior decide it?",
    paragraph(...sensitivityInWords(result)),
    paragraph(
      "This comes from reweighting the draws. A conclusion changes if a probability crosses 0.5 or 0.95, or if a",
      "coefficient of a likely variable moves by half its sd.",
    ),
  );
}
