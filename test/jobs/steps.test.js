import { expect, test } from "vitest";
import { findStep, lengthOf, lengthOfOpening, priorityOf, stepsOf } from "#src/jobs/queue/steps.js";
import { created, ended, extended, merged, opened, sliced, started } from "#src/jobs/store/transitions.js";
import { cost, newJob, outcome, PLAN, PROGRESS, SPEC } from "./records.js";

const fresh = created(newJob(), SPEC, 1);
const sliceOf = (record, slot) => stepsOf(record).find(({ task }) => task?.slot === slot);
const kinds = (record) => stepsOf(record).map(({ kind, task }) => task?.slot ?? kind);
const run = (record, slot, finished, spent = cost(0.1)) =>
  sliced(record, sliceOf(record, slot), outcome(finished), spent);
const merge = (record, next, spent = cost(0)) =>
  merged(record, stepsOf(record)[0], { progress: PROGRESS, next }, spent);

test("a round is merged when all its tasks have finished, and leads to another or to the end", () => {
  const half = run(fresh, "a", true);
  const whole = run(half, "b", true);
  expect([fresh, half, whole].map(kinds)).toEqual([["a", "b"], ["b"], ["round"]]);
  expect(kinds(merge(whole, PLAN))).toEqual(["a", "b"]);
  expect(merge(whole)).toMatchObject({ status: "succeeded", progress: PROGRESS });
  expect(kinds(merge(whole))).toEqual([]);
});

test("a step is no longer asked for once it is done, cancelled, or from before an extension", () => {
  const { name } = sliceOf(fresh, "a");
  const cancelled = ended(fresh, "cancelled");
  expect(findStep(run(fresh, "b", false), name)).toBeDefined();
  for (const record of [run(fresh, "a", false), cancelled, extended(cancelled, SPEC, PLAN)]) {
    expect(findStep(record, name)).toBeUndefined();
  }
});

test("running time counts overlapping steps once, and CPU time counts both", () => {
  const both = run(run(fresh, "a", false, cost(0.5)), "b", false, cost(0.25));
  expect(both).toMatchObject({ runningSeconds: 0.5, cpuSeconds: 0.75 });
  expect(run(both, "b", false, cost(0.25, 0.5)).runningSeconds).toBe(0.75);
});

test("interim merges come after a second, and less often when they are costly", () => {
  const due = run(fresh, "a", false, cost(1.5));
  expect(kinds(due)).toEqual(["interim", "a", "b"]);
  const after = merge(due, undefined, cost(0.1, 1.5));
  expect(after.status).not.toBe("succeeded");
  const isDue = (atSeconds, runningSeconds) =>
    kinds({ ...after, runningSeconds, lastMerge: { count: 1, atSeconds, tookSeconds: 0.25 } }).includes("interim");
  for (const [last, next] of [
    [1, 3.5],
    [10, 20],
    [50, 75],
  ]) {
    expect([isDue(last, next - 0.1), isDue(last, next)]).toEqual([false, true]);
  }
});

test("time runs out only once there is something to merge, and a finished round is judged first", () => {
  const late = { ...fresh, runningSeconds: 100 };
  expect(kinds(late)).toEqual(["a", "b"]);
  expect(kinds(run(late, "a", false))).toEqual(["timeout"]);
  expect(kinds(run(run(fresh, "a", true), "b", true, cost(100)))).toEqual(["round"]);
});

test("a slice is longer when saving is slow, and shorter near the time limit or after crashes", () => {
  const seconds = (record) => lengthOf(record, sliceOf(record, "a")).seconds;
  const begun = started(fresh, sliceOf(fresh, "a"));
  expect(seconds(begun)).toBe(1.5);
  expect(seconds(started(begun, sliceOf(fresh, "a")))).toBe(0.375);
  expect(seconds({ ...begun, runningSeconds: 99 })).toBe(0.5);
  expect(seconds(sliced(begun, sliceOf(begun, "a"), outcome(false, 0.5), cost(0.1)))).toBe(10);
  expect(run(begun, "a", false).starts).toEqual({});
});

test("a slice gives way to a new job once its own job is no longer new and its work is worth saving", () => {
  const least = (record) => lengthOf(record, sliceOf(record, "a")).leastSeconds;
  expect(least({ ...fresh, cpuSeconds: 0.25 })).toBe(0.75);
  expect(least(sliced(fresh, sliceOf(fresh, "a"), outcome(false, 0.01), cost(5)))).toBe(0.2);
});

test("new jobs go first and in order, and long ones take turns", () => {
  const priority = (cpuSeconds, sequence) => priorityOf({ ...fresh, cpuSeconds, sequence }, sliceOf(fresh, "a"));
  const order = [priority(0.9, 1), priority(0, 2), priority(2, 3), priority(60, 4)];
  expect(order).toEqual([...new Set(order)].sort((a, b) => a - b));
  expect(priority(600, 1)).toBeLessThanOrEqual(priority(60, 4));
  expect(priority(0, 2 ** 36)).toBeLessThan(priority(1, 1));
  expect(Number.isSafeInteger(priority(1e9, 1))).toBe(true);
});

test("under a short time limit, every task has its share", () => {
  const after = run(fresh, "a", false);
  expect(priorityOf(after, sliceOf(after, "b"))).toBeLessThan(priorityOf(after, sliceOf(after, "a")));
  expect([100, 0.4].map((maxSeconds) => lengthOfOpening({ ...fresh, maxSeconds }))).toEqual([0.3, 0.2]);
});

test("an opening leaves a job where its slices and merges would have", () => {
  const small = { ...fresh, opens: true };
  const open = (rest) => opened(small, stepsOf(small)[0], { plan: PLAN, isOver: false, rounds: 0, ...rest }, cost(0.1));
  expect(kinds(small)).toEqual(["opening"]);
  expect(kinds(open({ slots: { a: outcome(false) } }))).toEqual(["a", "b"]);
  expect(kinds(open({ slots: { a: outcome(true), b: outcome(true) } }))).toEqual(["round"]);
  const slots = { a: outcome(true), b: outcome(false) };
  const further = open({ rounds: 2, progress: PROGRESS, slots });
  expect([kinds(further), further.progress, further.lastMerge.count]).toEqual([["b"], PROGRESS, 2]);
  expect(open({ rounds: 1, isOver: true, slots }).status).toBe("succeeded");
  expect(kinds(extended(ended(small, "cancelled"), SPEC, PLAN))).toEqual(["opening"]);
});
