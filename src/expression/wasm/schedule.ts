/** Puts a tape's steps in the order of compiled code: runs of single numbers, and between them as few loops as will do. */
import { type Axis, type Step, stepsBehind } from "../tape/tape.js";

/** What a loop leaves in memory: a sum, or one part of a scatter. */
export interface Sink {
  step: Step;
  part: number;
}

/** With an axis it is a loop, which works out again any vector that it needs. */
export interface Block {
  axis?: Axis;
  singles: Step[];
  sinks: Sink[];
}

/** Compilers take more than linear time over one function. */
const LONGEST_RUN = 400;

export function isSink({ name }: Step): boolean {
  return name === "sum" || name === "scatter";
}

/** A step's stage is the most sums and scatters on any path to it, since each must be complete before it is read. */
export function scheduleOf(result: Step): Block[] {
  const stageOf = new Map<Step, number>();
  const stages: { runs: Block[]; loops: Map<Axis, Block> }[] = [];
  const blockAt = (stage: number, axis: Axis | undefined): Block => {
    stages[stage] ??= { runs: [], loops: new Map() };
    const { runs, loops } = stages[stage];
    const open = axis ? loops.get(axis) : runs.at(-1);
    if (open && (axis || open.singles.length + open.sinks.length < LONGEST_RUN)) return open;
    const block = { axis, singles: [], sinks: [] };
    if (axis) loops.set(axis, block);
    else runs.push(block);
    return block;
  };
  for (const step of stepsBehind(result)) {
    const ready = step.inputs.map((input) => stageOf.get(input) ?? 0);
    const stage = ready.reduce((a, b) => Math.max(a, b), 0);
    stageOf.set(step, stage + Number(isSink(step)));
    if (isSink(step)) {
      step.inputs.forEach((input, part) => {
        blockAt(ready[part], (step.indexings[part] ?? input).axis).sinks.push({ step, part });
      });
    } else if (!step.axis && step.name !== "input") blockAt(stage, undefined).singles.push(step);
  }
  return stages.flatMap(({ runs, loops }) => [...runs, ...loops.values()]);
}
