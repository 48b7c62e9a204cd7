/** What the service needs of the engine. */

export { prepare, previewAdvice } from "./prepare.js";
export type { Problem } from "./problem.js";
export { writeModelFile } from "./result/model-file.js";
export { drawsCsv, drawsOf, exhibits, predict } from "./result/products.js";
export { threadCpuSeconds } from "./run/clock.js";
export { footprintOf } from "./run/footprint.js";
export { extendRun, firstPlan, mainSlotsOf, type Plan, type Task } from "./run/plan.js";
export { Session } from "./run/session.js";
