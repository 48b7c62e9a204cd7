/**
 * Σ f ℓ over the rows of a table, with its derivatives, from the formula of one row's log density ℓ. Each added term of
 * ℓ is worked out as seldom as it can be: once if it holds only data, when the parameters move if it holds no linear
 * predictor, and otherwise in the compiled loop.
 */
import { LRUCache } from "lru-cache";
import type { Arena } from "../../math/kernels/arena.js";
import type { Derivatives } from "../../math/kernels/row-kernels.js";
import { expand, expandOpen } from "../language/compile.js";
import { derivativeOf } from "../tape/forward-mode.js";
import { type Step, Tape } from "../tape/tape.js";
import { BOUNDED } from "../wasm/lane-formulas.js";
import { compileLoop, dependsOn, frontierOf, functionOf, type Loop } from "./loop.js";

/** Any name in a formula that is not a predictor or a parameter is a column of data. */
export interface RowDensity {
  logDensity: string;
  /** Stands in for −∂²ℓ/∂η² in the first predictor. Where none is given, a negative curvature counts as 0. */
  information?: string;
  predictors: string[];
  /** Each is a formula in `sampled`, the value that a sampler holds. */
  parameters: { name: string; formula: string }[];
}

type Interpreted = (values: Float64Array) => number;

const ROWS = { description: "each row", length: 1 };

/** The terms of a sum, each with its sign. */
function termsOf(step: Step, tape: Tape, isNegated: boolean = false): Step[] {
  const { name, inputs } = step;
  if (name !== "+" && name !== "-" && name !== "unary -") return [isNegated ? tape.apply("unary -", step) : step];
  return inputs.flatMap((input, i) => termsOf(input, tape, isNegated !== (name !== "+" && i === inputs.length - 1)));
}

/** What follows from the formula alone. What is `Interpreted` takes the parameters, and then one row's `columns`. */
class Kernel {
  readonly columns: string[];
  /** What the loop reads: vectors made from the data, and single numbers made from the parameters. */
  readonly vectors: Interpreted[];
  readonly singles: Interpreted[];
  /** The terms without a predictor: those with a parameter, the columns that they read, and those without. */
  readonly normaliser: Interpreted;
  readonly normaliserColumns: number[];
  readonly constant: Interpreted;
  readonly loops: Loop[] = [];
  readonly compile: (differentiates: boolean, keepsDensities: boolean) => Loop;

  constructor({ logDensity, information, predictors, parameters }: RowDensity) {
    const tape = new Tape();
    const [eta, sampled] = [predictors.map(() => tape.input(ROWS)), parameters.map(() => tape.input())];
    const known = new Map(predictors.map((name, i) => [name, eta[i]]));
    for (const [i, { name, formula }] of parameters.entries())
      known.set(name, expand(formula, { sampled: sampled[i] }, tape));
    const data = new Map<string, Step>();
    const stepOf = (formula: string): Step => expandOpen(formula, known, data, ROWS, tape);

    const terms = termsOf(stepOf(logDensity), tape);
    const value = tape.add(terms.filter((term) => dependsOn(term, eta)));
    const rest = terms.filter((term) => !dependsOn(term, eta));
    const normaliser = tape.add(rest.filter((term) => dependsOn(term, sampled)));
    const frequency = tape.input(ROWS);
    const weighed = (step: Step): Step => tape.apply("*", frequency, step);
    const slopes = eta.map((each) => derivativeOf(value, each, tape));
    const weights = slopes.map((slope, i) =>
      i === 0 && information
        ? stepOf(information)
        : expand("positive(-bend)", { bend: derivativeOf(slope, eta[i], tape) }, tape),
    );
    const [summed, derivatives] = [weighed(value), [slopes.map(weighed), weights.map(weighed)]];

    const moving = [...eta, ...sampled, frequency];
    const frontier = frontierOf([summed, ...derivatives.flat()], (step) => !step.axis || !dependsOn(step, moving));
    const [vectors, singles] = [frontier.filter(({ axis }) => axis), frontier.filter(({ axis }) => !axis)];
    const interpreted = (step: Step): Interpreted => functionOf(step, [...sampled, ...data.values()]);
    this.columns = [...data.keys()];
    this.vectors = vectors.map(interpreted);
    this.singles = singles.map(interpreted);
    this.normaliser = interpreted(normaliser);
    this.normaliserColumns = [...data.values()].flatMap((column, i) => (dependsOn(normaliser, [column]) ? i : []));
    this.constant = interpreted(tape.add(rest.filter((term) => !dependsOn(term, sampled))));
    this.compile = (differentiates: boolean, keepsDensities: boolean): Loop => {
      const written = [...(differentiates ? derivatives : [[], []]), keepsDensities ? [summed] : []];
      return compileLoop({ singles, read: [eta, [frequency, ...vectors]], written, summed, formulas: BOUNDED });
    };
  }
}

