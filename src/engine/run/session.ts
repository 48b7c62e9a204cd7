/** One thread's hold on a problem. It runs tasks and merges their checkpoints, and keeps only what it could rebuild. */

import { amended } from "../../data/amend.js";
import { withComputed } from "../../data/computed.js";
import { requireTable } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { endsBy } from "../../math/deadline.js";
import { Arena, type Shelf, withArena } from "../../math/kernels/arena.js";
import { faultAt, type TemperaError } from "../../spec/errors.js";
import { withFixOverFormula } from "../../spec/formula/lower.js";
import type { Progress } from "../../spec/job.js";
import { MEGABYTE } from "../../spec/limits.js";
import type { Result } from "../../spec/result.js";
import { kindOf } from "../kinds/all-kinds.js";
import type { Problem } from "../problem.js";
import { resultOf } from "../result/assemble-result.js";
import { type Fold, foldOf } from "../validation/folds.js";
import { validationOf } from "../validation/held-out-scores.js";
import { runBaseline } from "../validation/run-baseline.js";
import { Chain } from "./chain.js";
import { checkpointBytes } from "./checkpoint.js";
import type { Clock } from "./clock.js";
import { progressOf } from "./estimate-progress.js";
import { foldsOf, isChain, type Plan, type Slice, type Task } from "./plan.js";
import { type Checkpoints, noChainYet } from "./sample.js";
import { planAfter, type Standing, standingOf } from "./standing.js";

/** Only the end of a round has any bearing on what the chains do next. */
export type Occasion = "round" | "interim" | "timeout";

interface Merged {
  /** Worked out when it is first read. */
  readonly result: Result;
  progress: Progress;
  next?: Plan;
}

interface Built {
  problem: Problem;
  model: unknown;
  /** Never read. If a collection finds no chain alive, V8 discards the samplers' compiled code with their classes. */
  lastChain?: Chain;
}

const LARGEST_KEPT_CHAIN = 8 * MEGABYTE;
/** How far past the time limit a chain may go to reach its first state, and to end a step. */
const GRACE_MILLISECONDS = { start: 5000, step: 500 };

function tooSlowToStart({ spec }: Problem): TemperaError {
  const message =
    `A chain could not even start within ${spec.run.maxSeconds} seconds. Raise run.maxSeconds, or force fewer columns ` +
    "into the model: a factor with very many levels is better as a randomIntercept.";
  return faultAt("limit_exceeded", "run.maxSeconds", message);
}

export class Session {
  private arena: Arena = new Arena();
  private readonly folds: Fold[] = [];
  /** One fit's model at a time, so that folds do not multiply the memory that a design takes. */
  private built: Built | undefined;

  constructor(
    private readonly problem: Problem,
    private table: Table | undefined,
    private readonly shelf?: Shelf,
  ) {
    this.table = table && withComputed(amended(table, problem.spec.format), problem.spec.model);
  }

  /** Once the model is built only folds need the table, so a session without them lets it go. */
  get holdsTable(): boolean {
    return this.table !== undefined;
  }

  /**
   * Runs until the task is done or `shouldPause` says so. Where it pauses makes no difference to the result. A step that is
   * still under way well after the run's `secondsLeft` is given up.
   */
  run(task: Task, saved: Uint8Array | undefined, shouldPause: () => boolean, secondsLeft: number = Infinity): Slice {
    if (!isChain(task)) return runBaseline(this.fold(task.fold), requireTable(this.table), task, saved, shouldPause);
    const limit = performance.now() + 1000 * Math.max(0, secondsLeft);
    const problem = this.problemOf(task.fold);
    const built = this.build(problem);
    return withArena((arena) => {
      const chain = new Chain(problem, built.model, task, arena);
      if (!endsBy(limit + GRACE_MILLISECONDS.start, () => chain.resume(saved))) throw tooSlowToStart(problem);
      chain.run(shouldPause, Math.max(limit, performance.now()) + GRACE_MILLISECONDS.step);
      const { iterations } = chain;
      const checkpoint = chain.checkpoint();
      if (checkpointBytes(checkpoint) < LARGEST_KEPT_CHAIN) built.lastChain = chain;
      return { checkpoint, finished: iterations >= task.iterations, iterations };
    });
  }

  merge(plan: Plan, checkpoints: Checkpoints, occasion: Occasion, clock: Clock): Merged {
    const { problem } = this;
    const { run } = problem.spec;
    const standings = [undefined, ...foldsOf(problem.spec)].map((fold) =>
      standingOf(this.problemOf(fold), plan, fold, checkpoints, occasion === "round"),
    );
    const [main, ...folds] = standings;
    const { assessment } = main;
    if (!assessment) throw noChainYet();
    const hasTime = occasion === "round" && clock.wallSeconds < run.maxSeconds;
    const next = hasTime ? planAfter(problem, standings, checkpoints) : undefined;
    const isRunning = occasion === "interim" || next !== undefined;
    const describe = (): Result => {
      const model = isRunning ? undefined : this.build(problem).model;
      const result = resultOf(problem, { ...main, assessment }, isRunning, clock, model);
      return isRunning ? result : this.conclude(result, folds, checkpoints);
    };
    let result: Result | undefined;
    return {
      get result(): Result {
        result ??= describe();
        return result;
      },
      progress: progressOf(run, assessment, isRunning ? standings : undefined, clock.wallSeconds),
      next,
    };
  }

  release(): void {
    this.built = undefined;
    this.arena.release();
  }

  /** Adds what is too costly to work out at every merge. */
  private conclude(result: Result, standings: Standing[], checkpoints: Checkpoints): Result {
    const { problem } = this;
    const [kind, { model }] = [kindOf(problem.spec.model), this.build(problem)];
    const checked = kind.check?.(model, result) ?? { warnings: kind.warnings?.(model, result) ?? [] };
    Object.assign(result, checked, { warnings: [...result.warnings, ...checked.warnings] });
    result.warnings = result.warnings.map((each) => withFixOverFormula(problem.spec.model, each));
    if (standings.length === 0) return result;
    const folds = standings.map((_, fold) => this.fold(fold));
    const { warnings, ...scores } = validationOf(folds, standings, requireTable(this.table), checkpoints);
    return { ...result, ...scores, warnings: [...result.warnings, ...warnings] };
  }

  private fold(fold: number): Fold {
    this.folds[fold] ??= foldOf(this.problem, requireTable(this.table), fold);
    return this.folds[fold];
  }

  private problemOf(fold: number | undefined): Problem {
    return fold === undefined ? this.problem : this.fold(fold);
  }

  private build(problem: Problem): Built {
    if (this.built?.problem !== problem) {
      this.release();
      this.arena = problem === this.problem ? new Arena(!this.shelf, this.shelf) : new Arena();
      this.built = { problem, model: kindOf(problem.spec.model).build(problem.outline, this.table, this.arena) };
      if (!this.problem.spec.validation) this.table = undefined;
    }
    return this.built;
  }
}
