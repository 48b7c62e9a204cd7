/** An API thread: all that a request needs done which could hold up the event loop. */

import { expose } from "../../jobs/threads/threads.js";
import { batchResult, fitResult, prepareBatch, readBatch } from "./batches.js";
import { holdSameCells } from "./fingerprint.js";
import { footprint, modelFile, report, sendDraws } from "./fitted.js";
import { advise, describeTable, prepareJob, readDataset, readExtension, readJob, warmUp } from "./intake.js";
import { loadFile, loadJob, publishJob, readVersion } from "./loaded-model.js";
import { answerAtOnce, answerOn, readQuestion } from "./question.js";

const functions = {
  readJob,
  prepareJob,
  advise,
  readDataset,
  describeTable,
  readBatch,
  prepareBatch,
  readVersion,
  readExtension,
  holdSameCells,
  footprint,
  loadJob,
  loadFile,
  publishJob,
  readQuestion,
  answerAtOnce,
  answerOn,
  batchResult,
  fitResult,
  report,
  modelFile,
  sendDraws,
  warmUp,
};
export type ThreadFunctions = typeof functions;
export default expose(functions);