const kernels = new LRUCache<string, Kernel, RowDensity>({
  max: 100,
  memoMethod: (_key: string, _old: Kernel | undefined, { context }: { context: RowDensity }): Kernel =>
    new Kernel(context),
});

/** Kernels take rows eight at a time. */
export function paddedLength(rows: number): number {
  return Math.ceil(rows / 8) * 8;
}

export class RowSum {
  /** The sum of the terms that hold only data, which `evaluate` leaves out. */
  readonly constant: number = 0;
  private readonly kernel: Kernel;
  private readonly bytes: number;
  private readonly data: Float64Array;
  private readonly singles: Float64Array;
  /** The latest parameters, and then room for one row. */
  private readonly values: Float64Array;
  private readonly parameters: number;
  /** The rows that differ in what the normaliser reads, each with the frequency of all like it. */
  private readonly distinct: { row: number; frequency: number }[];
  private readonly columns: Float64Array[];
  private normaliser: number = Number.NaN;

  constructor(
    density: RowDensity,
    columns: Readonly<Record<string, Float64Array | undefined>>,
    frequencies: Float64Array,
    arena: Arena,
  ) {
    const kernel = kernels.memo(JSON.stringify(density), { context: density });
    const [rows, height] = [frequencies.length, paddedLength(frequencies.length)];
    this.kernel = kernel;
    this.bytes = 8 * height;
    this.columns = kernel.columns.map((name) => columns[name] as Float64Array);
    this.parameters = density.parameters.length;
    this.values = new Float64Array(this.parameters + this.columns.length).fill(Number.NaN);
    this.singles = arena.doubles(kernel.singles.length);
    this.data = arena.doubles((1 + kernel.vectors.length) * height);
    this.data.set(frequencies);
    const distinct = new Map<number | string, { row: number; frequency: number }>();
    const keys = kernel.normaliserColumns.map((column) => this.columns[column]);
    for (let row = 0; row < height; row++) {
      // The padding repeats the last row, with a frequency of 0.
      const values = this.at(Math.min(row, rows - 1));
      for (let i = 0; i < kernel.vectors.length; i++) this.data[(1 + i) * height + row] = kernel.vectors[i](values);
      if (row >= rows) continue;
      this.constant += frequencies[row] * kernel.constant(values);
      const key = keys.length > 1 ? keys.map((column) => column[row]).join() : (keys[0]?.[row] ?? 0);
      const like = distinct.get(key);
      if (like) like.frequency += frequencies[row];
      else distinct.set(key, { row, frequency: frequencies[row] });
    }
    this.distinct = [...distinct.values()];
  }

  /**
   * `eta` and the derivatives hold one predictor after another, each padded. `densities` gets each row's f ℓ, less its
   * terms without a predictor.
   */
  evaluate(eta: Float64Array, parameters: Float64Array, derivatives?: Derivatives, densities?: Float64Array): number {
    const { kernel, values } = this;
    let isStale = Number.isNaN(this.normaliser);
    for (let i = 0; i < this.parameters; i++) isStale ||= values[i] !== parameters[i];
    if (isStale) this.moveTo(parameters);
    const variant = (derivatives ? 1 : 0) + (densities ? 2 : 0);
    kernel.loops[variant] ??= kernel.compile(derivatives !== undefined, densities !== undefined);
    const sum = kernel.loops[variant](
      this.bytes,
      this.singles.byteOffset,
      eta.byteOffset,
      this.data.byteOffset,
      derivatives ? derivatives.residuals.byteOffset : 0,
      derivatives ? derivatives.weights.byteOffset : 0,
      densities ? densities.byteOffset : 0,
    );
    return this.normaliser + sum;
  }

  private moveTo(parameters: Float64Array): void {
    const { kernel, values, singles } = this;
    for (let i = 0; i < this.parameters; i++) values[i] = parameters[i];
    for (let i = 0; i < singles.length; i++) singles[i] = kernel.singles[i](values);
    this.normaliser = 0;
    for (const { row, frequency } of this.distinct) this.normaliser += frequency * kernel.normaliser(this.at(row));
  }

  private at(row: number): Float64Array {
    const { values, columns, parameters } = this;
    for (let i = 0; i < columns.length; i++) values[parameters + i] = columns[i][row];
    return values;
  }
}
