/** How far a job has come. */
import { sum } from "../../math/statistics.js";
import type { Progress } from "../../spec/job.js";
import { figureOf } from "../../spec/result.js";
import type { Run } from "../../spec/spec.js";
import type { Assessment } from "./assessment.js";
import type { Standing } from "./standing.js";

/** With nothing to project from, the run counts as this many times the round, so that progress seldom falls back. */
const CAUTION = 10;

/** The steps that all of a fit's chains are expected to take, and whether that is more than a guess. */
function workOf(run: Run, { assessment, wanted }: Standing): { steps: number; isForeseen: boolean } {
  const { iterations = 0, warmup = run.warmup, steps = 0 } = assessment?.sample ?? {};
  if (!wanted) return { steps, isForeseen: true };
  const projected = iterations * (assessment?.convergence.shortfall ?? Number.NaN);
  const isProjected = Number.isFinite(projected);
  const planned = wanted.tasks[0].iterations;
  const goal = run.iterations ?? Math.max(planned, isProjected ? projected : CAUTION * planned);
  return { steps: run.chains * (warmup + goal), isForeseen: run.iterations !== undefined || isProjected };
}

/** The precision is that of the main fit, and the work that of all the fits that are `running`. */
export function progressOf(run: Run, main: Assessment, running: Standing[] | undefined, seconds: number): Progress {
  const { minEss, maxRhat } = main.convergence;
  const measures = { iterations: main.sample.iterations, minEss: figureOf(minEss), maxRhat: figureOf(maxRhat) };
  if (!running) return { ...measures, fraction: 1, etaSeconds: 0 };
  const work = running.map((standing) => workOf(run, standing));
  const done = sum(running.map(({ assessment }) => assessment?.sample.steps ?? 0));
  const fraction = Math.min(0.99, Math.max(done / sum(work.map(({ steps }) => steps)), seconds / run.maxSeconds));
  // When only baselines are left, nothing tells how long they will take.
  const isForeseen = work.every((each) => each.isForeseen) && running.some(({ wanted }) => wanted);
  return { ...measures, fraction, etaSeconds: isForeseen ? figureOf((seconds * (1 - fraction)) / fraction) : null };
}

/** Of a batch, in which so many fits have ended within `seconds`. */
export function fitsProgress(ended: number, count: number, seconds: number): Progress {
  const etaSeconds = ended > 0 ? (seconds * (count - ended)) / ended : null;
  return { iterations: 0, fraction: ended / count, etaSeconds, minEss: null, maxRhat: null };
}
