/** Works out a formula for one row in each of many draws. */
import { LRUCache } from "lru-cache";
import { Arena } from "../../math/kernels/arena.js";
import { expandOpen } from "../language/compile.js";
import { type Step, Tape } from "../tape/tape.js";
import { APPROXIMATE } from "../wasm/lane-formulas.js";
import { compileLoop, frontierOf, functionOf } from "./loop.js";

/**
 * `vectors` have a value for each draw, and `row` gives every other name of the formula. An answer that `isFleeting` may be
 * overwritten by the next call of any formula, which saves a copy.
 */
export type OverDraws = (
  vectors: Float64Array[],
  row?: Readonly<Record<string, number | undefined>>,
  isFleeting?: boolean,
) => Float64Array;

const DRAWS = { description: "each draw", length: 1 };
const SCRATCH = 32_768;
const compiled = new LRUCache<string, OverDraws>({ max: 200 });
let scratch: Float64Array | undefined;

function compileOverDraws(formula: string, names: string[]): OverDraws {
  const tape = new Tape();
  const [vectors, numbers] = [names.map(() => tape.input(DRAWS)), new Map<string, Step>()];
  const known = new Map(names.map((name, i) => [name, vectors[i]]));
  const result = expandOpen(formula, known, numbers, undefined, tape);
  const singles = frontierOf([result], ({ axis }) => !axis);
  const loop = compileLoop({ singles, read: [vectors], written: [[result]], formulas: APPROXIMATE });
  const [keys, given] = [[...numbers.keys()], new Float64Array(numbers.size)];
  const functions = singles.map((step) => functionOf(step, [...numbers.values()]));
  const most = 2 * Math.floor((SCRATCH - singles.length) / names.length / 2);

  return (values: Float64Array[], row: Parameters<OverDraws>[1] = {}, isFleeting: boolean = false): Float64Array => {
    scratch ??= new Arena().doubles(SCRATCH);
    const [{ length }, ofSingles] = [values[0], SCRATCH - singles.length];
    const isInPlace = isFleeting && length <= most;
    const out = isInPlace ? scratch.subarray(0, length) : new Float64Array(length);
    for (let i = 0; i < keys.length; i++) given[i] = row[keys[i]] ?? Number.NaN;
    for (let i = 0; i < functions.length; i++) scratch[ofSingles + i] = functions[i](given);
    for (let from = 0; from < out.length; from += most) {
      const count = Math.min(most, out.length - from);
      const height = count + (count % 2);
      for (let i = 0; i < names.length; i++) {
        scratch.set(count === out.length ? values[i] : values[i].subarray(from, from + count), i * height);
        scratch[(i + 1) * height - 1] = values[i][from + count - 1];
      }
      loop(8 * height, scratch.byteOffset + 8 * ofSingles, scratch.byteOffset, scratch.byteOffset);
      if (!isInPlace) out.set(scratch.subarray(0, count), from);
    }
    return out;
  };
}

/** `names` are those of the vectors. The formula is compiled when it is first used, and then kept. */
export function overDraws(formula: string, names: string[]): OverDraws {
  const key = `${names}: ${formula}`;
  let run: OverDraws | undefined;
  return (vectors: Float64Array[], row?: Parameters<OverDraws>[1], isFleeting?: boolean): Float64Array => {
    if (!run) {
      run = compiled.get(key) ?? compileOverDraws(formula, names);
      compiled.set(key, run);
    }
    return run(vectors, row, isFleeting);
  };
}
