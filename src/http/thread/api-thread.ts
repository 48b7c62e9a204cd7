/** An API thread: all that a request needs done which could hold up the event loop. */
import { expose } from "../../jobs/threads/threads.js";
import { holdSameCells } from "./fingerprint.js";
import { averagedEffects, footprint, modelFile, predictions, report, sendDraws } from "./fitted.js";
import { advise, prepareJob, readDataset, readExtension, readJob, warmUp } from "./intake.js";
import { readEffectsRequest, readPredictionRequest } from "./question.js";

const functions = {
  readJob,
  prepareJob,
  advise,
  readDataset,
  readPredictionRequest,
  readEffectsRequest,
  readExtension,
  holdSameCells,
  footprint,
  predictions,
  averagedEffects,
  report,
  modelFile,
  sendDraws,
  warmUp,
};
export type ThreadFunctions = typeof functions;
export default expose(functions);
