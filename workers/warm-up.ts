/** Fits a small made-up job, so that a thread's first real one finds the code compiled. */
import { readInline } from "../src/data/read/read-table.js";
import { firstPlan, prepare, Session } from "../src/engine/engine.js";
import { warmUpJob } from "../src/jobs/threads/jit-warm-up.js";
import { STANDARD_LIMITS } from "../src/spec/limits.js";
import { specSchema } from "../src/spec/spec.js";
import { runOpening } from "./opening.js";

export async function warmUp(_: undefined): Promise<void> {
  const { data, spec } = warmUpJob();
  const table = await readInline(data, {}, STANDARD_LIMITS);
  const problem = prepare(specSchema.parse(spec), table, STANDARD_LIMITS);
  const session = new Session(problem, table);
  const clock = { cpuSeconds: 0, wallSeconds: 0 };
  runOpening(
    session,
    firstPlan(problem.spec),
    () => false,
    () => clock,
  );
  session.release();
}
