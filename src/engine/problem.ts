/** A job as it is stored: its spec with every default filled in, and what was made of its table. */
import type { ReadOptions } from "../data/read-options.js";
import type { Outline } from "../models/outline.js";
import type { DrawBudget } from "../posterior/draw-store.js";
import { checkLimit, type Limits } from "../spec/limits.js";
import type { Run, Spec } from "../spec/spec.js";

/** All that is needed, beside the table, to run a job. It is plain data, and an extension changes only `spec.run`. */
export interface Problem {
  spec: Spec;
  outline: Outline;
  budget: DrawBudget;
  /** How the table was read. Jobs of the first release have none. */
  precedent?: ReadOptions;
  /** Under cross-validation, the fold that holds out each of the outline's rows. */
  folds?: Uint8Array;
}

export function checkRun({ chains, iterations = 0, warmup, maxSeconds }: Run, limits: Limits): void {
  checkLimit(limits, "chains", chains, "run.chains");
  checkLimit(limits, "iterations", iterations + warmup, "run.iterations, with warm-up,");
  checkLimit(limits, "seconds", maxSeconds, "run.maxSeconds");
}
