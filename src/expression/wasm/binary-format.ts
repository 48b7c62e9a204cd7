/** As much of WebAssembly's binary format as compiled expressions need. */

const [I32, F64, V128] = [0x7f, 0x7c, 0x7b];

/** Unsigned LEB128. */
function unsigned(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...unsigned(value >>> 7)];
}

/** Signed LEB128, of a value that is not negative. */
function signed(value: number): number[] {
  return value < 64 ? [value] : [(value & 127) | 128, ...signed(value >>> 7)];
}

export const simd = (code: number): number[] => [0xfd, ...unsigned(code)];

/** Those that reach memory add `offset` to the address on the stack. */
export const INSTRUCTIONS = {
  get: (local: number): number[] => [0x20, ...unsigned(local)],
  set: (local: number): number[] => [0x21, ...unsigned(local)],
  call: (index: number): number[] => [0x10, ...unsigned(index)],
  integer: (value: number): number[] => [0x41, ...signed(value)],
  loadInteger: (offset: number): number[] => [0x28, 2, ...unsigned(offset)],
  loadDouble: [0x2b, 3, 0],
  storeDouble: (offset: number): number[] => [0x39, 3, ...unsigned(offset)],
  loadPair: (offset: number): number[] => [...simd(0x00), 3, ...unsigned(offset)],
  loadIntoBoth: (offset: number): number[] => [...simd(0x0a), 3, ...unsigned(offset)],
  storePair: (offset: number): number[] => [...simd(0x0b), 3, ...unsigned(offset)],
  splat: simd(0x14),
  lane: (lane: number): number[] => [...simd(0x21), lane],
  replaceSecond: [...simd(0x22), 1],
  addDoubles: [0xa0],
  addIntegers: [0x6a],
  subtractIntegers: [0x6b],
  multiplyIntegers: [0x6c],
  equalIntegers: [0x46],
  lessInteger: [0x49],
  shiftInteger: [0x74],
  loop: [0x03, 0x40],
  repeatIf: [0x0d, 0, 0x0b],
};

/** A function. Its locals are its arguments, one more integer, and then pairs of doubles. */
export interface Routine {
  /** How many integers it takes. If it takes any it returns a double, and otherwise nothing. */
  arity: number;
  pairs: number;
  code: number[];
}

const list = (items: number[][]): number[] => [...unsigned(items.length), ...items.flat()];
const text = (name: string): number[] => list([...Buffer.from(name)].map((byte) => [byte]));
const sized = (bytes: Uint8Array): Uint8Array => Buffer.concat([Uint8Array.from(unsigned(bytes.length)), bytes]);
const section = (id: number, bytes: ArrayLike<number>): Uint8Array =>
  Buffer.concat([Uint8Array.of(id), sized(Uint8Array.from(bytes))]);

/**
 * The module imports a memory and, as "0", "1" and so on, functions of up to four doubles. Its functions are numbered
 * with the imports first, and it exports its last routine, which alone may take arguments, as "run".
 */
export function moduleOf(arities: number[], routines: Routine[], isShared: boolean): Uint8Array<ArrayBuffer> {
  const type = (arity: number, of: number): number[] => [
    0x60,
    arity,
    ...Array(arity).fill(of),
    ...(arity ? [1, F64] : [0]),
  ];
  const types = [...[0, 1, 2, 3, 4].map((arity) => type(arity, F64)), type(routines[routines.length - 1].arity, I32)];
  const limits = isShared ? [3, 1, ...unsigned(65_536)] : [0, 1];
  const imports = arities.map((arity, i) => [...text("env"), ...text(String(i)), 0, arity]);
  const bodies = routines.map(({ pairs, code }) =>
    sized(Uint8Array.from([2, 1, I32, ...unsigned(pairs), V128].concat(code, 0x0b))),
  );
  return Buffer.concat([
    Uint8Array.of(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0),
    section(1, list(types)),
    section(2, list([...imports, [...text("env"), ...text("memory"), 2, ...limits]])),
    section(3, list(routines.map(({ arity }) => [arity > 0 ? 5 : 0]))),
    section(7, list([[...text("run"), 0, ...unsigned(arities.length + routines.length - 1)]])),
    section(10, Buffer.concat([Uint8Array.from(unsigned(bodies.length)), ...bodies])),
  ]);
}
