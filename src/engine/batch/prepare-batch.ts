/** Checks a batch against its table, and reckons what it will store. */
import type { Table } from "../../data/table.js";
import { quantityCount } from "../../models/observation.js";
import type { BatchSpec } from "../../spec/batch.js";
import { TemperaError } from "../../spec/errors.js";
import type { Limits } from "../../spec/limits.js";
import { footprintOf } from "../run/footprint.js";
import { BatchSession } from "./batch-session.js";
import { type Members, membersOf } from "./members.js";

const MOST_TRIED = 3;
/** Of a result that is compressed, and its summary. */
const BYTES = { perFit: 6000, perQuantity: 40 };

/**
 * A fault of one fit is that fit's alone. A fault that the first, the middle and the last fit all have, in the same
 * words, is the batch's.
 */
export function prepareBatch(
  spec: BatchSpec,
  table: Table | undefined,
  limits: Limits,
): { members: Members; footprint: number } {
  const members = membersOf(spec, table, limits);
  const { length } = members.responses;
  const session = new BatchSession(members, table, limits);
  const faults: TemperaError[] = [];
  for (const index of new Set([0, length >> 1, length - 1])) {
    try {
      const problem = session.prepare(index);
      const perFit = BYTES.perFit + BYTES.perQuantity * quantityCount(problem.outline);
      return { members, footprint: length * perFit + footprintOf(problem) };
    } catch (error) {
      if (!(error instanceof TemperaError)) throw error;
      faults.push(error);
    }
  }
  // Variants may differ in just what is at fault, so they are refused only if each has been tried.
  const isCommon = faults.every(({ message }) => message === faults[0].message);
  if (isCommon && (!spec.variants || length <= MOST_TRIED)) throw faults[0];
  return { members, footprint: length * (BYTES.perFit + 2 * BYTES.perQuantity * (table?.columns.length ?? 0)) };
}
