/**
 * A run goes in rounds, whose lengths follow from the draws and never from the clock. A plan is one round's work: that
 * of the main fit and, under cross-validation, of each fold's fit and baselines.
 */
import { clamp } from "../../math/special.js";
import { range } from "../../math/statistics.js";
import { faultAt } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import type { SamplerName } from "../../spec/sampler-spec.js";
import type { BaselineName, Extension, Run, Spec } from "../../spec/spec.js";
import { checkRun } from "../problem.js";

/** Brings one chain to a length. */
export interface ChainTask {
  /** Where its checkpoint is kept. */
  slot: string;
  /** Absent in the main fit. */
  fold?: number;
  chain: number;
  sampler: SamplerName;
  /** After warm-up. */
  iterations: number;
}

/** Works on one fold's baseline. */
export interface BaselineTask {
  slot: string;
  fold: number;
  baseline: BaselineName;
  /** While chains have rounds to go, a baseline gets one slice in each, so that a slow one cannot hold them up. */
  toEnd: boolean;
}

export type Task = ChainTask | BaselineTask;

/** What a stretch of work on a task leaves. */
export interface Slice {
  checkpoint: Uint8Array;
  finished: boolean;
  iterations: number;
}

export interface Plan {
  tasks: Task[];
  /** The last tasks of the fits that have reached their goal while others go on. */
  resting?: ChainTask[];
  /** Set once the main fit has turned to tempering: the variables that made it do so. */
  contested?: number[];
}

/** One fit's share of a plan. */
export interface Round {
  tasks: ChainTask[];
  contested?: number[];
}

/** A short first round shows early whether the chains need tempering. */
const LONGEST_FIRST_ROUND = 1000;
const SHORTEST_FIRST_ROUND = 128;
/** A long run often falls short by one rare excursion, whose weight fades sooner than the shortfall foretells. */
const MOST_GROWTH = { early: 4, later: 1.5 };

export function isChain(task: Task): task is ChainTask {
  return "chain" in task;
}

export function mainSlotsOf({ run }: Spec): string[] {
  return range(run.chains).map((chain) => `chain${chain}`);
}

export function baselineSlotOf(fold: number, baseline: BaselineName): string {
  return `fold${fold}-${baseline}`;
}

export function baselinesOf({ validation }: Spec): BaselineName[] {
  return [...new Set(validation?.baselines)];
}

export function foldsOf({ validation }: Spec): number[] {
  return range(validation?.folds ?? 0);
}

export function baselineTasksOf(spec: Spec, toEnd: boolean): BaselineTask[] {
  return foldsOf(spec).flatMap((fold) =>
    baselinesOf(spec).map((baseline) => ({ slot: baselineSlotOf(fold, baseline), fold, baseline, toEnd })),
  );
}

function firstLength({ iterations, targetEss, chains }: Run): number {
  const hoped = iterations ?? Math.max(SHORTEST_FIRST_ROUND, Math.ceil((1.5 * targetEss) / chains));
  return Math.min(hoped, LONGEST_FIRST_ROUND);
}

export function firstRound(spec: Spec, sampler: SamplerName, fold: number | undefined): Round {
  const iterations = firstLength(spec.run);
  const placed = (slot: string): Pick<ChainTask, "slot" | "fold"> =>
    fold === undefined ? { slot } : { slot: `fold${fold}-${slot}`, fold };
  return { tasks: mainSlotsOf(spec).map((slot, chain) => ({ ...placed(slot), chain, sampler, iterations })) };
}

export function firstPlan(spec: Spec): Plan {
  const chains = [undefined, ...foldsOf(spec)].flatMap((fold) => firstRound(spec, spec.sampler.type, fold).tasks);
  return { tasks: [...chains, ...baselineTasksOf(spec, false)] };
}

function chainsOf({ tasks, resting = [] }: Plan): ChainTask[] {
  return [...tasks.filter(isChain), ...resting];
}

export function roundOf(plan: Plan, fold: number | undefined): Round {
  const tasks = chainsOf(plan).filter((task) => task.fold === fold);
  return fold === undefined && plan.contested ? { tasks, contested: plan.contested } : { tasks };
}

/** The round after this one, if there is to be one. It aims a little past the goal. */
export function nextRound(round: Round, run: Run, shortfall: number): Round | undefined {
  const done = round.tasks[0].iterations;
  const growth = clamp(1.15 * shortfall, 1.2, done > LONGEST_FIRST_ROUND ? MOST_GROWTH.later : MOST_GROWTH.early);
  const iterations = run.iterations ?? (shortfall > 1 ? Math.ceil(done * growth) : done);
  return iterations > done ? { ...round, tasks: round.tasks.map((task) => ({ ...task, iterations })) } : undefined;
}

/** The spec and the plan with which an ended job goes on. `done` is the length of its longest main chain. */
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
  // A fixed length that was never reached is forgotten when a targetEss takes its place.
  const longest = run.iterations ?? (spec.run.iterations === undefined ? Infinity : Math.max(done, firstLength(run)));
  const chains = chainsOf(plan).map((task) => ({ ...task, iterations: Math.min(task.iterations, longest) }));
  const tasks = [...chains, ...baselineTasksOf(spec, false)];
  return { spec: { ...spec, run }, plan: { tasks, ...(plan.contested && { contested: plan.contested }) } };
}
