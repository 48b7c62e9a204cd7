/**
 * The binary form of everything that is stored: tables, prepared jobs and checkpoints. Unlike JSON, it keeps typed
 * arrays, NaN and infinities, and it reads arrays in place.
 *
 * Layout, little-endian: "TMPR"; the format version and the header's length as 32-bit integers; the header, which is
 * JSON with `{"$": kind, ...}` standing for what JSON cannot hold; then each array, at a multiple of 8 bytes.
 */
import { TemperaError } from "../spec/errors.js";
import { denseOf, type Sparse, sparseOf } from "./sparse.js";

/** Formats 3 and 4 only add to format 2. Each has its own number so that an older release refuses what it would misread. */
export const FORMAT_VERSION = 4;

const MARK = "TMPR";
const HEADER_START = 12;
const ARRAYS = { f64: Float64Array, i32: Int32Array, u8: Uint8Array };

type Placeholder =
  | { $: "number"; text: string }
  | { $: "sparse"; parts: unknown }
  | { $: keyof typeof ARRAYS; at: number; length: number };

const aligned = (offset: number): number => Math.ceil(offset / 8) * 8;

/** What is encoded as an array that is zero but for these entries. */
export function asSparseArray(parts: Sparse): unknown {
  return { $: "sparse", parts };
}

/** With `dropsZeros`, arrays that are mostly zero take less room, but cannot be read in place. */
export function encode(value: unknown, { dropsZeros = false }: { dropsZeros?: boolean } = {}): Uint8Array {
  const arrays: { at: number; bytes: Uint8Array }[] = [];
  let size = 0;
  const text = JSON.stringify(value, (_, part: unknown): unknown => {
    if (typeof part === "number" && Object.is(part, -0)) return { $: "number", text: "-0" };
    if (typeof part === "number" && !Number.isFinite(part)) return { $: "number", text: String(part) };
    if (!ArrayBuffer.isView(part)) return part;
    const parts = dropsZeros && part instanceof Float64Array && sparseOf(part);
    if (parts) return asSparseArray(parts);
    const kind = part instanceof Float64Array ? "f64" : part instanceof Int32Array ? "i32" : "u8";
    const at = size;
    arrays.push({ at, bytes: new Uint8Array(part.buffer, part.byteOffset, part.byteLength) });
    size = aligned(at + part.byteLength);
    return { $: kind, at, length: part.byteLength / ARRAYS[kind].BYTES_PER_ELEMENT };
  });
  const header = Buffer.from(text);
  const start = aligned(HEADER_START + header.length);
  const out = Buffer.alloc(start + size);
  out.write(MARK);
  out.writeUInt32LE(FORMAT_VERSION, 4);
  out.writeUInt32LE(header.length, 8);
  out.set(header, HEADER_START);
  for (const { at, bytes } of arrays) out.set(bytes, start + at);
  return new Uint8Array(out.buffer, out.byteOffset, out.length);
}

/**
 * The value's arrays are views of `stored`, unless that is not aligned. If the array at the path `staysSparse` was stored
 * without its zeros, it is given as a `Sparse`.
 */
export function decode<T>(stored: Uint8Array, staysSparse: readonly string[] = []): T {
  const bytes = stored.byteOffset % 8 === 0 ? stored : new Uint8Array(stored);
  const view = asBuffer(bytes);
  if (view.length < HEADER_START || view.toString("latin1", 0, 4) !== MARK) throw damaged();
  checkFormat(view.readUInt32LE(4));
  const headerEnd = HEADER_START + view.readUInt32LE(8);
  if (aligned(headerEnd) > view.length) throw damaged();

  const revive = (part: unknown): unknown => {
    if (typeof part !== "object" || part === null) return part;
    if (!("$" in part) || typeof part.$ !== "string") {
      const parts = part as Record<string, unknown>;
      for (const key of Object.keys(parts)) if (typeof parts[key] === "object") parts[key] = revive(parts[key]);
      return part;
    }
    const placeholder = part as Placeholder;
    if (placeholder.$ === "number") return Number(placeholder.text);
    if (placeholder.$ === "sparse") {
      const dense = denseOf(revive(placeholder.parts) as Sparse);
      if (!dense) throw damaged();
      return dense;
    }
    const Kind = ARRAYS[placeholder.$];
    const start = aligned(headerEnd) + placeholder.at;
    if (start + placeholder.length * Kind.BYTES_PER_ELEMENT > view.length) throw damaged();
    return new Kind(bytes.buffer as ArrayBuffer, bytes.byteOffset + start, placeholder.length);
  };
  const header = JSON.parse(view.toString("utf8", HEADER_START, headerEnd));
  const holder = staysSparse.slice(0, -1).reduce((part, key) => part?.[key], header);
  for (const key of staysSparse.slice(-1)) if (holder?.[key]?.$ === "sparse") holder[key] = holder[key].parts;
  return revive(header) as T;
}

/** The memory that a record takes once it is decoded, with the zeros that `decode` puts back. */
export function decodedBytes(stored: Uint8Array, staysSparse: readonly string[] = []): number {
  const view = asBuffer(stored);
  const header = view.toString("utf8", HEADER_START, HEADER_START + view.readUInt32LE(8));
  const arrays = [...header.matchAll(/(?:"(\w+)":)?\{"\$":"sparse","parts":\{"length":(\d+)/g)];
  const lengths = arrays.filter(([, key = ""]) => key !== staysSparse.at(-1)).map((match) => Number(match[2]));
  return lengths.reduce((bytes, length) => bytes + Float64Array.BYTES_PER_ELEMENT * length, stored.length);
}

export function checkFormat(version: number): void {
  if (version > FORMAT_VERSION) {
    throw new TemperaError("newer_format", `This record has format ${version}, from a later release. Upgrade Tempera.`);
  }
}

/** The format in which a record that decodes was stored. */
export function formatOf(stored: Uint8Array): number {
  return new DataView(stored.buffer, stored.byteOffset).getUint32(MARK.length, true);
}

export function damaged(cause: string = "it is cut short, or is not Tempera's"): TemperaError {
  return new TemperaError("internal_error", `A stored record is damaged: ${cause}.`);
}

/** The same memory, not a copy. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A copy that serves every thread. */
export function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}
