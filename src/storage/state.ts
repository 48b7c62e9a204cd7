/**
 * Saves and restores anything that keeps all it needs to continue under `state`: numbers, typed arrays, lists, and
 * other such objects. This one pair of functions checkpoints every sampler.
 *
 * Restoring is strict. The live object is the template, and what was saved must have its keys, types and lengths.
 */
import { damaged, decode, encode } from "./bytes.js";

export interface Stateful {
  readonly state: object;
  /** The keys, at any depth of `state`, of those typed arrays and lists of numbers whose length changes as it runs. */
  readonly resizable?: readonly string[];
  /** Called before restoring, to make room for parts that come and go. `saved` has the keys of `state`, and a list wherever that has one. */
  reshape?(saved: never): void;
  /** Called after restoring. It drops caches, and returns false if the parts do not agree with each other. */
  restored?(): boolean | undefined;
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
  const parts = Object.entries(value).filter(([, part]) => part !== undefined);
  return Object.fromEntries(parts.map(([key, part]) => [key, save(part)]));
}

/** As `save`, but the result does not change when the original runs on. */
export function copy(value: Stateful): Saved {
  return decode(encode(save(value)));
}

/** Throws a coded error that names the first part of `saved` that has the wrong shape. */
export function restore(target: Stateful, saved: Saved, path: string = "state"): void {
  checkOutline(target.state, saved, path);
  if (target.reshape) {
    const [parts, savedParts] = [target.state, saved] as Record<string, unknown>[];
    for (const key of keysOf(parts)) if (Array.isArray(parts[key])) checkOutline([], savedParts[key], `${path}.${key}`);
    target.reshape(saved as never);
  }
  restoreValue(target.state, saved, path, target.resizable ?? []);
  if (target.restored?.() === false) throw damaged(`the parts of ${path} do not agree`);
}

function kindOf(value: unknown): string {
  if (Array.isArray(value)) return "list";
  if (ArrayBuffer.isView(value)) return value.constructor.name;
  return value === null ? "null" : typeof value;
}

function keysOf(value: object): string[] {
  return Object.keys(value).filter((key) => (value as Record<string, unknown>)[key] !== undefined);
}

/** Checks the kind of value and, for an object, its keys. */
function checkOutline(current: unknown, saved: unknown, path: string): void {
  const kind = kindOf(current);
  if (kindOf(saved) !== kind) throw damaged(`${path} is ${kindOf(saved)} in place of ${kind}`);
  if (kind !== "object") return;
  const [wanted, found] = [keysOf(current as object), keysOf(saved as object)];
  const odd = wanted.find((key) => !found.includes(key)) ?? found.find((key) => !wanted.includes(key));
  if (odd !== undefined) throw damaged(`${path}.${odd} is ${wanted.includes(odd) ? "missing" : "unknown"}`);
}

/** Fills `current` in place where it can, since kernels hold the addresses of its arrays. */
function restoreValue(current: unknown, saved: Saved, path: string, resizable: readonly string[]): unknown {
  if (typeof current === "object" && current !== null && isStateful(current)) {
    restore(current, saved, path);
    return current;
  }
  checkOutline(current, saved, path);
  if (typeof saved !== "object" || saved === null) return saved;
  if (Array.isArray(saved) || ArrayBuffer.isView(saved)) {
    const { length } = current as unknown[];
    if (saved.length !== length && resizable.some((key) => path.endsWith(`.${key}`))) return resized(saved, path);
    if (saved.length !== length) throw damaged(`${path} has ${saved.length} entries in place of ${length}`);
  }
  if (ArrayBuffer.isView(saved)) {
    (current as TypedArray).set(saved);
    return current;
  }
  const parts = current as Record<string, unknown>;
  for (const [key, part] of Object.entries(saved))
    parts[key] = restoreValue(parts[key], part, `${path}.${key}`, resizable);
  return current;
}

function resized(saved: TypedArray | Saved[], path: string): TypedArray | Saved[] {
  if (Array.isArray(saved)) for (const [i, entry] of saved.entries()) checkOutline(0, entry, `${path}.${i}`);
  return saved.slice();
}
