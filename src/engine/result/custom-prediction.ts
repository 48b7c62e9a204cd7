/** A custom model's predictions: its likelihood's arguments on new rows, under each of the stored draws. */

import { LRUCache } from "lru-cache";
import { allRows } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { compileLaw, expandLaw, type Law, logTailOf } from "../../expression/language/compile.js";
import type { Distribution } from "../../expression/language/distributions.js";
import { Statements } from "../../expression/language/statements.js";
import type { Tree } from "../../expression/language/syntax.js";
import { type Step, Tape } from "../../expression/tape/tape.js";
import { Program } from "../../expression/wasm/program.js";
import { clamp } from "../../math/special.js";
import { centralInterval, mean, range, sum, TAILS } from "../../math/statistics.js";
import type { CustomOutline } from "../../models/custom/custom-outline.js";
import { newLevelsIn, withNewLevels } from "../../models/custom/new-levels.js";
import { Environment, type Facts } from "../../models/custom/scope.js";
import { FIRST_PARAMETER } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import { TemperaError } from "../../spec/errors.js";
import type { PredictOptions } from "../../spec/questions.js";
import { figureOf, type Prediction } from "../../spec/result.js";

/** A request works on about this many pairs of a row and a draw, for its means and for its predictive intervals. */
const BUDGET = { means: 4e6, tails: 4e5 };
const DRAWS = { fewest: 200, forTails: [50, 1000] } as const;

/** The sampled parameters in at most `most` draws, evenly spaced. */
function parametersIn(draws: Draws, count: number, most: number): Float64Array[] {
  const stride = Math.ceil(draws.count / most);
  const chosen = range(Math.ceil(draws.count / stride)).map(() => new Float64Array(count));
  draws.forEachEntry((draw, quantity, value) => {
    const i = quantity - FIRST_PARAMETER;
    if (draw % stride === 0 && i >= 0 && i < count) chosen[draw / stride][i] = value;
  });
  return chosen;
}

const cumulatives = new LRUCache<string, Program>({ max: 16 });

/** Takes y and then each argument in `count` draws, and gives P(Y ≤ y) in each. */
function cumulativeProgram(distribution: Distribution, count: number): Program {
  const key = `${count} ${JSON.stringify(distribution)}`;
  let program = cumulatives.get(key);
  if (program) return program;
  const [tape, axis] = [new Tape(), { description: "each draw", length: count }];
  const [y, inputs] = [tape.input(), distribution.parameters.map(() => tape.input(axis))];
  const step = tape.apply("exp", logTailOf({ distribution, inputs }, y, false, tape));
  program = new Program([y, ...inputs], tape.concatenate([{ step, axis }]));
  cumulatives.set(key, program);
  return program;
}

/** The predictive distribution of one row: the average of the likelihood over draws of its arguments. */
class Predictive {
  private readonly program: Program;
  private readonly isCount: boolean;

  constructor(
    { distribution }: Law,
    private readonly count: number,
  ) {
    this.program = cumulativeProgram(distribution, count);
    this.isCount = !distribution.draw;
  }

  /** `columns` has the draws of each argument. The search starts from `centre`, in steps of `scale`. */
  interval(columns: Float64Array[], centre: number, scale: number): number[] {
    const { count, program } = this;
    columns.forEach((column, k) => {
      for (let i = 0; i < count; i++)
        program.input[1 + k * count + i] = column[Math.floor((i * column.length) / count)];
    });
    const [from, step] = this.isCount ? [Math.round(centre), Math.ceil(scale)] : [centre, scale];
    return TAILS.map((probability) => this.quantile(probability, from, step));
  }

  private cumulative(y: number): number {
    const { program } = this;
    program.input[0] = y;
    program.run();
    return mean(program.output);
  }

  /** The least y with F(y) ≥ p: bracketed by growing steps, and bisected until F is within 0.0002 across the bracket. */
  private quantile(probability: number, from: number, step: number): number {
    const first = { y: from, p: this.cumulative(from) };
    const sign = first.p < probability ? 1 : -1;
    let [near, far] = [first, first];
    for (let gap = step; far.p < probability === sign > 0 && gap < 1e300; gap *= 4) {
      [near, far] = [far, { y: from + sign * gap, p: this.cumulative(from + sign * gap) }];
    }
    let [low, high] = sign > 0 ? [near, far] : [far, near];
    for (let halvings = 0; halvings < 200 && (this.isCount ? high.y - low.y > 1 : high.p - low.p > 2e-4); halvings++) {
      const y = this.isCount ? Math.floor((low.y + high.y) / 2) : (low.y + high.y) / 2;
      const middle = { y, p: this.cumulative(y) };
      if (middle.p < probability) low = middle;
      else high = middle;
    }
    if (Number.isNaN(low.p + high.p)) return Number.NaN;
    return this.isCount ? high.y : low.y + ((high.y - low.y) * (probability - low.p)) / (high.p - low.p);
  }
}

