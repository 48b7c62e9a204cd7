/** A fitted model's expressions on some rows, to be worked out under each of its stored draws. */
import type { Table } from "../../data/table.js";
import type { Statements } from "../../expression/language/statements.js";
import { type Step, Tape } from "../../expression/tape/tape.js";
import { Program } from "../../expression/wasm/program.js";
import type { Facts } from "./layout/context.js";
import { Environment } from "./layout/environment.js";
import { Likelihood } from "./layout/likelihood.js";
import { withNewLevels } from "./new-levels.js";

const MOST_NANOSECONDS = 2e9;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

interface Rows {
  table: Table;
  rows: Int32Array;
  /** Whether they are rows to predict, and any levels among them that were not fitted. */
  areNew?: boolean;
  newLevels?: Map<string, string[]>;
}

export class OnDraws {
  readonly environment: Environment;
  readonly likelihood: Likelihood;
  /** Spread evenly between 0 and 1 over the draws. */
  readonly pick: Step;

  constructor(statements: Statements, facts: Facts, { table, rows, areNew, newLevels }: Rows) {
    const environment = new Environment(statements, table, rows, new Tape(), facts, newLevels);
    if (areNew) environment.rowFaults = new Map();
    for (const name of Object.keys(statements.spec.parameters))
      environment.values.set(name, environment.tape.input(environment.elementsOf(name)));
    [this.environment, this.likelihood, this.pick] = [
      environment,
      new Likelihood(environment),
      environment.tape.input(),
    ];
  }
}

/** What some steps come to in each row, over the draws. A step that is the same in all rows is held once. */
export class ByDraw {
  private readonly starts: Map<Step, number> = new Map();
  private readonly program: Program;
  private readonly completed: (draw: Float64Array) => Float64Array;
  private readonly totals: Float64Array;
  private readonly outputs: Float64Array[] = [];
  count: number = 0;

  /** Unless it `keepsDraws`, it has only their means. */
  constructor(
    { environment, pick }: OnDraws,
    steps: Step[],
    private readonly keepsDraws: boolean = true,
  ) {
    let length = 0;
    for (const step of new Set(steps)) {
      this.starts.set(step, length);
      length += step.axis?.length ?? 1;
    }
    const result = environment.tape.concatenate([...this.starts.keys()].map((step) => ({ step, axis: step.axis })));
    this.completed = withNewLevels(environment);
    this.program = new Program([...environment.values.values(), pick], result);
    this.totals = new Float64Array(length);
  }

  /** How many draws can be afforded. */
  get affordable(): number {
    return Math.floor(MOST_NANOSECONDS / this.program.nanoseconds);
  }

  add(draws: Float64Array[]): this {
    const { totals, program } = this;
    const { input, output } = program;
    for (const parameters of draws) {
      input.set(this.completed(parameters));
      input[input.length - 1] = (++this.count * GOLDEN) % 1;
      program.run();
      for (let at = 0; at < output.length; at++) totals[at] += output[at];
      if (this.keepsDraws) this.outputs.push(output.slice());
    }
    return this;
  }

  mean(step: Step, row: number): number {
    return this.totals[this.placeOf(step, row)] / this.count;
  }

  column(step: Step, row: number, out: Float64Array = new Float64Array(this.count)): Float64Array {
    const at = this.placeOf(step, row);
    for (let draw = 0; draw < out.length; draw++) out[draw] = this.outputs[draw][at];
    return out;
  }

  private placeOf(step: Step, row: number): number {
    return (this.starts.get(step) as number) + (step.axis ? row : 0);
  }
}
