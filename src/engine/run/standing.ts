/** Where each fit of a job stands, and what the job does next. Every fit has its own rounds and its own stop. */

import type { Problem } from "../problem.js";
import { heldOutOf } from "../validation/run-baseline.js";
import { type Assessment, assess, roundAfter } from "./assessment.js";
import { baselineTasksOf, type Plan, type Round, roundOf } from "./plan.js";
import { type Checkpoints, type Sample, sampleOf } from "./sample.js";

export interface Standing {
  /** The one that it is in, or has just ended. */
  round: Round;
  /** Absent until one of its chains has run. */
  assessment?: Assessment;
  /** What it has yet to do. Absent once it has done all that was asked. */
  wanted?: Round;
}

function hasEnded({ tasks }: Round, { sampler, tallies, iterations }: Sample): boolean {
  return sampler === tasks[0].sampler && tallies.length === tasks.length && iterations >= tasks[0].iterations;
}

/** `isOver` says that every task of the plan is known to be finished. */
export function standingOf(
  problem: Problem,
  plan: Plan,
  fold: number | undefined,
  checkpoints: Checkpoints,
  isOver: boolean,
): Standing {
  const round = roundOf(plan, fold);
  const slots = round.tasks.map(({ slot }) => slot);
  if (!slots.some((slot) => checkpoints[slot])) return { round, wanted: round };
  const assessment = assess(problem, sampleOf(checkpoints, slots));
  const wanted = isOver || hasEnded(round, assessment.sample) ? roundAfter(problem, round, assessment) : round;
  return { round, assessment, wanted };
}

/** A round that was cut short counts, so long as every chain has its share in it. */
function isJudged({ round, assessment }: Standing): boolean {
  return (
    assessment?.sample.sampler === round.tasks[0].sampler && assessment.sample.tallies.length === round.tasks.length
  );
}

export function hasConverged(standing: Standing): boolean {
  return isJudged(standing) && (standing.assessment?.convergence.shortfall ?? Infinity) <= 1;
}

/** Why a fit has not converged, as a clause. */
export function shortfallOf({ round, assessment }: Standing): string {
  if (!assessment) return "no chain has run";
  const { convergence, sample } = assessment;
  if (convergence.shortfall > 1) return convergence.cause;
  if (sample.sampler !== round.tasks[0].sampler) return "tempering was called for, and has not begun";
  const [ready, all] = [sample.tallies.length, round.tasks.length];
  return ready < all
    ? `only ${ready} of the ${all} chains have run far enough to be compared`
    : "its round has not ended";
}

/** The plan that follows a finished one, if anything is left to do. The main fit's standing comes first. */
export function planAfter({ spec }: Problem, standings: Standing[], checkpoints: Checkpoints): Plan | undefined {
  const chains = standings.flatMap(({ wanted }) => wanted?.tasks ?? []);
  const baselines = baselineTasksOf(spec, chains.length === 0).filter(({ slot }) => !heldOutOf(checkpoints[slot]));
  if (chains.length + baselines.length === 0) return undefined;
  const resting = standings.flatMap(({ round, wanted }) => (wanted ? [] : round.tasks));
  const { contested } = standings[0].wanted ?? standings[0].round;
  return { tasks: [...chains, ...baselines], ...(resting.length > 0 && { resting }), ...(contested && { contested }) };
}
