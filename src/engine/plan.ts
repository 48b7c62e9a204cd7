/** A run goes in rounds, whose lengths follow from the draws and never from the clock. A plan is one round's work. */
import { clamp } from "../math/special.js";
import { range } from "../math/statistics.js";
import { faultAt } from "../spec/errors.js";
import type { Limits } from "../spec/limits.js";
import type { SamplerName } from "../spec/sampler.js";
import type { Extension, Run, Spec } from "../spec/spec.js";
import { checkRun } from "./problem.js";

/** Brings one chain to a length. */
export interface Task {
  /** Where its checkpoint is kept. */
  slot: string;
  chain: number;
  sampler: SamplerName;
  /** After warm-up. */
  iterations: number;
}

export interface Plan {
  tasks: Task[];
  /** Set once auto has turned to tempering: the variables that made it do so. */
  contested?: number[];
}

/** A short first round shows early whether the chains need tempering. */
const LONGEST_FIRST_ROUND = 1000;
const SHORTEST_FIRST_ROUND = 128;

export function mainSlotsOf({ run }: Spec): string[] {
  return range(run.chains).map((chain) => `chain${chain}`);
}

export function firstPlan(spec: Spec, sampler: SamplerName = spec.sampler.type): Plan {
  const { iterations: fixed, targetEss, chains } = spec.run;
  const hoped = fixed ?? Math.max(SHORTEST_FIRST_ROUND, Math.ceil((1.5 * targetEss) / chains));
  const iterations = Math.min(hoped, LONGEST_FIRST_ROUND);
  return { tasks: mainSlotsOf(spec).map((slot, chain) => ({ slot, chain, sampler, iterations })) };
}

function lengthened(plan: Plan, iterations: number): Plan {
  return { ...plan, tasks: plan.tasks.map((task) => ({ ...task, iterations })) };
}

/** The round after this one, if there is to be one. It aims a little past the goal, and at most quadruples the run. */
export function nextPlan(plan: Plan, run: Run, shortfall: number): Plan | undefined {
  const done = plan.tasks[0].iterations;
  if (run.iterations !== undefined) return done < run.iterations ? lengthened(plan, run.iterations) : undefined;
  return shortfall > 1 ? lengthened(plan, Math.ceil(done * clamp(1.05 * shortfall, 1.1, 4))) : undefined;
}

/** The spec and the plan with which an ended job goes on. `done` is the length of its longest chain. */
export function extendRun(
  spec: Spec,
  plan: Plan,
  extension: Extension,
  done: number,
  limits: Limits,
): { spec: Spec; plan: Plan } {
  const run: Run = { ...spec.run, ...extension };
  if (extension.targetEss !== undefined && extension.iterations === undefined) delete run.iterations;
  checkRun(run, limits);
  if (run.iterations !== undefined && run.iterations < done) {
    throw faultAt("invalid_spec", "iterations", `The chains have run ${done} iterations. Give a total above that.`);
  }
  const planned = plan.tasks[0].iterations;
  return { spec: { ...spec, run }, plan: lengthened(plan, Math.min(planned, run.iterations ?? planned)) };
}
