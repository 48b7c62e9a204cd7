/** A chain's stored form. Its draws, running sums and random generator are users' data; its sampler's state is a cache. */
import { z } from "zod";
import { isWhole } from "../../math/batches.js";
import type { StoredDraws } from "../../posterior/draw-store.js";
import type { StoredTally } from "../../posterior/tally.js";
import type { Report } from "../../samplers/sampler.js";
import type { SamplerName } from "../../spec/sampler-spec.js";
import { damaged, decode, formatOf } from "../../storage/bytes.js";
import type { Saved } from "../../storage/state.js";

/** A merge reads all of this but the sampler's own state. */
export interface Checkpoint {
  sampler: SamplerName;
  /** That of the sampler's kind, when this was saved. */
  revision: number;
  warmup: number;
  report: Report;
  state: {
    /** The chain's place in the run, warm-up included. */
    steps: number;
    /** The steps that the sampler has made since it started: fewer than `steps` only if it was revised on the way. */
    age: number;
    random: Saved;
    sampler: Saved;
    tally: StoredTally;
    draws: StoredDraws;
    /** Fewer draws, each with the latent values of a model that has any. */
    withLatents?: StoredDraws;
  };
}

const count = z.int().min(0);
const [doubles, integers] = [z.instanceof(Float64Array), z.instanceof(Int32Array)];

const tally = z
  .strictObject({
    batches: z.strictObject({ width: count, size: count, count, sums: doubles }).refine(isWhole),
    counts: doubles,
    means: doubles,
    squares: doubles,
  })
  .refine(({ counts, means, squares }) => means.length === counts.length && squares.length === counts.length);

export const storedDrawsSchema = z
  .strictObject({ stride: count, count, ends: integers, indices: integers, values: doubles })
  .refine(
    ({ count, ends, indices, values }) =>
      ends.length === count && indices.length === (ends.at(-1) ?? 0) && values.length === indices.length,
  );

const checkpointSchema = z.strictObject({
  sampler: z.string(),
  revision: count,
  warmup: count,
  report: z.looseObject({ adaptation: z.looseObject({}) }),
  state: z.strictObject({
    steps: count,
    age: count,
    random: integers,
    sampler: z.looseObject({}),
    tally,
    draws: storedDrawsSchema,
    withLatents: storedDrawsSchema.optional(),
  }),
});

/** Format 1 knew one revision of each sampler, so a sampler was as old as its chain. */
function fromFormat1({ state, ...rest }: Checkpoint): Checkpoint {
  return { ...rest, revision: 1, state: { ...state, age: state?.steps } };
}

export function readCheckpoint(stored: Uint8Array): Checkpoint {
  const decoded = decode<Checkpoint>(stored);
  const checkpoint = formatOf(stored) === 1 ? fromFormat1(decoded) : decoded;
  const { error } = checkpointSchema.safeParse(checkpoint);
  if (error) throw damaged(`a checkpoint has the wrong shape at ${error.issues[0].path.join(".") || "its top"}`);
  return checkpoint;
}
