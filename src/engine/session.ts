/** One thread's hold on a problem. It runs tasks and merges their checkpoints, and remembers nothing but the model. */
import type { Table } from "../data/table.js";
import { Arena, withArena } from "../math/kernels/arena.js";
import type { Progress } from "../spec/job.js";
import type { Result } from "../spec/result.js";
import { assess, planAfter, progressOf } from "./assessment.js";
import { Chain } from "./chain.js";
import { kindOf } from "./kinds/index.js";
import { mainSlotsOf, type Plan, type Task } from "./plan.js";
import type { Problem } from "./problem.js";
import { type Clock, resultOf } from "./result.js";
import { type Checkpoints, sampleOf } from "./sample.js";

export interface Slice {
  checkpoint: Uint8Array;
  finished: boolean;
  iterations: number;
}

/** Only the end of a round has any bearing on what the chains do next. */
export type Occasion = "round" | "interim" | "timeout";

export interface Merged {
  /** Worked out when it is first read. */
  readonly result: Result;
  progress: Progress;
  next?: Plan;
}

export class Session {
  private readonly arena: Arena = new Arena();
  private built: unknown;

  constructor(
    private readonly problem: Problem,
    private readonly table: Table | undefined,
  ) {}

  /** Runs until the task is done or `shouldPause` says so. Where it pauses makes no difference to the draws. */
  run(task: Task, saved: Uint8Array | undefined, shouldPause: () => boolean): Slice {
    return withArena((arena) => {
      const chain = new Chain(this.problem, this.model, task, arena);
      chain.resume(saved);
      chain.run(shouldPause);
      const { iterations } = chain;
      return { checkpoint: chain.checkpoint(), finished: iterations >= task.iterations, iterations };
    });
  }

  merge(plan: Plan, checkpoints: Checkpoints, occasion: Occasion, clock: Clock): Merged {
    const { problem } = this;
    const assessment = assess(problem, sampleOf(checkpoints, mainSlotsOf(problem.spec)));
    const wanted = occasion === "round" ? planAfter(problem, plan, assessment) : plan;
    const isLate = occasion === "timeout" || (occasion === "round" && clock.wallSeconds >= problem.spec.run.maxSeconds);
    const ending = wanted ? (isLate ? "timeout" : "unfinished") : "finished";
    const running = ending === "unfinished" ? wanted : undefined;
    const describe = (): Result => {
      const result = resultOf(problem, plan, assessment, ending, clock);
      if (!running) result.warnings.push(...(kindOf(problem.spec.model).cautions?.(this.model, result) ?? []));
      return result;
    };
    let result: Result | undefined;
    return {
      get result(): Result {
        result ??= describe();
        return result;
      },
      progress: progressOf(problem, running, assessment, clock.wallSeconds),
      next: occasion === "round" ? running : undefined,
    };
  }

  release(): void {
    this.arena.release();
  }

  private get model(): unknown {
    const { spec, outline } = this.problem;
    this.built ??= kindOf(spec.model).build(outline, this.table, this.arena);
    return this.built;
  }
}
