/** A thread of `fitOnThreads`: it runs slices of one problem. */

import { workerData } from "piscina";
import type { Table } from "../data/table.js";
import { decode } from "../storage/bytes.js";
import type { Problem } from "./problem.js";
import { pauseAfter, threadCpuSeconds } from "./run/clock.js";
import type { Task } from "./run/plan.js";
import type { SliceTime, TimedSlice } from "./run/rounds.js";
import { Session } from "./run/session.js";

const { problem, table } = decode<{ problem: Problem; table?: Table }>(workerData);
const session = new Session(problem, table);

export default function run(order: { task: Task; saved?: Uint8Array; time: SliceTime }): TimedSlice {
  const before = threadCpuSeconds();
  const slice = session.run(order.task, order.saved, pauseAfter(order.time.length), order.time.left);
  return { ...slice, cpu: threadCpuSeconds() - before };
}
