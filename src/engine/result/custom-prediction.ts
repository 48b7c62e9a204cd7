/** A custom model's predictions: its likelihood's arguments on new rows, under each of the stored draws. */
import { allRows } from "../../data/rows.js";
import type { Table } from "../../data/table.js";
import { compileLaw, expandLaw, type Law, logTailOf } from "../../expression/language/compile.js";
import { Statements } from "../../expression/language/statements.js";
import type { Tree } from "../../expression/language/syntax.js";
import { Formula, type Step, Tape } from "../../expression/tape/tape.js";
import { Program } from "../../expression/wasm/program.js";
import { clamp } from "../../math/special.js";
import { mean, range, TAILS } from "../../math/statistics.js";
import type { CustomOutline } from "../../models/custom/custom-outline.js";
import { newLevelsIn, withNewLevels } from "../../models/custom/new-levels.js";
import { Environment, type Facts } from "../../models/custom/scope.js";
import { FIRST_PARAMETER } from "../../models/observation.js";
import type { Draws } from "../../posterior/draws.js";
import { intervalOf } from "../../posterior/estimates.js";
import { TemperaError } from "../../spec/errors.js";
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

/** The predictive distribution of one row: the average of the likelihood over draws of its arguments. */
class Predictive {
  private readonly tape: Tape = new Tape();
  private readonly y: Step = this.tape.input();
  private readonly inputs: Step[];
  private readonly below: Formula;
  private readonly isCount: boolean;

  constructor(
    { distribution }: Law,
    private readonly count: number,
  ) {
    const { tape } = this;
    const axis = { description: "each draw", length: count };
    this.inputs = distribution.parameters.map(() => tape.input(axis));
    this.below = new Formula(tape.apply("exp", logTailOf({ distribution, inputs: this.inputs }, this.y, false, tape)));
    this.isCount = !distribution.draw;
  }

  /** `columns` has the draws of each argument. The search starts from `centre`, in steps of `scale`. */
  interval(columns: Float64Array[], centre: number, scale: number): number[] {
    columns.forEach((column, k) => {
      const thinned = range(this.count).map((i) => column[Math.floor((i * column.length) / this.count)]);
      this.tape.set(this.inputs[k], thinned);
    });
    const [from, step] = this.isCount ? [Math.round(centre), Math.ceil(scale)] : [centre, scale];
    return TAILS.map((probability) => this.quantile(probability, from, step));
  }

  private cumulative(y: number): number {
    this.tape.set(this.y, [y]);
    return mean(this.below.evaluate());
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

export function predictCustom({ spec, facts = [], anchor }: CustomOutline, draws: Draws, table: Table): Prediction[] {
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
  const program = new Program(inputs, tape.concatenate(steps.map((step) => ({ step, axis: environment.rowAxis }))));
  const outputs = parametersIn(draws, anchor.length, Math.max(DRAWS.fewest, BUDGET.means / table.rows)).map(
    (values) => {
      program.input.set(completed(values));
      program.run();
      return program.output.slice();
    },
  );
  const forTails = Math.min(outputs.length, Math.round(clamp(BUDGET.tails / table.rows, ...DRAWS.forTails)));
  const predictive = new Predictive(law, forTails);
  return range(table.rows).map((row): Prediction => {
    const [means, ...columns] = steps.map((_, k) =>
      Float64Array.from(outputs, (output) => output[k * table.rows + row]),
    );
    const undefinedHere = "The likelihood's arguments are not finite in this row.";
    const error =
      faults?.get(row) ?? (columns.every((column) => column.every(Number.isFinite)) ? undefined : undefinedHere);
    if (error) return { error };
    const centre = mean(means);
    const interval = Number.isFinite(centre) ? intervalOf(means) : TAILS.map(() => Number.NaN);
    const ends = predictive.interval(columns, Number.isFinite(centre) ? centre : 0, interval[1] - interval[0] || 1);
    return { mean: figureOf(centre), interval: interval.map(figureOf), predictiveInterval: ends.map(figureOf) };
  });
}
