/**
 * Solves x′ = f(x, t) at each row's time, with steps that keep their error within bounds. A series begins with an explicit
 * method, and turns to an implicit one once it proves stiff. The gradient is that of the steps as they were taken.
 */
import { spend } from "../../../math/deadline.js";
import { sum } from "../../../math/statistics.js";
import type { Body } from "../../tape/body.js";
import { type Axis, at, type Block, type Step, stepsBehind, type Tape } from "../../tape/tape.js";
import { dormandPrince } from "./dormand-prince.js";
import { Stepper } from "./method.js";
import { rosenbrock } from "./rosenbrock.js";

/** One series: when it starts, and its rows in order. */
export interface Course {
  from: number;
  rows: Int32Array;
}

/** Of each step, so as to leave the solution good to 10⁻⁶. The error is underestimated where a rate has a jump or a corner. */
const TOLERANCE = { smooth: 1e-7, rough: 1e-9 };
const CORNERS = ["abs", "min", "max"];
/**
 * A state that is smaller than this share of both its start and the largest state is held only to that size. Rounding
 * error can keep one that has all but died out from settling, so after `steps` the share is of the largest value so far.
 */
const NEGLIGIBLE = { share: 1e-9, steps: 1000 };
/** An error may be what a state moves in this share of the time. Else one that is 0 could never be switched on. */
const TIME_RESOLUTION = 1e-13;
/** A series that needs more steps than this has failed. */
export const MOST_STEPS = { each: 10_000, perRow: 20 };
const USUAL_STEPS = { each: 15, perRow: 1.5 };
/** The explicit method is stable up to hλ = 6.1. A series is stiff once it has been near that for so many steps. */
const STIFF = { product: 4, steps: 15 };
const RESIZE = { safety: 0.9, least: 0.2, most: 5 };
const NANOSECONDS_OF_CONTROL = 60;

/** Its inputs are each state's start, and then those of the rates. Its output is each state on every row, end to end. */
export class Solver implements Block {
  /** A guess, until it is set from a run. */
  nanoseconds: number;
  readonly mostNanoseconds: number;
  lastNanoseconds: number = 0;
  private readonly count: number;
  private readonly tolerance: number;
  private readonly explicit: Stepper;
  private implicit?: Stepper;
  /** For each step of the last run: the states and time before it, its length, and whether it was implicit. */
  private path: Float64Array = new Float64Array(1024);
  private used: number = 0;
  /** Where each row's steps begin and end in `path`. */
  private readonly spans: Int32Array;
  private hasFailed: boolean = false;

  /** The holes of `rates` are the states and the time. Its inputs hold from the row before to a row's own time. */
  constructor(
    private readonly rates: Body,
    private readonly courses: Course[],
    private readonly times: Float64Array,
    private readonly rows: Axis,
  ) {
    this.count = rates.results.length;
    const isRough = rates.steps.some(({ name, operation }) => operation?.jumps || CORNERS.includes(name));
    this.tolerance = isRough ? TOLERANCE.rough : TOLERANCE.smooth;
    this.explicit = new Stepper(dormandPrince, rates);
    this.spans = new Int32Array(2 * rows.length);
    [this.nanoseconds, this.mostNanoseconds] = [USUAL_STEPS, MOST_STEPS].map(
      ({ each, perRow }) =>
        (this.explicit.forward.nanoseconds + NANOSECONDS_OF_CONTROL) *
        sum(courses.map((course) => each + perRow * course.rows.length)),
    );
  }

  /** Whether a parameter or a state moves the time at which a rate jumps. The gradient misses that. */
  get hasMovingJump(): boolean {
    const { steps, holes } = this.rates;
    const moves = (step: Step): boolean =>
      stepsBehind(step).some((each) => each.name === "input" && each !== holes.at(-1));
    return steps.some((step) => step.operation?.jumps && moves(step));
  }

  /** Each state on the rows. */
  layOn(starts: Step[], tape: Tape): Step[] {
    const { rows, rates, count } = this;
    const all = tape.block(this, [...starts, ...rates.inputs], {
      description: "each result",
      length: count * rows.length,
    });
    return starts.map((_, i) => tape.slice(all, i * rows.length, rows));
  }

  run(inputs: Float64Array[], output: Float64Array): void {
    this.used = 0;
    this.lastNanoseconds = 0;
    output.fill(0);
    this.hasFailed = false;
    for (const course of this.courses) this.solve(course, inputs, output);
  }

  adjoints(step: Step, adjoint: Step, tape: Tape): Step[] {
    const lengths = step.inputs.map(({ axis }) => axis?.length ?? 1);
    const offsets = lengths.map((_, i) => sum(lengths.slice(0, i)));
    const back: Block = {
      nanoseconds: 2 * this.nanoseconds,
      run: (inputs: Float64Array[], output: Float64Array): void => this.runBack(inputs, offsets, output),
    };
    // It reads the solver's own step only so as to run after it.
    const all = tape.block(back, [...step.inputs, step, adjoint], { description: "each result", length: sum(lengths) });
    return step.inputs.map(({ axis }, i) => tape.slice(all, offsets[i], axis));
  }

  private stepper(isStiff: boolean): Stepper {
    if (!isStiff) return this.explicit;
    this.implicit ??= new Stepper(rosenbrock, this.rates);
    return this.implicit;
  }

