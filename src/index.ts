/** The package's public face: fit in this process, or call a running service. */
export { TemperaClient } from "./client/client.js";
export { fitBatch } from "./engine/batch/fit-batch.js";
export { fit } from "./engine/fit.js";
export { type FittedModel, fitModel, loadModel } from "./library/fitted-model.js";
export type { Batch, BatchInput as BatchSpec, BatchResult } from "./spec/batch.js";
export { type ErrorCode, TemperaError } from "./spec/errors.js";
export type { Dataset, Job, JobEvent, Progress } from "./spec/job.js";
export type { NamedModel } from "./spec/named-model.js";
export type { Effects } from "./spec/questions.js";
export type { Prediction, Result } from "./spec/result.js";
export type { InlineData, SpecInput as Spec } from "./spec/spec.js";
