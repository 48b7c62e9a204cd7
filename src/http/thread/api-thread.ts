/** An API thread: all that a request needs done which could hold up the event loop. */
import { expose } from "../../jobs/threads/threads.js";
import { holdSameCells } from "./fingerprint.js";
import { footprint, modelFile, predictions, report, sendDraws } from "./fitted.js";
import { advise, prepareJob, readDataset, readExtension, readJob, readRows, warmUp } from "./intake.js";

const functions = {
  readJob,
  prepareJob,
  advise,
  readDataset,
  readRows,
  readExtension,
  holdSameCells,
  footprint,
  predictions,
  report,
  modelFile,
  sendDraws,
  warmUp,
};
export type ThreadFunctions = typeof functions;
export default expose(functions);
