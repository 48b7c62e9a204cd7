/** `tempera predict`: predicts the rows of a file from a saved model. */
import { loadModel } from "../library/fitted-model.js";
import { farOut, meanInWords, predictionsCsv, unanswered } from "../report/prediction-table.js";
import { hasConverged, isFromWarmUp } from "../report/verdict.js";
import { printable } from "../report/wording.js";
import { TemperaError } from "../spec/errors.js";
import { parseJson } from "../spec/parse.js";
import type { Format } from "../spec/spec.js";
import { readInput } from "./inputs.js";

export interface PredictFlags {
  json?: boolean;
  format?: string;
  namedHeadings?: boolean;
  copy?: string[];
  times?: number[];
  intervals?: boolean;
}

export async function predictCommand(modelFile: string, dataFile: string, flags: PredictFlags): Promise<void> {
  if (modelFile === "-" && dataFile === "-") {
    throw new TemperaError("bad_request", "Only one of the model and the data can come from standard input.");
  }
  const model = loadModel(await readInput(modelFile));
  const format = flags.format === undefined ? {} : (parseJson(flags.format, "The format") as Format);
  const { copy, times, intervals } = flags;
  const predictions = await model.predict(await readInput(dataFile), format, { copy, times, intervals });
  const csv = (): string => predictionsCsv(predictions, flags.namedHeadings ? model : undefined, times);
  process.stdout.write(flags.json ? `${JSON.stringify({ predictions })}\n` : csv());
  const meaning = !flags.json && !flags.namedHeadings && meanInWords(model, "mean");
  const time = predictions.some((each) => "medianTime" in each) ? " The predicted time is medianTime." : "";
  if (meaning) console.error(`Note: ${meaning}${time}`);
  const doubt = isFromWarmUp(model.result) ? "ended in warm-up" : !hasConverged(model.result) && "had not converged";
  if (doubt) console.error(`Warning: The model's run ${doubt}, so do not rely on these predictions.`);
  for (const remark of [farOut(predictions), unanswered(predictions)])
    if (remark) console.error(`Warning: ${printable(remark)}`);
}
