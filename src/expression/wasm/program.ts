/**
 * Compiles a tape to WebAssembly, with each pass over the rows fused into one loop on two rows at a time. The code comes
 * from the tape's steps alone: of a user's text, only its numbers reach it, and those as data.
 */
import { TemperaError } from "../../spec/errors.js";
import { Scan } from "../tape/scan.js";
import { type Block, Step, stepsBehind } from "../tape/tape.js";
import { INSTRUCTIONS } from "./binary-format.js";
import { Linker, RoutineWriter } from "./routine-writer.js";
import { isSink, type Pass, type Sink, scheduleOf } from "./schedule.js";

const { get, set, call, integer, lane, loadPair, loadInteger, loadIntoBoth, loadDouble, storeDouble } = INSTRUCTIONS;
const { storePair, replaceSecond, addDoubles, addIntegers, equalIntegers, lessInteger, shiftInteger } = INSTRUCTIONS;

/** The local that holds how many bytes along its axis a loop is. */
const PLACE = 0;
/** WebAssembly allows a function 50,000 locals. */
const MOST_LOCALS = 49_000;
const LARGEST_WHOLE_POWER = 16;
/** How much longer arithmetic takes when each row must wait for the one before. */
const WAITING = 2;
const PAGE = 65_536;

const lengthOf = ({ axis }: Step): number => axis?.length ?? 1;
const isRun = (indices: Int32Array): boolean =>
  indices.length > 0 && indices.every((index, i) => index === indices[0] + i);

class Compiler extends Linker {
  readonly routines: RoutineWriter[] = [];
  /** What memory holds at the start, by address. */
  readonly contents: Map<number, Float64Array | Int32Array> = new Map();
  /** Each block that is called, and then the values of its inputs and its own, once there is a memory. */
  readonly blocks: Map<Step, { inputs: Float64Array[]; output: Float64Array } | undefined> = new Map();
  /** Memory starts with the inputs, end to end. */
  size: number = 0;
  nanoseconds: number = 0;
  private readonly addresses: Map<Step | string, number> = new Map();

  constructor(inputs: Step[], result: Step) {
    super();
    for (const input of inputs) {
      this.addresses.set(input, this.size);
      this.size += 8 * lengthOf(input);
    }
    this.reserve(1);
    const calls = new RoutineWriter(this, false);
    for (const step of stepsBehind(result)) if (step.name === "scatter") this.clear(step, calls);
    for (const each of scheduleOf(result)) {
      if (!(each instanceof Step)) this.compile(each);
      else if (each.block instanceof Scan) this.scan(each, each.block);
      else this.callBlock(each, each.block as Block);
    }
    for (let i = 0; i < this.routines.length; i++) calls.write(call(this.imports.length + i));
    this.routines.push(calls);
  }

  addressOf(value: number): number {
    return this.place(Object.is(value, -0) ? "-0" : String(value), 1, () => Float64Array.of(value));
  }

  home(step: Step): number {
    return this.place(step, lengthOf(step), step.isConstant ? (): Float64Array => step.values : undefined);
  }

  /** Every array has a spare place after it, for the second half of a last pair to read or write. */
  private reserve(length: number): number {
    const address = 16 * Math.ceil(this.size / 16);
    this.size = address + 8 * (length + 1);
    return address;
  }

  private place(key: Step | string, length: number, fill?: () => Float64Array | Int32Array): number {
    const known = this.addresses.get(key);
    if (known !== undefined) return known;
    const address = this.reserve(length);
    this.addresses.set(key, address);
    if (fill) this.contents.set(address, fill());
    return address;
  }

  /** A table of the addresses of a vector's values at `indices`, 8 bytes apart, and last that of its spare place. */
  private table(vector: Step, indices: Int32Array): number {
    const [home, address] = [this.home(vector), this.reserve(indices.length)];
    const entries = new Int32Array(2 * indices.length + 2);
    for (let i = 0; i <= indices.length; i++) entries[2 * i] = home + 8 * (indices[i] ?? lengthOf(vector));
    this.contents.set(address, entries);
    return address;
  }

  private repeat(writer: RoutineWriter, length: number, body: () => void): void {
    const before = writer.nanoseconds;
    writer.write(integer(0), set(PLACE), INSTRUCTIONS.loop);
    body();
    writer.write(get(PLACE), integer(16), addIntegers, set(PLACE));
    writer.write(get(PLACE), integer(8 * length), lessInteger, INSTRUCTIONS.repeatIf);
    this.nanoseconds += (writer.nanoseconds - before) * Math.ceil(length / 2);
  }

