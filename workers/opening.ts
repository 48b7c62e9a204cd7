/** A job's first rounds on one thread, without the saving and queueing that would cost a small job more than its work. */
import type { Plan, Session } from "../src/engine/engine.js";
import type { OpeningOutcome } from "../src/jobs/store/transitions.js";

type Merged = ReturnType<Session["merge"]>;
type Clock = Parameters<Session["merge"]>[3];

export interface Opened extends Omit<OpeningOutcome, "progress"> {
  checkpoints: Record<string, Uint8Array>;
  /** The last merge, if it got as far as one. */
  merged?: Merged;
}

/** Goes on until the run is over or `shouldPause` says so. */
export function runOpening(
  session: Session,
  firstPlan: Plan,
  shouldPause: () => boolean,
  clock: () => Clock,
  secondsLeft: number = Infinity,
): Opened {
  const opened: Opened = { rounds: 0, plan: firstPlan, isOver: false, slots: {}, checkpoints: {} };
  const { slots, checkpoints } = opened;
  const start = performance.now();
  for (;;) {
    for (const task of opened.plan.tasks) {
      const left = secondsLeft - (performance.now() - start) / 1000;
      const { checkpoint, finished, iterations } = session.run(task, checkpoints[task.slot], shouldPause, left);
      checkpoints[task.slot] = checkpoint;
      slots[task.slot] = { finished, iterations, saveSeconds: 0 };
      if (!finished || shouldPause()) return opened;
    }
    opened.merged = session.merge(opened.plan, { ...checkpoints }, "round", clock());
    opened.rounds++;
    if (!opened.merged.next) return { ...opened, isOver: true };
    opened.plan = opened.merged.next;
    for (const state of Object.values(slots)) state.finished = false;
  }
}
