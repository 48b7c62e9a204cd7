/** A thread of `fitBatch`: it runs whole fits of one batch. */
import { workerData } from "piscina";
import type { Table } from "../../data/table.js";
import { limitsFrom } from "../../spec/limits.js";
import { decode } from "../../storage/bytes.js";
import { BatchSession, type Ended } from "./batch-session.js";
import type { Members } from "./members.js";

const { members, table } = decode<{ members: Members; table?: Table }>(workerData);
const session = new BatchSession(members, table, limitsFrom(process.env));

export default function run(index: number): Ended {
  return session.run(index, undefined, () => false) as Ended;
}