  /** Gives a program the inputs of the rates on the way to a row. */
  private load(input: Float64Array, inputs: Float64Array[], row: number): void {
    for (let i = this.count, end = i + this.rates.inputs.length; i < end; i++) input[i + 2] = at(inputs[i], row);
  }

  /** The rows from a failure on are NaN. */
  private solve({ from, rows }: Course, inputs: Float64Array[], output: Float64Array): void {
    const { count, times, spans } = this;
    let { forward, method } = this.explicit;
    let [h, largest, stiffSteps, left] = [Infinity, 0, 0, MOST_STEPS.each + MOST_STEPS.perRow * rows.length];
    const patience = left - NEGLIGIBLE.steps - 2 * rows.length;
    let x = forward.input;
    for (let i = 0; i < count; i++) x[i] = at(inputs[i], rows[0]);
    x[count] = from;
    const starts = x.slice(0, count).map((start) => Math.abs(start) || Infinity);
    for (const row of rows) {
      this.load(x, inputs, row);
      spans[2 * row] = this.used;
      while (x[count] < times[row] && left > 0) {
        const rest = times[row] - x[count];
        const length = rest <= h ? rest : rest < 2 * h ? rest / 2 : h;
        left = x[count] + length > x[count] ? left - 1 : 0;
        x[count + 1] = length;
        spend(forward.nanoseconds);
        this.lastNanoseconds += forward.nanoseconds + NANOSECONDS_OF_CONTROL;
        forward.run();
        const next = forward.output;
        let [error, peak] = [0, 0];
        for (let i = 0; i < count; i++) peak = Math.max(peak, Math.abs(x[i]), Math.abs(next[i]));
        const isPatient = left >= patience;
        const blur = (TIME_RESOLUTION * (Math.abs(x[count]) + 1e-9 * rest)) / length;
        for (let i = 0; i < count; i++) {
          const scale = isPatient ? Math.min(peak, starts[i]) : Math.max(peak, largest);
          const size = Math.max(Math.abs(x[i]), Math.abs(next[i])) + NEGLIGIBLE.share * scale + 1e-290;
          error = Math.max(
            error,
            Math.abs(next[count + i]) / (this.tolerance * size + blur * Math.abs(next[i] - x[i])),
          );
        }
        if (!(peak < Infinity && error < Infinity)) error = Infinity;
        const factor = RESIZE.safety * Math.exp(-Math.log(error) / method.errorOrder);
        const resized = length * Math.min(RESIZE.most, Math.max(RESIZE.least, factor));
        h = factor >= 1 && length < h && h < Infinity ? Math.max(h, resized) : resized;
        if (error > 1) continue;
        this.record(x, method !== dormandPrince);
        largest = Math.max(largest, peak);
        for (let i = 0; i < count; i++) x[i] = next[i];
        x[count] = length === rest ? times[row] : x[count] + length;
        stiffSteps = next[2 * count] > STIFF.product ** 2 ? stiffSteps + 1 : Math.max(0, stiffSteps - 0.25);
        if (stiffSteps < STIFF.steps || method !== dormandPrince) continue;
        ({ forward, method } = this.stepper(true));
        forward.input.set(x);
        x = forward.input;
      }
      spans[2 * row + 1] = this.used;
      const isSolved = x[count] === times[row];
      this.hasFailed ||= !isSolved;
      for (let i = 0; i < count; i++) output[i * this.rows.length + row] = isSolved ? x[i] : Number.NaN;
    }
  }

  private record(input: Float64Array, isStiff: boolean): void {
    const width = this.count + 2;
    if (this.used + width >= this.path.length) {
      const longer = new Float64Array(2 * this.path.length);
      longer.set(this.path);
      this.path = longer;
    }
    for (let i = 0; i < width; i++) this.path[this.used++] = input[i];
    this.path[this.used++] = Number(isStiff);
  }

  /** `offsets` are the places of the inputs' adjoints in the output. */
  private runBack(inputs: Float64Array[], offsets: number[], output: Float64Array): void {
    const { count, path, spans } = this;
    const [given, seeds, firstSeed] = [inputs[inputs.length - 1], new Float64Array(count), offsets.length + 2];
    const placeOf = (i: number, row: number): number => offsets[i] + (inputs[i].length > 1 ? row : 0);
    output.fill(0);
    for (const { rows } of this.hasFailed ? [] : this.courses) {
      seeds.fill(0);
      for (let k = rows.length - 1; k >= 0; k--) {
        const row = rows[k];
        for (let i = 0; i < count; i++) seeds[i] += given[i * this.rows.length + row];
        for (let step = spans[2 * row + 1] - count - 3; step >= spans[2 * row]; step -= count + 3) {
          const program = this.stepper(path[step + count + 2] === 1).backward;
          const { input, output: found } = program;
          for (let i = 0; i < count + 2; i++) input[i] = path[step + i];
          for (let i = 0; i < count; i++) input[firstSeed + i] = seeds[i];
          this.load(input, inputs, row);
          program.run();
          for (let i = 0; i < count; i++) seeds[i] = found[i];
          for (let i = count; i < offsets.length; i++) output[placeOf(i, row)] += found[i];
        }
      }
      for (let i = 0; i < count; i++) output[placeOf(i, rows[0])] += seeds[i];
    }
  }
}