  private clear(step: Step, writer: RoutineWriter): void {
    const zero = writer.constant(0);
    this.repeat(writer, lengthOf(step), () => writer.write(get(PLACE), get(zero), storePair(this.home(step))));
  }

  private compile({ axis, singles, sinks }: Pass): void {
    const writer = new RoutineWriter(this, axis !== undefined);
    const locals = new Map<Step, number>();
    const localOf = (step: Step): number => locals.get(step) ?? this.load(step, writer);
    if (axis) this.loop(axis.length, sinks, writer, locals, localOf);
    for (const step of singles) {
      locals.set(step, this.compute(step, writer, localOf));
      writer.write(integer(0), get(localOf(step)), lane(0), storeDouble(this.home(step)));
    }
    for (const { step, part } of axis ? [] : sinks) {
      const address = integer(this.home(step) + 8 * step.indexings[part].indices[0]);
      this.addTo([address], localOf(step.inputs[part]), 0, writer);
    }
    this.finish(writer);
  }

  /** One row at a time, with both halves of a pair the same. */
  private scan(step: Step, { body, rows, sources, isBackward }: Scan): void {
    const writer = new RoutineWriter(this, true);
    const locals = new Map<Step, number>();
    const localOf = (each: Step): number => locals.get(each) ?? this.load(each, writer);
    const move = [get(PLACE), integer(8), isBackward ? INSTRUCTIONS.subtractIntegers : addIntegers, set(PLACE)];
    writer.write(integer(isBackward ? 8 * rows.length : 0), set(PLACE), INSTRUCTIONS.loop, ...(isBackward ? move : []));
    body.holes.forEach((hole, k) => {
      locals.set(hole, writer.keep(get(PLACE), loadInteger(this.table(step, sources[k])), loadIntoBoth(0)));
    });
    step.inputs.forEach((input, i) => {
      locals.set(body.inputs[i], writer.keep(input.axis ? get(PLACE) : integer(0), loadIntoBoth(this.home(input))));
    });
    for (const each of body.steps) locals.set(each, this.compute(each, writer, localOf));
    body.results.forEach((result, j) => {
      writer.write(get(PLACE), get(localOf(result)), lane(0), storeDouble(this.home(step) + 8 * j * rows.length));
    });
    if (isBackward) writer.write(get(PLACE), INSTRUCTIONS.repeatIf);
    else writer.write(...move, get(PLACE), integer(8 * rows.length), lessInteger, INSTRUCTIONS.repeatIf);
    writer.nanoseconds *= WAITING * rows.length;
    this.finish(writer);
  }

  private callBlock(step: Step, block: Block): void {
    const writer = new RoutineWriter(this, false);
    for (const each of [step, ...step.inputs]) this.home(each);
    this.blocks.set(step, undefined);
    const run = (): number => {
      const values = this.blocks.get(step);
      if (values) block.run(values.inputs, values.output);
      return 0;
    };
    writer.write(call(this.importOf(`block ${step.id}`, 0, run)));
    writer.nanoseconds += block.nanoseconds;
    this.finish(writer);
  }

  private finish(writer: RoutineWriter): void {
    if (writer.pairs > MOST_LOCALS) {
      throw new TemperaError("limit_exceeded", "The model takes too many operations for each row. Shorten it.");
    }
    this.nanoseconds += writer.nanoseconds;
    this.routines.push(writer);
  }

  private loop(
    length: number,
    sinks: Sink[],
    writer: RoutineWriter,
    locals: Map<Step, number>,
    localOf: (step: Step) => number,
  ): void {
    const totals = new Map(sinks.filter(({ step }) => step.name === "sum").map(({ step }) => [step, ++writer.pairs]));
    this.repeat(writer, length, () => {
      for (const { step, part } of sinks) {
        for (const vector of vectorsBehind(step.inputs[part], locals)) {
          locals.set(vector, this.compute(vector, writer, localOf));
        }
        const [value, sum] = [localOf(step.inputs[part]), totals.get(step)];
        const indices = step.indexings[part]?.indices;
        if (indices && !isRun(indices)) {
          const table = this.table(step, indices);
          for (const half of [0, 1]) this.addTo([get(PLACE), loadInteger(table + 8 * half)], value, half, writer);
          continue;
        }
        const term = length % 2 === 0 ? value : writer.apply("and", value, this.mask(length, writer));
        if (sum !== undefined) writer.write(get(writer.apply("+", sum, term)), set(sum));
        else {
          const address = this.home(step) + 8 * indices[0];
          const earlier = writer.keep(get(PLACE), loadPair(address));
          writer.write(get(PLACE), get(writer.apply("+", earlier, term)), storePair(address));
        }
      }
    });
    for (const [step, sum] of totals) {
      writer.write(integer(0), get(sum), lane(0), get(sum), lane(1), addDoubles, storeDouble(this.home(step)));
    }
  }

