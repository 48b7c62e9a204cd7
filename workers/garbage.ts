/** V8 does not count shared memory towards the next collection, so a large table that is dropped needs one called. */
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
