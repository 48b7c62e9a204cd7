/** One chain: a sampler with its random numbers, its tally and its draws, all of which make its checkpoint. */
import { decode, encode } from "../math/bytes.js";
import type { Arena } from "../math/kernels/arena.js";
import { Random } from "../math/random.js";
import { restore, type Saved, save } from "../math/state.js";
import { Observation, quantityCount } from "../models/observation.js";
import { DrawStore, type StoredDraws } from "../posterior/draw-store.js";
import { type StoredTally, Tally } from "../posterior/tally.js";
import type { Report, Sampler } from "../samplers/sampler.js";
import type { SamplerName, SamplerSpec } from "../spec/sampler.js";
import { samplerKindOf } from "./kinds/index.js";
import type { ChainTask } from "./plan.js";
import type { Problem } from "./problem.js";

/** A merge reads all of this but the sampler's own state. */
export interface Checkpoint {
  sampler: SamplerName;
  warmup: number;
  report: Report;
  state: { steps: number; random: Saved; sampler: Saved; tally: StoredTally; draws: StoredDraws };
}

export class Chain {
  /** `steps` counts warm-up too. */
  readonly state: { steps: number; random: Random; sampler: Sampler; tally: Tally; draws: DrawStore };
  private readonly warmup: number;
  private readonly observation: Observation;

  constructor(
    { spec, outline, budget }: Problem,
    model: unknown,
    private readonly task: ChainTask,
    arena: Arena,
  ) {
    const { seed, warmup, chains } = spec.run;
    const kind = samplerKindOf(spec.model, task.sampler);
    const isAsked = task.sampler === spec.sampler.type;
    const settings = isAsked ? spec.sampler : ({ type: task.sampler } as SamplerSpec);
    this.warmup = isAsked ? warmup : Math.max(warmup, kind.warmup(outline, settings));
    const random = new Random(seed, task.slot);
    const sampler = kind.create(model, { random, arena, warmup: this.warmup, chain: task.chain, chains }, settings);
    this.state = { steps: 0, random, sampler, tally: new Tally(outline), draws: new DrawStore(budget) };
    this.observation = new Observation(quantityCount(outline));
  }

  /** After warm-up. */
  get iterations(): number {
    return Math.max(0, this.state.steps - this.warmup);
  }

  /** A checkpoint of another sampler is of no use, so the chain then starts afresh. */
  resume(saved: Uint8Array | undefined): void {
    const checkpoint = saved && decode<Checkpoint>(saved);
    if (checkpoint?.sampler === this.task.sampler) restore(this, checkpoint.state as unknown as Saved);
    else this.state.sampler.start();
  }

  /** Warm-up is tallied too, and then forgotten, so that a run that is cut short still has something to show. */
  run(shouldPause: () => boolean): void {
    const { state, observation, warmup } = this;
    const { sampler, tally, draws } = state;
    for (const end = warmup + this.task.iterations; state.steps < end; ) {
      if (state.steps === warmup) for (const record of [tally, draws]) record.reset();
      sampler.step(state.steps++);
      observation.clear();
      sampler.observe(observation);
      tally.add(observation);
      draws.offer(tally.count, observation.draw);
      if (shouldPause()) return;
    }
  }

  checkpoint(): Uint8Array {
    const { sampler, tally, draws } = this.state;
    tally.state.batches.trim();
    draws.trim();
    return encode({ sampler: this.task.sampler, warmup: this.warmup, report: sampler.report(), state: save(this) });
  }
}
