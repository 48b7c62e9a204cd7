/** A chain's stored form. Its draws, running sums and random generator are users' data; its sampler's state is a cache. */
import { z } from "zod";
import { type Batches, byQuantity } from "../../posterior/batch-sums.js";
import type { StoredDraws } from "../../posterior/draw-store.js";
import type { StoredTally } from "../../posterior/tally.js";
import type { Report } from "../../samplers/sampler.js";
import type { SamplerName } from "../../spec/sampler-spec.js";
import { asSparseArray, damaged, decode, decodedBytes, encode, formatOf } from "../../storage/bytes.js";
import { denseOf, entriesOf, isSparse } from "../../storage/sparse.js";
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

/** The batch sums are stored as one array, with a place for every quantity in every batch that was begun. */
const SUMS = ["state", "tally", "batches", "sums"];
const placesIn = ({ width, size, count }: Pick<Batches, "width" | "size" | "count">): number =>
  Math.ceil(count / size) * width;

function liesWithin(places: Int32Array, length: number): boolean {
  for (let entry = 0; entry < places.length; entry++) if (places[entry] < 0 || places[entry] >= length) return false;
  return true;
}

const sparse = z
  .strictObject({ length: count, places: integers, values: doubles })
  .refine(({ length, places, values }) => places.length === values.length && liesWithin(places, length));

const batches = z
  .strictObject({ width: count, size: count.min(1), count, sums: z.union([doubles, sparse]) })
  .refine((stored) => stored.sums.length >= placesIn(stored))
  .transform(
    ({ sums, ...shape }): Batches => ({
      ...shape,
      ...byQuantity(shape.width, sums instanceof Float64Array ? entriesOf(sums) : sums),
    }),
  );

const tally = z
  .strictObject({
    batches,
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

export function writeCheckpoint(checkpoint: Checkpoint): Uint8Array {
  const { state } = checkpoint;
  const { places, values, ...shape } = state.tally.batches;
  const entries = { length: placesIn(shape), places, values };
  const sums = isSparse(entries.length, places.length) ? asSparseArray(entries) : denseOf(entries);
  const tally = { ...state.tally, batches: { ...shape, sums } };
  return encode({ ...checkpoint, state: { ...state, tally } }, { dropsZeros: true });
}

export function readCheckpoint(stored: Uint8Array): Checkpoint {
  const decoded = decode<Checkpoint>(stored, SUMS);
  const checkpoint = formatOf(stored) === 1 ? fromFormat1(decoded) : decoded;
  const { data, error } = checkpointSchema.safeParse(checkpoint);
  if (error) throw damaged(`a checkpoint has the wrong shape at ${error.issues[0].path.join(".") || "its top"}`);
  checkpoint.state.tally = data.state.tally;
  return checkpoint;
}

/** The memory that a checkpoint takes once it is read. */
export function checkpointBytes(stored: Uint8Array): number {
  return decodedBytes(stored, SUMS);
}
