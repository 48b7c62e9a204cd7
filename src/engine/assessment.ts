/** Judges a run's chains, and decides how it goes on. */
import { type Convergence, judge } from "../posterior/convergence.js";
import { type Estimates, estimate } from "../posterior/estimates.js";
import { quoteSome } from "../spec/errors.js";
import type { Progress } from "../spec/job.js";
import { figureOf } from "../spec/result.js";
import { kindOf } from "./kinds/index.js";
import { firstPlan, nextPlan, type Plan } from "./plan.js";
import type { Problem } from "./problem.js";
import type { Sample } from "./sample.js";

export interface Assessment {
  sample: Sample;
  estimates: Estimates;
  convergence: Convergence;
}

/** Chains that still differ this much after so many iterations are in different modes, and not merely slow. */
const STUCK = { rhat: 1.2, iterations: 2000 };

function contestedIn({ reports }: Sample): number[] {
  return [...new Set(reports.flatMap(({ contested }) => contested ?? []))].sort((a, b) => a - b);
}

export function assess({ spec, outline }: Problem, sample: Sample): Assessment {
  const estimates = estimate(outline, sample.tallies);
  const roundTrips = sample.reports.flatMap(({ tempering }) => (tempering ? [tempering.roundTrips] : []));
  const convergence = judge(outline, estimates, spec.run.targetEss, roundTrips);
  const contested = contestedIn(sample).map((variable) => outline.variables[variable]);
  if (contested.length > 0) {
    Object.assign(convergence, { shortfall: Infinity, cause: `a rival model does without ${quoteSome(contested)}` });
  }
  if (sample.iterations === 0) Object.assign(convergence, { shortfall: Infinity, cause: "warm-up has not ended" });
  return { sample, estimates, convergence };
}

/** The plan that follows a finished round. A run of fixed length tempers only on what warm-up found, as it may be extended. */
export function planAfter({ spec }: Problem, plan: Plan, { sample, convergence }: Assessment): Plan | undefined {
  if (sample.sampler === "auto" && kindOf(spec.model).samplers.tempered) {
    const { variable, rhat } = convergence.disputed;
    const isStuck = spec.run.iterations === undefined && sample.iterations >= STUCK.iterations && rhat > STUCK.rhat;
    const contested = isStuck ? [variable] : contestedIn(sample);
    if (contested.length > 0) return { ...firstPlan(spec, "tempered"), contested };
  }
  return nextPlan(plan, spec.run, convergence.shortfall);
}

/** `plan` is the round that is running or is about to, and undefined at the end. */
export function progressOf(
  { spec: { run } }: Problem,
  plan: Plan | undefined,
  { sample, convergence }: Assessment,
  seconds: number,
): Progress {
  const { iterations, warmup, steps } = sample;
  const measures = { iterations, minEss: figureOf(convergence.minEss), maxRhat: figureOf(convergence.maxRhat) };
  if (!plan) return { ...measures, fraction: 1, etaSeconds: 0 };
  const projected = Number.isFinite(convergence.shortfall) ? iterations * convergence.shortfall : undefined;
  const goal = run.iterations ?? Math.max(plan.tasks[0].iterations, projected ?? 4 * iterations);
  const byWork = steps / (run.chains * (warmup + goal));
  const fraction = Math.min(0.99, Math.max(byWork, seconds / run.maxSeconds));
  const isForeseeable = run.iterations !== undefined || projected !== undefined;
  return { ...measures, fraction, etaSeconds: isForeseeable ? figureOf((seconds * (1 - fraction)) / fraction) : null };
}
