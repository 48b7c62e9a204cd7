/** A blob's key, which says whose it is and in which era it was written. No key is ever written twice. */
import { newId } from "../redis/keys.js";

/** The record that may point to a blob. None points to that of a trial. */
export interface Holder {
  kind: "job" | "part" | "dataset" | "table" | "trial";
  id: string;
}

export function newBlobKey(home: string, era: number, { kind, id }: Holder): string {
  return `${home}/${id.slice(0, 2)}/${kind}.${id}.${era}.${newId()}`;
}

/** Undefined for a key of any other form. */
export function readBlobKey(key: string): (Holder & { era: number }) | undefined {
  const parts = /^\w+\/\w\w\/(job|part|dataset|table|trial)\.(\w+)\.(\d+)\.\w+$/.exec(key);
  return parts ? { kind: parts[1] as Holder["kind"], id: parts[2], era: Number(parts[3]) } : undefined;
}
