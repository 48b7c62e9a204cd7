/** V8 counts dropped buffers late, and shared ones never, so large tables and checkpoints need a collection called. */
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../src/spec/limits.js";

const WORTH_COLLECTING = 32 * MEGABYTE;
let dropped = 0;

export function noteDropped(bytes: number): void {
  dropped += bytes;
  if (dropped < WORTH_COLLECTING) return;
  dropped = 0;
  setFlagsFromString("--expose-gc");
  setImmediate(runInNewContext("gc"));
}
