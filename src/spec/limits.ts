/** The bounds on one job, each with the setting that moves it. */
import { TemperaError } from "./errors.js";

export const LIMITS = {
  uploadMegabytes: { setting: "MAX_UPLOAD_MB", standard: 256, counts: "megabytes of data" },
  cells: { setting: "MAX_CELLS", standard: 20_000_000, counts: "cells" },
  columns: { setting: "MAX_COLUMNS", standard: 50_000, counts: "columns" },
  predictionRows: { setting: "MAX_PREDICTION_ROWS", standard: 100_000, counts: "rows" },
  batchFits: { setting: "MAX_BATCH_FITS", standard: 25_000, counts: "fits" },
  chains: { setting: "MAX_CHAINS", standard: 64, counts: "chains" },
  iterations: { setting: "MAX_ITERATIONS", standard: 1_000_000_000, counts: "iterations" },
  seconds: { setting: "MAX_SECONDS", standard: 604_800, counts: "seconds" },
  storedDraws: { setting: "MAX_STORED_DRAWS", standard: 1_000_000, counts: "stored draws" },
  memoryMegabytes: { setting: "MAX_JOB_MEMORY_MB", standard: 2048, counts: "megabytes of memory" },
} as const;

export type Limits = Record<keyof typeof LIMITS, number>;

/** The limits on how much is sent, as against what is asked for. */
const SIZES: (keyof Limits)[] = ["uploadMegabytes", "cells", "columns", "predictionRows"];

export const MEGABYTE = 2 ** 20;

export function limitsFrom(environment: Record<string, string | undefined>): Limits {
  const entries = Object.entries(LIMITS).map(([name, { setting, standard }]) => {
    const bound = Number(environment[setting] || standard);
    if (!(bound > 0 && Number.isFinite(bound))) throw new Error(`${setting}: give a number above zero`);
    return [name, bound];
  });
  return Object.fromEntries(entries);
}

export const STANDARD_LIMITS: Limits = limitsFrom({});

/** The refusal of `subject` for passing a limit. */
export function pastLimit(limits: Limits, name: keyof Limits, subject: string): TemperaError {
  const { setting, counts } = LIMITS[name];
  const code = SIZES.includes(name) ? "too_large" : "limit_exceeded";
  const bound = limits[name].toLocaleString("en-US");
  return new TemperaError(code, `${subject} exceeds the limit of ${bound} ${counts}. Reduce it, or raise ${setting}.`);
}

export function checkLimit(limits: Limits, name: keyof Limits, value: number, subject: string): void {
  if (value > limits[name]) throw pastLimit(limits, name, subject);
}
