/** A model as the API keeps it between requests: its draws and their meaning, and nothing of its samplers. */
import type { LRUCache } from "lru-cache";
import { type Described, drawsOf, exhibits, readModelFile } from "../../engine/engine.js";
import { hashOf } from "../../jobs/redis/keys.js";
import type { About } from "../../jobs/store/model-store.js";
import type { StoredTable } from "../../jobs/store/tables.js";
import { boundedCache } from "../../jobs/threads/bounded-cache.js";
import { noteDropped } from "../../jobs/threads/garbage.js";
import { Draws } from "../../posterior/draws.js";
import { messageOf, TemperaError } from "../../spec/errors.js";
import { type Limits, MEGABYTE } from "../../spec/limits.js";
import { namedVersionSchema, versionRequestSchema } from "../../spec/named-model.js";
import { parseWith } from "../../spec/parse.js";
import { decode, encode, shared } from "../../storage/bytes.js";
import type { Body } from "./body.js";
import { type Fitted, modelFile, noteUsedUp, problemOf } from "./fitted.js";
import { joined, open } from "./request.js";

export interface LoadedModel {
  key: string;
  /** In shared memory. */
  contents: Uint8Array;
}

interface Opened {
  problem: Described;
  draws: Draws;
  bytes: number;
}

type Contents = { problem: Described } & Record<"chains" | "withLatents", Draws["chains"]>;

/** A model file, and what is listed of it. */
export interface Published {
  file: StoredTable;
  about: Omit<About, "job">;
}

/** What prediction works out from the draws, and keeps beside them. */
const WORKING_BYTES = 4 * MEGABYTE;
const aboutSchema = namedVersionSchema.pick({ type: true, response: true, family: true, converged: true });
const recent: LRUCache<string, Opened> = boundedCache({ entries: 16, megabytes: 48, idleSeconds: 15 });

function packed({ spec, outline, precedent }: Described, draws: Draws): Uint8Array {
  const withLatents = draws.withLatents === draws ? [] : draws.withLatents.chains;
  const contents = encode({
    problem: { spec, outline, precedent },
    chains: draws.chains,
    withLatents,
  } satisfies Contents);
  noteDropped(contents.length);
  return shared(contents);
}

export function loadJob(fitted: Fitted): Uint8Array {
  noteUsedUp(fitted);
  const problem = problemOf(fitted);
  return packed(problem, drawsOf(problem, fitted.checkpoints));
}

export function loadFile(file: Uint8Array): Uint8Array {
  noteDropped(2 * file.length);
  const { problem, draws } = readModelFile(file);
  return packed(problem, draws);
}

/** The draws are read in place. */
export function opened({ key, contents }: LoadedModel): Opened {
  const known = recent.get(key);
  if (known) return known;
  const { problem, chains, withLatents } = decode<Contents>(contents);
  const model = { problem, draws: new Draws(chains, withLatents), bytes: contents.length + WORKING_BYTES };
  recent.set(key, model);
  return model;
}

/** A version cannot be mended later, so its file is put to use once before it is stored. */
function published(bytes: Uint8Array): Published {
  noteDropped(bytes.length);
  try {
    const { problem, draws, result } = readModelFile(bytes);
    if (draws.count === 0)
      throw new TemperaError("invalid_data", "The model has no stored draw. Run its fit for longer.");
    exhibits(problem, draws);
    const about = aboutSchema.parse({ response: null, ...problem.spec.model, converged: result.diagnostics.converged });
    return { file: { hash: hashOf(bytes), bytes }, about };
  } catch (error) {
    if (error instanceof TemperaError && error.status < 500) throw error;
    throw new TemperaError("invalid_data", `The model file cannot be used. ${messageOf(error)}`);
  }
}

export function publishJob(order: Parameters<typeof modelFile>[0]): Published {
  return published(modelFile(order));
}

/** JSON names a job. Any other body is a model file, as is a form's one field unless that is `job`. */
export function readVersion({ body, limits }: { body: Body; limits: Limits }): Published | { job: string } {
  const { kind, parts } = body;
  if (kind === "json") return parseWith(versionRequestSchema, (open(body, limits) as { json: unknown }).json);
  if (parts.length !== 1)
    throw new TemperaError("invalid_spec", "Give one field: a model file as model, or an id as job.");
  const bytes = joined(parts[0]);
  if (kind === "file" && bytes.toString("latin1", 0, 1) === "{")
    throw new TemperaError(
      "invalid_data",
      "This is JSON, and no model file. Send it as application/json (curl --json).",
    );
  return parts[0].name === "job" ? { job: bytes.toString("utf8", 0, 100) } : published(bytes);
}
