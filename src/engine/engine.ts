/** What the service needs of the engine. */

export { batchResultOf, type Summary, summaryOf } from "./batch/batch-result.js";
export { BatchSession, type Ended } from "./batch/batch-session.js";
export { longestSecondsOf, type Members, onWholeTable, parseBatch } from "./batch/members.js";
export { prepareBatch } from "./batch/prepare-batch.js";
export { prepare, previewAdvice } from "./prepare.js";
export type { Problem } from "./problem.js";
export { readModelFile, writeModelFile } from "./result/model-file.js";
export { type Described, drawsCsv, drawsOf, effects, exhibits, predict } from "./result/products.js";
export { checkpointBytes } from "./run/checkpoint.js";
export { threadCpuSeconds } from "./run/clock.js";
export { fitsProgress } from "./run/estimate-progress.js";
export { footprintOf } from "./run/footprint.js";
export { extendRun, firstPlan, mainSlotsOf, type Plan, type Task } from "./run/plan.js";
export { Session } from "./run/session.js";
