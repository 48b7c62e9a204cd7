/** One thread's hold on a batch. It runs fits one after another, and keeps what those with the same design share. */
import { isDeepStrictEqual } from "node:util";
import type { Table } from "../../data/table.js";
import { Shelf } from "../../math/kernels/arena.js";
import { messageOf, TemperaError } from "../../spec/errors.js";
import { withFix } from "../../spec/fix.js";
import type { Limits } from "../../spec/limits.js";
import type { Result } from "../../spec/result.js";
import { decode, encode } from "../../storage/bytes.js";
import { prepare } from "../prepare.js";
import type { Problem } from "../problem.js";
import { type Clock, pauseAfter, threadCpuSeconds } from "../run/clock.js";
import { firstPlan, mainSlotsOf, type Plan, type Task } from "../run/plan.js";
import type { Checkpoints } from "../run/sample.js";
import { Session } from "../run/session.js";
import { type Member, type Members, memberFinder } from "./members.js";

export type Ended = { result: Result } | { error: { code: string; detail: string } };

/** A fit in mid-run. It is stored. */
interface Paused {
  problem: Problem;
  plan: Plan;
  waiting: Task[];
  checkpoints: Checkpoints;
  clock: Clock;
}

/** Chains take turns, so that a fit that runs out of time has them all. */
const TURN_SECONDS = 1;

/** All of a problem that can bear on its design. */
function designOf({ spec: { format }, outline }: Problem): unknown {
  return { ...outline, format, spec: { ...outline.spec, response: null }, response: null, data: null, warnings: null };
}

/** Nothing, if it pauses. The draws are those of a job, since only the ends of rounds bear on them. */
function advance(fit: Paused, session: Session, elapsed: () => number, shouldPause: () => boolean): Result | undefined {
  const { spec } = fit.problem;
  const { checkpoints } = fit;
  // The CPU time is slow to read, so it is left for the caller to fill in.
  const clock = (): Clock => ({ cpuSeconds: 0, wallSeconds: elapsed() });
  for (;;) {
    for (let task = fit.waiting.shift(); task; task = fit.waiting.shift()) {
      const left = spec.run.maxSeconds - elapsed();
      if (left <= 0 && mainSlotsOf(spec).some((slot) => checkpoints[slot]))
        return session.merge(fit.plan, checkpoints, "timeout", clock()).result;
      const isTurnOver = pauseAfter(Math.min(TURN_SECONDS, left / (fit.waiting.length + 1)));
      const slice = session.run(task, checkpoints[task.slot], () => shouldPause() || isTurnOver(), left);
      checkpoints[task.slot] = slice.checkpoint;
      if (!slice.finished) fit.waiting.push(task);
      if (shouldPause()) return undefined;
    }
    const merged = session.merge(fit.plan, checkpoints, "round", clock());
    if (!merged.next) return merged.result;
    [fit.plan, fit.waiting] = [merged.next, [...merged.next.tasks]];
  }
}

export class BatchSession {
  /** Each fit is prepared from the table. */
  readonly holdsTable: boolean = true;
  private readonly memberAt: (index: number) => Member;
  private last: { design: unknown; shelf: Shelf } | undefined;

  constructor(
    readonly members: Members,
    table: Table | undefined,
    private readonly limits: Limits,
  ) {
    this.memberAt = memberFinder(members, table);
  }

  /** In a graph, a column that looks like a count is fitted as one. */
  prepare(index: number): Problem {
    const { spec, table } = this.memberAt(index);
    const problem = prepare(spec, table, this.limits);
    const fix = problem.outline.warnings.find(({ code }) => code === "count_response")?.fix;
    const isOpen = this.members.spec.responses === true && this.members.spec.model?.family === undefined;
    return fix && isOpen ? prepare(withFix(spec, fix), table, this.limits) : problem;
  }

  /** Runs a fit, from its start or from where it was `saved`, to its end or until `shouldPause` says so. */
  run(index: number, saved: Uint8Array | undefined, shouldPause: () => boolean): Ended | { paused: Uint8Array } {
    const [startCpu, start] = [threadCpuSeconds(), performance.now()];
    let session: Session | undefined;
    try {
      const fit = saved ? decode<Paused>(saved) : this.begin(index);
      const elapsed = (): number => fit.clock.wallSeconds + (performance.now() - start) / 1000;
      const clock = (): Clock => ({
        cpuSeconds: fit.clock.cpuSeconds + threadCpuSeconds() - startCpu,
        wallSeconds: elapsed(),
      });
      session = new Session(fit.problem, this.memberAt(index).table, this.shelfFor(fit.problem));
      const result = advance(fit, session, elapsed, shouldPause);
      return result ? { result: { ...result, ...clock() } } : { paused: encode({ ...fit, clock: clock() }) };
    } catch (error) {
      if (error instanceof TemperaError && error.code === "newer_format") throw error;
      // What was half made must not reach the next fit.
      if (session) this.release();
      return {
        error: { code: error instanceof TemperaError ? error.code : "internal_error", detail: messageOf(error) },
      };
    } finally {
      session?.release();
    }
  }

  release(): void {
    this.last?.shelf.release();
    this.last = undefined;
  }

  private begin(index: number): Paused {
    const problem = this.prepare(index);
    const plan = firstPlan(problem.spec);
    return { problem, plan, waiting: [...plan.tasks], checkpoints: {}, clock: { cpuSeconds: 0, wallSeconds: 0 } };
  }

  private shelfFor(problem: Problem): Shelf {
    const design = designOf(problem);
    if (this.last && !isDeepStrictEqual(design, this.last.design)) this.release();
    this.last = { design, shelf: this.last?.shelf ?? new Shelf() };
    return this.last.shelf;
  }
}