  /** All ones, but for the second half of the last pair on an axis of odd length. */
  private mask(length: number, writer: RoutineWriter): number {
    const masks = this.place("masks", 4, () => Int32Array.of(-1, -1, -1, -1, -1, -1, 0, 0));
    const isLast = [get(PLACE), integer(8 * (length - 1)), equalIntegers];
    return writer.once("mask", () => writer.keep(...isLast, integer(4), shiftInteger, loadPair(masks)));
  }

  private addTo(address: number[][], value: number, half: number, writer: RoutineWriter): void {
    writer.write(...address, ...address, loadDouble, get(value), lane(half), addDoubles, storeDouble(0));
    writer.nanoseconds += 1;
  }

  private load(step: Step, writer: RoutineWriter): number {
    const home = this.home(step);
    return step.axis ? writer.once(`@@${home}`, () => writer.keep(get(PLACE), loadPair(home))) : writer.single(home);
  }

  private compute(step: Step, writer: RoutineWriter, localOf: (step: Step) => number): number {
    const { name, inputs, indexings, axis } = step;
    const [a, b] = inputs;
    if (name === "gather") {
      if (!axis) return writer.single(this.home(a) + 8 * indexings[0].indices[0]);
      if (isRun(indexings[0].indices))
        return writer.keep(get(PLACE), loadPair(this.home(a) + 8 * indexings[0].indices[0]));
      const table = this.table(a, indexings[0].indices);
      const [first, second] = [0, 8].map((offset) => [get(PLACE), loadInteger(table + offset)]);
      return writer.keep(...first, loadIntoBoth(0), ...second, loadDouble, replaceSecond);
    }
    if (name !== "^" && name !== "pow") return writer.apply(name, ...inputs.map(localOf));
    const k = b.isConstant && !b.axis ? b.values[0] : 0;
    const isWhole = Number.isInteger(k) && k >= 1 && k <= LARGEST_WHOLE_POWER;
    return isWhole ? writer.power(localOf(a), k) : writer.apply("^", localOf(a), localOf(b));
  }
}

/** The vectors that a loop has yet to work out on the way to `result`. It reads all else from memory. */
function vectorsBehind(result: Step, done: Map<Step, number>): Step[] {
  const isDue = (step: Step): boolean =>
    step.axis !== undefined && !step.isConstant && step.name !== "input" && !isSink(step) && !done.has(step);
  const due = new Set([result].filter(isDue));
  for (const step of due) for (const input of step.inputs) if (isDue(input)) due.add(input);
  return [...due].sort((a, b) => a.id - b.id);
}

export class Program {
  /** The inputs' values, end to end. */
  readonly input: Float64Array;
  readonly output: Float64Array;
  /** Works out `output` from `input`. */
  readonly run: () => void;
  /** Roughly what a run takes. */
  readonly nanoseconds: number;

  /** `result` is a concatenation. */
  constructor(inputs: Step[], result: Step) {
    const compiler = new Compiler(inputs, result);
    const outputAddress = compiler.home(result);
    const { routines, contents, blocks, size } = compiler;
    const memory = new WebAssembly.Memory({ initial: Math.ceil(size / PAGE) });
    for (const [address, values] of contents) {
      const View = values instanceof Int32Array ? Int32Array : Float64Array;
      new View(memory.buffer, address, values.length).set(values);
    }
    const valuesOf = (step: Step): Float64Array => new Float64Array(memory.buffer, compiler.home(step), lengthOf(step));
    for (const step of blocks.keys()) blocks.set(step, { inputs: step.inputs.map(valuesOf), output: valuesOf(step) });
    this.run = compiler.link(routines, memory);
    const inputLength = inputs.reduce((length, input) => length + lengthOf(input), 0);
    this.input = new Float64Array(memory.buffer, 0, inputLength);
    this.output = new Float64Array(memory.buffer, outputAddress, lengthOf(result));
    this.nanoseconds = compiler.nanoseconds;
  }
}
