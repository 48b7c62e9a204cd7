/** The chains of one run, read from their checkpoints. */
import { Draws } from "../../posterior/draws.js";
import type { StoredTally } from "../../posterior/tally.js";
import type { Report } from "../../samplers/sampler.js";
import { TemperaError } from "../../spec/errors.js";
import type { SamplerName } from "../../spec/sampler-spec.js";
import { type Checkpoint, readCheckpoint } from "./checkpoint.js";

/** By slot. */
export type Checkpoints = Record<string, Uint8Array | undefined>;

export interface Sample {
  sampler: SamplerName;
  warmup: number;
  /** Of the shortest chain, after warm-up. At 0 the tallies and the draws are those of warm-up. */
  iterations: number;
  /** In all the chains, with warm-up. */
  steps: number;
  tallies: StoredTally[];
  draws: Draws;
  reports: Report[];
}

export function noChainYet(): TemperaError {
  return new TemperaError("no_result_yet", "No chain has run yet. Wait for the job.");
}

function preferring(chains: Checkpoint[], isBetter: (chain: Checkpoint) => boolean): Checkpoint[] {
  return chains.some(isBetter) ? chains.filter(isBetter) : chains;
}

/** In mid-round the chains differ, and only those that are furthest along are used. */
export function sampleOf(checkpoints: Checkpoints, slots: string[]): Sample {
  const saved = slots.flatMap((slot) => (checkpoints[slot] ? [readCheckpoint(checkpoints[slot])] : []));
  if (saved.length === 0) throw noChainYet();
  const current = preferring(saved, ({ sampler }) => sampler === "tempered");
  const warm = preferring(current, ({ state, warmup }) => state.steps > warmup);
  const lengthOf = ({ state }: Checkpoint): number => state.tally.batches.count;
  const chains = warm.filter((chain) => 4 * lengthOf(chain) >= Math.max(...warm.map(lengthOf)));
  const { sampler, warmup } = chains[0];
  return {
    sampler,
    warmup,
    iterations: Math.max(0, Math.min(...chains.map(({ state }) => state.steps)) - warmup),
    steps: current.reduce((total, { state }) => total + state.steps, 0),
    tallies: chains.map(({ state }) => state.tally),
    draws: new Draws(
      chains.map(({ state }) => state.draws),
      chains.flatMap(({ state }) => state.withLatents ?? []),
    ),
    reports: chains.map(({ report }) => report),
  };
}
