/** Writes one routine's arithmetic. Every value is a pair of doubles in a local, and equal values share one. */
import { CONSTANTS, parsedFormula } from "../language/compile.js";
import type { Tree } from "../language/syntax.js";
import { ALL_OPERATIONS } from "../tape/operations.js";
import { INSTRUCTIONS, moduleOf, type Routine } from "./binary-format.js";
import { APPROXIMATE, EXACT, PRIMITIVES } from "./lane-formulas.js";

const { get, set, call, integer, lane, loadIntoBoth, splat, replaceSecond } = INSTRUCTIONS;

/** Rough times in nanoseconds, from which work is budgeted without a look at the clock. */
const TIME = { instruction: 0.2, call: 25, tail: 400 };

/** A function of doubles that compiled code calls. */
interface Import {
  name: string;
  arity: number;
  value?: (...inputs: number[]) => number;
}

/** What a module's routines share. */
export abstract class Linker {
  protected readonly imports: Import[] = [];

  /** Where a constant is kept. */
  abstract addressOf(value: number): number;

  /** The number of the imported function that does an operation on single doubles, or that is `value`. */
  importOf(name: string, arity: number, value: Import["value"] = ALL_OPERATIONS.get(name)?.value): number {
    const known = this.imports.findIndex((each) => each.name === name);
    return known >= 0 ? known : this.imports.push({ name, arity, value }) - 1;
  }

  /** Gives the last of the routines. */
  link(routines: Routine[], memory: WebAssembly.Memory): (...integers: number[]) => number {
    const functions = this.imports.map(({ value }) => value);
    const arities = this.imports.map(({ arity }) => arity);
    const module = new WebAssembly.Module(moduleOf(arities, routines, memory.buffer instanceof SharedArrayBuffer));
    const env = { ...functions, memory } as unknown as WebAssembly.ModuleImports;
    return new WebAssembly.Instance(module, { env }).exports.run as () => number;
  }
}

export class RoutineWriter implements Routine {
  readonly code: number[] = [];
  pairs: number;
  nanoseconds: number = 0;
  private readonly known: Map<string, number> = new Map();
  private readonly negated: Map<number, number> = new Map();

  /** Outside a loop both halves of every pair are the same number. */
  constructor(
    private readonly linker: Linker,
    private readonly isLoop: boolean,
    readonly arity: number = 0,
    private readonly formulas: Record<string, string> = APPROXIMATE,
  ) {
    this.pairs = arity;
  }

  write(...instructions: number[][]): void {
    for (const bytes of instructions) for (const byte of bytes) this.code.push(byte);
    this.nanoseconds += TIME.instruction;
  }

  /** Keeps what the instructions leave on the stack, and returns its local. */
  keep(...instructions: number[][]): number {
    this.write(...instructions, set(++this.pairs));
    return this.pairs;
  }

  once(key: string, create: () => number): number {
    const local = this.known.get(key) ?? create();
    this.known.set(key, local);
    return local;
  }

  single(address: number): number {
    return this.once(`@${address}`, () => this.keep(integer(0), loadIntoBoth(address)));
  }

  constant(value: number): number {
    return this.single(this.linker.addressOf(value));
  }

  apply(name: string, ...inputs: number[]): number {
    // |−x| is |x|, so that a symmetric function's two tails share their work.
    if (name === "abs") inputs[0] = this.negated.get(inputs[0]) ?? inputs[0];
    return this.once(`${name}(${inputs})`, () => {
      if (name === "unary -") this.negated.set(this.pairs + 1, inputs[0]);
      const primitive = PRIMITIVES.get(name);
      if (primitive) return this.keep(...inputs.map(get), primitive);
      const formula = EXACT[name] ?? (this.isLoop ? this.formulas[name] : undefined);
      return formula ? this.expand(parsedFormula(formula), inputs) : this.callOut(name, inputs);
    });
  }

  /** xᵏ for a whole k of at least 1, by squaring. */
  power(x: number, k: number): number {
    if (k === 1) return x;
    const half = this.power(x, k >> 1);
    const even = this.apply("*", half, half);
    return k % 2 === 0 ? even : this.apply("*", even, x);
  }

  private expand(tree: Tree, inputs: number[]): number {
    if (tree.type === "number") return this.constant(tree.value);
    if (tree.type === "name") return inputs["abc".indexOf(tree.name)] ?? this.constant(CONSTANTS.get(tree.name) ?? 0);
    const [first] = tree.inputs;
    if (tree.name === "unary -" && first.type === "number") return this.constant(-first.value);
    return this.apply(tree.name, ...tree.inputs.map((input) => this.expand(input, inputs)));
  }

  private callOut(name: string, inputs: number[]): number {
    const index = this.linker.importOf(name, inputs.length);
    const onLane = (half: number): number[][] => [...inputs.flatMap((input) => [get(input), lane(half)]), call(index)];
    const isTail = name.startsWith("log_");
    this.nanoseconds += (this.isLoop ? 2 : 1) * (isTail ? TIME.tail : TIME.call);
    return this.keep(...onLane(0), splat, ...(this.isLoop ? [...onLane(1), replaceSecond] : []));
  }
}
