/** One chain: a sampler with its random numbers, its tally and its draws, all of which make its checkpoint. */

import { endsBy } from "../../math/deadline.js";
import type { Arena } from "../../math/kernels/arena.js";
import { Random } from "../../math/random.js";
import { Observation, quantityCount } from "../../models/observation.js";
import { DrawStore } from "../../posterior/draw-store.js";
import { Tally } from "../../posterior/tally.js";
import type { Report, Sampler } from "../../samplers/sampler.js";
import type { SamplerSpec } from "../../spec/sampler-spec.js";
import { restore, type Saved, save } from "../../storage/state.js";
import { samplerKindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import { type Checkpoint, readCheckpoint, writeCheckpoint } from "./checkpoint.js";
import type { ChainTask } from "./plan.js";

/** The revision of a sampler that was stopped inside a step. If its chain goes on, it warms up again. */
const UNUSABLE = 0;

export class Chain {
  /** As `Checkpoint` describes it. */
  readonly state: {
    steps: number;
    age: number;
    random: Random;
    sampler: Sampler;
    tally: Tally;
    draws: DrawStore;
    withLatents?: DrawStore;
  };
  private revision: number;
  /** Set while a sampler warms up again: what the one before it reported of the draws that were kept. */
  private earlierReport: Report | undefined;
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
    const sampler = kind.create(
      model,
      { random, seed, arena, warmup: this.warmup, chain: task.chain, chains },
      settings,
    );
    this.revision = kind.revision ?? 1;
    this.state = { steps: 0, age: 0, random, sampler, tally: new Tally(outline), draws: new DrawStore(budget) };
    if (outline.hasLatents) this.state.withLatents = new DrawStore(budget, "withLatents");
    this.observation = new Observation(quantityCount(outline));
  }

  /** After warm-up. */
  get iterations(): number {
    return Math.max(0, this.state.steps - this.warmup);
  }

  /** A checkpoint of another sampler is of no use. Of one from another revision, all is kept but the sampler's state. */
  resume(saved: Uint8Array | undefined): void {
    const checkpoint = saved && readCheckpoint(saved);
    const { state } = this;
    if (checkpoint?.sampler !== this.task.sampler) {
      state.sampler.start();
      return;
    }
    this.earlierReport = checkpoint.report;
    if (checkpoint.revision === this.revision) {
      restore(this, checkpoint.state as unknown as Saved);
      return;
    }
    restore(state.random, checkpoint.state.random);
    if (checkpoint.state.steps > checkpoint.warmup) {
      restore(state.tally, checkpoint.state.tally as unknown as Saved);
      restore(state.draws, checkpoint.state.draws as unknown as Saved);
      if (state.withLatents) restore(state.withLatents, checkpoint.state.withLatents as unknown as Saved);
      state.steps = this.warmup + checkpoint.state.steps - checkpoint.warmup;
    }
    state.sampler.start();
  }

  /** Warm-up is tallied too, and then forgotten, so that a run that is cut short still has something to show. */
  run(shouldPause: () => boolean, deadline: number = Infinity): void {
    if (this.state.steps === 0) {
      // A result needs one draw, whatever that takes.
      this.advance(() => true);
      if (shouldPause()) return;
    }
    if (!endsBy(deadline, () => this.advance(shouldPause))) this.revision = UNUSABLE;
  }

  private advance(shouldPause: () => boolean): void {
    const { state, observation, warmup } = this;
    const { sampler, tally, draws, withLatents } = state;
    for (const end = warmup + this.task.iterations; state.steps < end; ) {
      const isRecorded = !this.isWarmingAgain;
      const isWhole = sampler.step(state.age) !== "unfinished";
      if (isWhole) state.age++;
      if (isWhole && isRecorded) {
        if (state.steps++ === warmup) for (const record of [tally, draws, withLatents]) record?.reset();
        observation.clear();
        observation.wantsLatents = withLatents?.makesRoomFor(tally.count + 1) ?? false;
        sampler.observe(observation);
        tally.add(observation);
        draws.offer(tally.count, observation.draw);
        withLatents?.offer(tally.count, observation.draw, observation.latents, observation.draw.indices.length);
      }
      if (state.steps > 0 && shouldPause()) return;
    }
  }

  checkpoint(): Uint8Array {
    const { task, revision, warmup, state } = this;
    state.tally.state.batches.trim();
    state.draws.trim();
    state.withLatents?.trim();
    const hasOwnReport = state.age === state.steps || state.age > warmup;
    const report = hasOwnReport ? state.sampler.report() : this.earlierReport;
    return writeCheckpoint({
      sampler: task.sampler,
      revision,
      warmup,
      report,
      state: save(this),
    } as unknown as Checkpoint);
  }

  private get isWarmingAgain(): boolean {
    return this.state.age < Math.min(this.state.steps, this.warmup);
  }
}
