/**
 * A scan works its body out row by row, and fills each of the body's holes with a result from another row: xᵣ = f(xᵣ₋₁, uᵣ).
 * Its adjoint is a scan in the other direction, x̄ᵣ = ȳᵣ + (∂xᵣ₊₁/∂xᵣ)ᵀ x̄ᵣ₊₁. Only what must wait for another row is in either.
 */
import { Body } from "./body.js";
import { adjointsOf } from "./reverse-mode.js";
import { type Axis, at, type Block, type Step, type Tape } from "./tape.js";

/** What fills a hole: one of the results, in row `from[row]`. That is -1 for none, which gives 0, and no two rows share one. */
export interface Carry {
  result: number;
  from: Int32Array;
}

interface Scanned {
  results: Step[];
  /** What each hole held. */
  carried: Step[];
}

const NANOSECONDS_PER_STEP = 2;

function inverseOf(from: Int32Array): Int32Array {
  const to = new Int32Array(from.length).fill(-1);
  for (let row = 0; row < from.length; row++) if (from[row] >= 0) to[from[row]] = row;
  return to;
}

/** Its output is the results end to end, and then a zero. */
export class Scan implements Block {
  readonly nanoseconds: number;
  /** For each hole and row, the place in the output that fills it. */
  readonly sources: Int32Array[];
  private readonly length: number;

  constructor(
    readonly body: Body,
    readonly rows: Axis,
    private readonly carries: Carry[],
    readonly isBackward: boolean = false,
  ) {
    this.length = body.results.length * rows.length + 1;
    this.nanoseconds = NANOSECONDS_PER_STEP * body.steps.length * rows.length;
    this.sources = carries.map(({ result, from }) =>
      from.map((row) => (row < 0 ? this.length - 1 : result * rows.length + row)),
    );
  }

  layOn(tape: Tape): Scanned {
    const step = tape.block(this, this.body.inputs, { description: "each result", length: this.length });
    return { results: this.resultsIn(step, tape), carried: this.carriedIn(step, tape) };
  }

  /** Compiled code has a loop of its own in place of this. */
  run(inputs: Float64Array[], output: Float64Array): void {
    const { body, rows, sources, isBackward } = this;
    const values = new Map<Step, number>();
    const read = (step: Step): number => values.get(step) ?? step.values[0];
    for (let done = 0; done < rows.length; done++) {
      const row = isBackward ? rows.length - 1 - done : done;
      for (const [k, hole] of body.holes.entries()) values.set(hole, output[sources[k][row]]);
      for (const [i, input] of body.inputs.entries()) values.set(input, at(inputs[i], row));
      for (const step of body.steps) values.set(step, step.operation?.value(...step.inputs.map(read)) as number);
      for (const [j, result] of body.results.entries()) output[j * rows.length + row] = read(result);
    }
  }

  adjoints(step: Step, adjoint: Step, tape: Tape): Step[] {
    const { body, rows, carries, isBackward } = this;
    const carried = this.carriedIn(step, tape);
    const { results, steps } = new Body(body.at(carried, body.inputs, tape), carried);
    const direct = this.resultsIn(adjoint, tape);
    const pulledBack = (inputs: Step[], ofHoles: Step[]): Step[] => {
      const whole = results.map((result, j): [Step, Step] => [
        result,
        tape.add([direct[j], ...ofHoles.filter((_, k) => carries[k].result === j)]),
      ]);
      return adjointsOf(inputs, steps, whole, tape);
    };
    const holes = carries.map(() => tape.input(rows));
    const reversed = carries.map(({ from }, k) => ({ result: k, from: inverseOf(from) }));
    const back = new Scan(new Body(pulledBack(carried, holes), holes), rows, reversed, !isBackward).layOn(tape);
    const moving = body.inputs.filter(({ isConstant }) => !isConstant);
    const found = pulledBack(moving, back.carried);
    return body.inputs.map((input) => found[moving.indexOf(input)] ?? tape.constant(0));
  }

  private resultsIn(output: Step, tape: Tape): Step[] {
    return this.body.results.map((_, j) => tape.slice(output, j * this.rows.length, this.rows));
  }

  private carriedIn(output: Step, tape: Tape): Step[] {
    return this.sources.map((indices) => tape.gather(output, { indices, axis: this.rows }));
  }
}