/** The likelihood on the rows to predict. The parameters are the tape's inputs, in the spec's order. */
function layOut(
  statements: Statements,
  table: Table,
  facts: Facts,
  newLevels?: Map<string, string[]>,
): { environment: Environment; law: Law } {
  const environment = new Environment(statements, table, allRows(table.rows), new Tape(), facts, newLevels);
  environment.rowFaults = new Map();
  for (const [name, parameter] of Object.entries(statements.spec.parameters))
    environment.values.set(name, environment.tape.input(environment.elementsOf(name, parameter)));
  return { environment, law: compileLaw(statements.law as Tree, environment.onRows, environment.tape) };
}

/** What some steps come to in each row, over the draws. A step that is the same in all rows is held once. */
class ByDraw {
  /** Of each step's values in a draw: where they start, and how far apart the rows are. */
  private readonly places: { start: number; stride: number }[];
  private readonly program: Program;
  private readonly totals: Float64Array;
  private readonly outputs: Float64Array[] = [];
  private count: number = 0;

  /** Unless it `keepsDraws`, it has only their means. */
  constructor(
    tape: Tape,
    inputs: Step[],
    steps: Step[],
    private readonly keepsDraws: boolean,
  ) {
    const distinct = [...new Set(steps)];
    this.program = new Program(inputs, tape.concatenate(distinct.map((step) => ({ step, axis: step.axis }))));
    this.totals = new Float64Array(this.program.output.length);
    this.places = steps.map((step) => ({
      start: sum(distinct.slice(0, distinct.indexOf(step)).map(({ axis }) => axis?.length ?? 1)),
      stride: step.axis ? 1 : 0,
    }));
  }

  add(parameters: Float64Array): void {
    const { program, totals } = this;
    const { output } = program;
    program.input.set(parameters);
    program.run();
    for (let at = 0; at < output.length; at++) totals[at] += output[at];
    this.count++;
    if (this.keepsDraws) this.outputs.push(output.slice());
  }

  mean(step: number, row: number): number {
    const { start, stride } = this.places[step];
    return this.totals[start + stride * row] / this.count;
  }

  fill(out: Float64Array, step: number, row: number): Float64Array {
    const { start, stride } = this.places[step];
    const at = start + stride * row;
    for (let draw = 0; draw < out.length; draw++) out[draw] = this.outputs[draw][at];
    return out;
  }
}

export function predictCustom(
  { spec, facts = [], anchor }: CustomOutline,
  draws: Draws,
  table: Table,
  { intervals = true }: PredictOptions = {},
): Prediction[] {
  const statements = new Statements(spec);
  if (!statements.law) {
    const way = "Write it as likelihood, in the form y ~ distribution(...), or work them out from its draws.";
    throw new TemperaError("invalid_spec", `A custom model with no likelihood makes no predictions. ${way}`);
  }
  if (table.rows === 0) return [];
  const asFitted = layOut(statements, table, facts);
  const newLevels = newLevelsIn(asFitted.environment);
  const { environment, law } = newLevels.size > 0 ? layOut(statements, table, facts, newLevels) : asFitted;
  const { tape, rowFaults: faults } = environment;
  const [inputs, completed] = [[...environment.values.values()], withNewLevels(environment)];
  const steps = [expandLaw(law.distribution.mean, law, law.inputs[0], tape), ...law.inputs];
  if (steps.some(({ axis }) => axis && axis !== environment.rowAxis)) {
    throw new TemperaError("invalid_spec", "This model's likelihood runs over a vector, so it predicts no rows.");
  }
  const byDraw = new ByDraw(tape, inputs, steps, intervals);
  const chosen = parametersIn(draws, anchor.length, Math.max(DRAWS.fewest, BUDGET.means / table.rows));
  for (const values of chosen) byDraw.add(completed(values));
  const forTails = Math.min(chosen.length, Math.round(clamp(BUDGET.tails / table.rows, ...DRAWS.forTails)));
  const predictive = intervals ? new Predictive(law, forTails) : undefined;
  const room = steps.map(() => new Float64Array(chosen.length));
  return range(table.rows).map((row): Prediction => {
    const isDefined = law.inputs.every((_, k) => Number.isFinite(byDraw.mean(1 + k, row)));
    const error =
      faults?.get(row) ?? (isDefined ? undefined : "The likelihood's arguments are not finite in this row.");
    if (error) return { error };
    const centre = byDraw.mean(0, row);
    if (!predictive) return { mean: figureOf(centre), interval: [] };
    const [means, ...columns] = room.map((out, k) => byDraw.fill(out, k, row));
    const interval = Number.isFinite(centre) ? centralInterval(means) : TAILS.map(() => Number.NaN);
    const ends = predictive.interval(columns, Number.isFinite(centre) ? centre : 0, interval[1] - interval[0] || 1);
    return { mean: figureOf(centre), interval: interval.map(figureOf), predictiveInterval: ends.map(figureOf) };
  });
}
