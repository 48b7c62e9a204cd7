/** Puts a tape's steps in the order of compiled code: runs of single numbers, and between them as few loops as will do. */
import { type Axis, type Step, stepsBehind } from "../tape/tape.js";

/** What a loop leaves in memory: a sum, or one part of a scatter. */
export interface Sink {
  step: Step;
  part: number;
}

/** With an axis it is a loop, which works out again any vector that it needs. */
export interface Pass {
  axis?: Axis;
  singles: Step[];
  sinks: Sink[];
}

interface Stage {
  runs: Pass[];
  loops: Map<Axis, Pass>;
  blocks: Step[];
}

/** Compilers take more than linear time over one function. */
const LONGEST_RUN = 400;

export function isSink({ name }: Step): boolean {
  return name === "sum" || name === "scatter" || name === "block";
}

/** A step's stage is the most sums, scatters and blocks on any path to it, since each must be complete before it is read. */
export function scheduleOf(result: Step): (Pass | Step)[] {
  const stageOf = new Map<Step, number>();
  const stages: Stage[] = [];
  const stageAt = (stage: number): Stage => {
    stages[stage] ??= { runs: [], loops: new Map(), blocks: [] };
    return stages[stage];
  };
  const passAt = (stage: number, axis: Axis | undefined): Pass => {
    const { runs, loops } = stageAt(stage);
    const open = axis ? loops.get(axis) : runs.at(-1);
    if (open && (axis || open.singles.length + open.sinks.length < LONGEST_RUN)) return open;
    const pass = { axis, singles: [], sinks: [] };
    if (axis) loops.set(axis, pass);
    else runs.push(pass);
    return pass;
  };
  for (const step of stepsBehind(result)) {
    const ready = step.inputs.map((input) => stageOf.get(input) ?? 0);
    const stage = ready.reduce((a, b) => Math.max(a, b), 0);
    stageOf.set(step, stage + Number(isSink(step)));
    if (step.block) stageAt(stage).blocks.push(step);
    else if (isSink(step)) {
      step.inputs.forEach((input, part) => {
        passAt(ready[part], (step.indexings[part] ?? input).axis).sinks.push({ step, part });
      });
    } else if (!step.axis && step.name !== "input") passAt(stage, undefined).singles.push(step);
  }
  return stages.flatMap(({ runs, loops, blocks }) => [...runs, ...loops.values(), ...blocks]);
}
