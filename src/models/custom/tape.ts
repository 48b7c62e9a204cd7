/**
 * The steps that compute a model's expressions. Equal steps are shared, constant ones are done once, and the rest are
 * redone only when a parameter that they depend on has moved.
 */
import { OPERATIONS, type Operation } from "./operations.js";

export class Step {
  /** When the newest parameter that this step has seen was set. */
  stamp: number = 0;

  constructor(
    readonly id: number,
    readonly values: Float64Array,
    /** Whether there is a value for each row. A table may have just one. */
    readonly isColumn: boolean,
    readonly isConstant: boolean,
    readonly operation?: Operation,
    /** Always three, with the first standing in for any that the operation does not take. */
    readonly inputs: Step[] = [],
  ) {}
}

/** A step, with all that must be done before it. */
export class Formula {
  private readonly steps: Step[];

  constructor(readonly result: Step) {
    const needed = new Set([result]);
    for (const step of needed) for (const input of step.inputs) needed.add(input);
    this.steps = [...needed].filter((step) => step.operation && !step.isConstant).sort((a, b) => a.id - b.id);
  }

  /** Brings the result up to date, and returns its first value. */
  evaluate(): number {
    const { steps } = this;
    for (let i = 0; i < steps.length; i++) {
      const step = steps[i];
      const { inputs } = step;
      const stamp = Math.max(inputs[0].stamp, inputs[1].stamp, inputs[2].stamp);
      if (stamp === step.stamp) continue;
      step.stamp = stamp;
      step.operation?.run(step.values, inputs[0].values, inputs[1].values, inputs[2].values);
    }
    return this.result.values[0];
  }
}

export class Tape {
  private readonly known: Map<string, Step> = new Map();
  private clock: number = 0;
  private cells: number = 0;

  /** `checkCells` hears how many values the tape is about to hold, and may refuse. */
  constructor(private readonly checkCells?: (cells: number) => void) {}

  constant(value: number): Step {
    const key = Object.is(value, -0) ? "-0" : String(value);
    return this.share(key, (id) => new Step(id, Float64Array.of(value), false, true));
  }

  column(name: string, read: () => Float64Array): Step {
    return this.share(`column ${name}`, (id) => new Step(id, read(), true, true));
  }

  parameter(name: string): Step {
    return this.share(`parameter ${name}`, (id) => new Step(id, Float64Array.of(Number.NaN), false, false));
  }

  set(parameter: Step, value: number): void {
    if (parameter.stamp > 0 && Object.is(parameter.values[0], value)) return;
    parameter.values[0] = value;
    parameter.stamp = ++this.clock;
  }

  apply(name: string, ...inputs: Step[]): Step {
    const [a, b = a, c = a] = inputs;
    if (name === "^" && b === this.constant(2)) return this.apply("*", a, a);
    const isAlwaysTrue = name === "ifelse" && a.isConstant && a.values.every(Boolean);
    if (isAlwaysTrue && (b.isColumn || !(a.isColumn || c.isColumn))) return b;

    return this.share(`${name}(${inputs.map(({ id }) => id)})`, (id) => {
      const operation = OPERATIONS.get(name) as Operation;
      const column = operation.reduces ? undefined : inputs.find((input) => input.isColumn);
      const length = column?.values.length ?? 1;
      this.cells += length;
      this.checkCells?.(this.cells);
      const isConstant = inputs.every((input) => input.isConstant);
      const step = new Step(id, new Float64Array(length), column !== undefined, isConstant, operation, [a, b, c]);
      if (isConstant) operation.run(step.values, a.values, b.values, c.values);
      return step;
    });
  }

  private share(key: string, create: (id: number) => Step): Step {
    const step = this.known.get(key) ?? create(this.known.size);
    this.known.set(key, step);
    return step;
  }
}
