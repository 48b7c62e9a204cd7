/**
 * Compiles steps to one loop over arrays in the kernels' memory. Unlike a `Program` it holds no data and no length, so
 * one compilation serves every table.
 */
import { Arena } from "../../math/kernels/arena.js";
import type { Address } from "../../math/kernels/kernels.js";
import { memory } from "../../math/kernels/memory.js";
import { type Step, stepsBehind } from "../tape/tape.js";
import { INSTRUCTIONS } from "../wasm/binary-format.js";
import { Linker, RoutineWriter } from "../wasm/routine-writer.js";

const { get, set, integer, lane, loadPair, loadIntoBoth, storePair, addIntegers, multiplyIntegers } = INSTRUCTIONS;

/** A block is an array that holds one vector after another, each `bytes` long: a positive multiple of 16. */
export type Loop = (bytes: number, singles: Address, ...blocks: Address[]) => number;

export interface LoopPlan {
  /** The single numbers that it reads, side by side. */
  singles: Step[];
  /** The blocks that it reads, and then those that it writes. */
  read: Step[][];
  written: Step[][];
  /** It returns the sum of this. */
  summed?: Step;
  /** The lanes' formulas. */
  formulas: Record<string, string>;
}

/** The constants of the lanes' formulas, which are a fixed few, are kept once for the thread. */
const MOST_CONSTANTS = 512;
const places = new Map<number, number>();
let constants: Float64Array | undefined;

class SharedConstants extends Linker {
  addressOf(value: number): number {
    constants ??= new Arena().doubles(MOST_CONSTANTS);
    const place = places.get(value) ?? places.size;
    places.set(value, place);
    constants[place] = value;
    return constants.byteOffset + 8 * place;
  }
}

export function compileLoop({ singles, read, written, summed, formulas }: LoopPlan): Loop {
  const [BYTES, SINGLES, FIRST_BLOCK] = [0, 1, 2];
  const PLACE = FIRST_BLOCK + read.length + written.length;
  const linker = new SharedConstants();
  const writer = new RoutineWriter(linker, true, PLACE, formulas);
  const address = (block: number, vector: number): number[][] => [
    ...[get(FIRST_BLOCK + block), get(PLACE), addIntegers],
    ...(vector > 0 ? [get(BYTES), integer(vector), multiplyIntegers, addIntegers] : []),
  ];
  const localOf = (step: Step): number =>
    writer.once(`step ${step.id}`, () => {
      if (singles.includes(step)) return writer.keep(get(SINGLES), loadIntoBoth(8 * singles.indexOf(step)));
      const block = read.findIndex((vectors) => vectors.includes(step));
      if (block >= 0) return writer.keep(...address(block, read[block].indexOf(step)), loadPair(0));
      return writer.apply(step.name, ...step.inputs.map(localOf));
    });

  const sum = ++writer.pairs;
  writer.write(INSTRUCTIONS.loop);
  if (summed) writer.write(get(writer.apply("+", sum, localOf(summed))), set(sum));
  // All is read before anything is written, so a block may be both.
  for (const [block, locals] of written.map((vectors) => vectors.map(localOf)).entries()) {
    for (const [i, local] of locals.entries())
      writer.write(...address(read.length + block, i), get(local), storePair(0));
  }
  writer.write(get(PLACE), integer(16), addIntegers, set(PLACE));
  writer.write(get(PLACE), get(BYTES), INSTRUCTIONS.lessInteger, INSTRUCTIONS.repeatIf);
  writer.write(get(sum), lane(0), get(sum), lane(1), INSTRUCTIONS.addDoubles);
  return linker.link([writer], memory);
}

export function dependsOn(step: Step, inputs: Step[]): boolean {
  return stepsBehind(step).some((each) => inputs.includes(each));
}

/** The last steps on the way to `results` that are `isOutside` the loop: those that it has to be given. */
export function frontierOf(results: Step[], isOutside: (step: Step) => boolean): Step[] {
  const reached = new Set(results);
  for (const step of reached) if (!isOutside(step)) for (const input of step.inputs) reached.add(input);
  return [...reached].filter(isOutside);
}

/** Interprets a step at one place, given the values of `inputs`. It is for what is done outside the loop. */
export function functionOf(step: Step, inputs: Step[]): (values: Float64Array) => number {
  const [place, { operation }] = [inputs.indexOf(step), step];
  if (place >= 0) return (values: Float64Array): number => values[place];
  if (step.isConstant || !operation) {
    const [constant] = step.values;
    return (): number => constant;
  }
  const [{ value }, functions] = [operation, step.inputs.map((input) => functionOf(input, inputs))];
  const [a, b] = functions;
  if (functions.length === 1) return (values: Float64Array): number => value(a(values));
  if (functions.length === 2) return (values: Float64Array): number => value(a(values), b(values));
  return (values: Float64Array): number => value(...functions.map((each) => each(values)));
}
