/**
 * Saves and restores anything that keeps all it needs to continue under `state`: numbers, typed arrays, lists, and
 * other such objects. This one pair of functions checkpoints every sampler.
 */
import { decode, encode } from "./bytes.js";

export interface Stateful {
  readonly state: object;
  /** Makes room for a saved state, where sizes change as the object runs. */
  reshape?(saved: never): void;
}

type TypedArray = Float64Array | Int32Array | Uint8Array;
export type Saved = number | boolean | string | TypedArray | Saved[] | { [key: string]: Saved };

function isStateful(value: object): value is Stateful {
  return "state" in value;
}

/** The plain data of a state. Its typed arrays are the live ones, so encode or restore it before running on. */
export function save(value: unknown): Saved {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value as Saved;
  if (Array.isArray(value)) return value.map(save);
  if (isStateful(value)) return save(value.state);
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, save(part)]));
}

/** As `save`, but the result does not change when the original runs on. */
export function copy(value: Stateful): Saved {
  return decode(encode(save(value)));
}

export function restore(target: Stateful, saved: Saved): void {
  target.reshape?.(saved as never);
  restoreValue(target.state, saved);
}

/** Fills `current` in place where it has the saved shape, since kernels hold the addresses of its arrays. */
function restoreValue(current: unknown, saved: Saved): unknown {
  if (typeof current !== "object" || current === null) return saved;
  if (isStateful(current)) {
    restore(current, saved);
  } else if (ArrayBuffer.isView(saved)) {
    if ((current as TypedArray).length !== saved.length) return saved.slice();
    (current as TypedArray).set(saved);
  } else {
    const parts = current as Record<string, unknown>;
    if (Array.isArray(current)) current.length = (saved as Saved[]).length;
    for (const [key, part] of Object.entries(saved)) parts[key] = restoreValue(parts[key], part);
  }
  return current;
}
