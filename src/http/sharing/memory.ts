/**
 * The memory that requests may hold, by what it is for. A request waits for its share before it reads anything into it.
 * It takes them in the order in which they stand here, and a thread last, so that no two wait for each other.
 */
import { type Limits, MEGABYTE } from "../../spec/limits.js";
import { FairSemaphore } from "./fair-semaphore.js";

export type Memory = Record<
  "answers" | "smallBodies" | "largeBodies" | "draws" | "downloads" | "tables",
  FairSemaphore
>;

export function shareMemory({ uploadMegabytes }: Limits, patienceSeconds: number): Memory {
  const share = (what: string, megabytes: number): FairSemaphore =>
    new FairSemaphore(what, Math.ceil(megabytes * MEGABYTE), patienceSeconds);
  return {
    answers: share("large answers", 128),
    smallBodies: share("requests", 128),
    largeBodies: share("large uploads", 4 * uploadMegabytes),
    draws: share("predictions, reports and model files", 384),
    downloads: share("downloads", 384),
    tables: share("requests that read a data set", 512),
  };
}
