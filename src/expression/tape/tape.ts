/** The steps that compute a model's expressions, as a graph. Equal steps are shared, and constant ones are done once. */
import { sum } from "../../math/statistics.js";
import { ALL_OPERATIONS, type Operation } from "./operations.js";

/** What a vector runs over: the rows, the values of a column, or 1 to a size. A step without one is a single number. */
export interface Axis {
  /** As a message says it, after "one value for". */
  readonly description: string;
  readonly length: number;
}

/** Where each value comes from in a gather, or is added to in a scatter. There is an index for each place on `axis`. */
export interface Indexing {
  readonly indices: Int32Array;
  readonly axis?: Axis;
}

export interface Part extends Indexing {
  readonly step: Step;
}

/** A function of whole vectors, such as a factorisation or a solver, which states its own derivative. */
export interface Block {
  /** Roughly what a run takes, and what the slowest can, if that is much more. */
  readonly nanoseconds: number;
  readonly mostNanoseconds?: number;
  run(inputs: Float64Array[], output: Float64Array): void;
  /** x̄ = (∂y/∂x)ᵀ ȳ for each input x of the block's step y. A block that no density needs has none. */
  adjoints?(step: Step, adjoint: Step, tape: Tape): Step[];
}

export class Step {
  /** When the newest input that this step has seen was set. */
  stamp: number = 0;
  readonly isConstant: boolean;
  private held: Float64Array | undefined;

  /** `name` is an operation's, or "constant", "input", "sum", "block", "gather" or "scatter". The last two have `indexings`. */
  constructor(
    readonly id: number,
    readonly name: string,
    readonly axis: Axis | undefined,
    readonly inputs: Step[] = [],
    readonly indexings: Indexing[] = [],
    readonly block: Block | undefined = undefined,
    readonly operation: Operation | undefined = ALL_OPERATIONS.get(name),
  ) {
    this.isConstant = name !== "input" && inputs.every((input) => input.isConstant);
  }

  /** Compiled code holds no column for a step, so there is one only once it is asked for. */
  get values(): Float64Array {
    this.held ??= new Float64Array(this.axis?.length ?? 1);
    return this.held;
  }

  /** Whether this is the single constant `value`. */
  is(value: number): boolean {
    return this.isConstant && !this.axis && this.values[0] === value;
  }

  /** Works its values out from those of its inputs. */
  run(): void {
    const { values, inputs, indexings, operation, block } = this;
    const a = inputs[0].values;
    if (block)
      block.run(
        inputs.map((input) => input.values),
        values,
      );
    else if (operation) {
      const [b, c] = [(inputs[1] ?? inputs[0]).values, (inputs[2] ?? inputs[0]).values];
      for (let i = 0; i < values.length; i++) values[i] = operation.value(at(a, i), at(b, i), at(c, i));
    } else if (this.name === "sum") values[0] = sum(a);
    else if (this.name === "gather") for (let i = 0; i < values.length; i++) values[i] = a[indexings[0].indices[i]];
    else {
      values.fill(0);
      indexings.forEach(({ indices }, part) => {
        for (let i = 0; i < indices.length; i++) values[indices[i]] += at(inputs[part].values, i);
      });
    }
  }
}

/** A single value stands for the same one at every place. */
export function at(values: Float64Array, place: number): number {
  return values[values.length > 1 ? place : 0];
}

/** The steps that are not constant among `results` and all that they need, each after its inputs. */
export function stepsBehind(...results: Step[]): Step[] {
  const needed = new Set(results);
  for (const step of needed) if (!step.isConstant) for (const input of step.inputs) needed.add(input);
  return [...needed].filter((step) => !step.isConstant).sort((a, b) => a.id - b.id);
}

/** Interprets a step, redoing only the parts whose inputs have moved. Sampling uses compiled code in its place. */
export class Formula {
  private readonly steps: Step[];

  constructor(readonly result: Step) {
    this.steps = stepsBehind(result).filter((step) => step.name !== "input");
  }

  evaluate(): Float64Array {
    for (const step of this.steps) {
      let stamp = 0;
      for (const input of step.inputs) stamp = Math.max(stamp, input.stamp);
      if (stamp === step.stamp) continue;
      step.stamp = stamp;
      step.run();
    }
    return this.result.values;
  }
}

export class Tape {
  /** The steps that a user wrote, as against those inside distributions and transforms. */
  readonly written: Set<Step> = new Set();
  /** May give a more exact step in place of an operation. */
  rewrite?: (name: string, inputs: Step[]) => Step | undefined;
  /** The longest that all its blocks can take. */
  mostNanoseconds: number = 0;
  private readonly known: Map<string, Step> = new Map();
  private readonly numbers: Map<object, number> = new Map();
  private readonly identities: Map<Axis, Indexing> = new Map();
  private count: number = 0;
  private clock: number = 0;
  private cells: number = 0;

  /** `checkSize` hears how many values and steps the tape is about to have, and may refuse. */
  constructor(public checkSize?: (cells: number, steps: number) => void) {}

  constant(value: number): Step {
    return this.share(Object.is(value, -0) ? "-0" : String(value), () => this.column([value], undefined));
  }

  column(values: ArrayLike<number>, axis: Axis | undefined): Step {
    const step = this.create("constant", axis);
    step.values.set(values);
    return step;
  }

  input(axis?: Axis): Step {
    return this.create("input", axis);
  }

  set(input: Step, values: ArrayLike<number>): void {
    for (let i = 0; i < values.length; i++) input.values[i] = values[i];
    input.stamp = ++this.clock;
  }

  /** The inputs that are vectors must have one axis. */
  apply(name: string, ...inputs: Step[]): Step {
    const [a, b, c] = inputs;
    const exact = this.rewrite?.(name, inputs);
    if (exact) return exact;
    if (name === "^" && b.is(2)) return this.apply("*", a, a);
    if (name === "*" && (a.is(1) || b.is(1))) return a.is(1) ? b : a;
    const isAlwaysTrue = name === "ifelse" && a.isConstant && a.values.every(Boolean);
    if (isAlwaysTrue && (b.axis || !(a.axis || c.axis))) return b;
    const axis = name === "sum" ? undefined : inputs.find((input) => input.axis)?.axis;
    return this.share(`${name}(${inputs.map(({ id }) => id)})`, () => this.create(name, axis, inputs));
  }

  /** The sum of any number of steps. */
  add(steps: Step[]): Step {
    if (steps.length <= 1) return steps[0] ?? this.constant(0);
    const half = steps.length >> 1;
    return this.apply("+", this.add(steps.slice(0, half)), this.add(steps.slice(half)));
  }

  /** result[i] = source[indices[i]] */
  gather(source: Step, indexing: Indexing): Step {
    const { indices, axis } = indexing;
    if (!source.axis || indices === this.identity(source.axis).indices) return source;
    if (source.name === "gather") {
      const [inner] = source.indexings;
      const through = (): Step =>
        this.gather(source.inputs[0], { axis, indices: indices.map((i) => inner.indices[i]) });
      return this.share(`${source.id}[#${this.numberOf(indices)}]`, through);
    }
    const stored = this.store(source, source.axis);
    const key = `${stored.id}[${axis ? `#${this.numberOf(indices)}` : indices[0]}]`;
    return this.share(key, () => this.create("gather", axis, [stored], [indexing]));
  }

  element(source: Step, index: number): Step {
    return this.gather(source, { indices: Int32Array.of(index) });
  }

  /** As many values as `axis` has places, from `first` on. */
  slice(source: Step, first: number, axis: Axis | undefined): Step {
    return this.gather(source, { axis, indices: new Int32Array(axis?.length ?? 1).map((_, i) => first + i) });
  }

  block(block: Block, inputs: Step[], axis: Axis | undefined): Step {
    const stored = inputs.map((input) => this.store(input, input.axis));
    this.mostNanoseconds += block.mostNanoseconds ?? block.nanoseconds;
    return this.create("block", axis, stored, [], block);
  }

  /** result[k] = Σ step[i], over every part and every i with indices[i] = k */
  scatter(parts: Part[], axis: Axis): Step {
    const steps = parts.map(({ step }) => step);
    return this.create("scatter", axis, steps, parts);
  }

  /** The steps end to end. A piece's `axis` says how far it reaches, since its step may be a single number. */
  concatenate(pieces: { step: Step; axis?: Axis }[], whole?: Axis): Step {
    let length = 0;
    const parts = pieces.map(({ step, axis }) => ({
      step,
      axis,
      indices: Int32Array.from({ length: axis?.length ?? 1 }, () => length++),
    }));
    return this.scatter(parts, whole ?? { description: "each result", length });
  }

  /** A vector that can be read at any place, and not only as a loop passes by. A single number is repeated. */
  store(step: Step, axis: Axis | undefined): Step {
    if (!axis || (step.axis && !step.operation && step.name !== "gather")) return step;
    const identity = this.identity(axis);
    const key = `stored ${step.id} #${this.numberOf(identity.indices)}`;
    return this.share(key, () => this.scatter([{ step, ...identity }], axis));
  }

  private identity(axis: Axis): Indexing {
    const indexing = this.identities.get(axis) ?? { axis, indices: new Int32Array(axis.length).map((_, i) => i) };
    this.identities.set(axis, indexing);
    return indexing;
  }

  private numberOf(indices: Int32Array): number {
    if (!this.numbers.has(indices)) this.numbers.set(indices, this.numbers.size);
    return this.numbers.get(indices) as number;
  }

  private create(
    name: string,
    axis: Axis | undefined,
    inputs: Step[] = [],
    indexings: Indexing[] = [],
    block?: Block,
  ): Step {
    if (inputs.length > 0) this.cells += axis?.length ?? 1;
    this.checkSize?.(this.cells, this.count);
    const step = new Step(this.count++, name, axis, inputs, indexings, block);
    if (step.isConstant && inputs.length > 0) step.run();
    return step;
  }

  private share(key: string, create: () => Step): Step {
    const step = this.known.get(key) ?? create();
    this.known.set(key, step);
    return step;
  }
}
