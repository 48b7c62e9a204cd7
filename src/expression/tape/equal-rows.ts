/** Sums a term over the rows, with rows that are equal in all that it reads worked out once and weighted by their count. */
import { total } from "./sums.js";
import type { Axis, Step, Tape } from "./tape.js";

/** Merging pays only if at most this share of the rows is left. */
const MOST_LEFT = 0.75;
const FEWEST_ROWS = 32;

/** The steps that work row by row on the way to `root`, each after its inputs. Nothing, if any other step is on the way. */
function rowStepsBehind(root: Step): Step[] | undefined {
  const steps = new Set([root]);
  for (const step of steps) {
    if (step.isConstant || step.name === "gather") continue;
    if (!step.operation) return undefined;
    for (const input of step.inputs) if (input.axis) steps.add(input);
  }
  return [...steps].sort((a, b) => a.id - b.id);
}

/** Numbers the distinct rows from 0, in the order of their first appearance. Nothing, if there are too many. */
function classesOf(columns: ArrayLike<number>[], rows: number): Int32Array | undefined {
  const classes = new Int32Array(rows);
  for (const column of columns) {
    const [codes, refined] = [new Map<number, number>(), new Map<number, number>()];
    for (let i = 0; i < rows; i++) {
      if (!codes.has(column[i])) codes.set(column[i], codes.size);
      const key = (codes.get(column[i]) as number) * rows + classes[i];
      if (!refined.has(key)) refined.set(key, refined.size);
      if (refined.size > MOST_LEFT * rows) return undefined;
      classes[i] = refined.get(key) as number;
    }
  }
  return classes;
}

class DistinctRows {
  readonly axis: Axis;
  readonly counts: Step;
  private readonly firsts: number[] = [];
  private readonly copies: Map<Step, Step> = new Map();

  constructor(
    readonly classes: Int32Array,
    private readonly tape: Tape,
  ) {
    const counts: number[] = [];
    classes.forEach((each, row) => {
      this.firsts[each] ??= row;
      counts[each] = (counts[each] ?? 0) + 1;
    });
    this.axis = { description: "each distinct row", length: counts.length };
    this.counts = tape.column(counts, this.axis);
  }

  static of(step: Step, tape: Tape): DistinctRows | undefined {
    const columns = rowStepsBehind(step)
      ?.filter((each) => each.isConstant || each.name === "gather")
      .map((each) => (each.isConstant ? each.values : each.indexings[0].indices));
    const classes = columns && classesOf(columns, step.axis?.length ?? 0);
    return classes && new DistinctRows(classes, tape);
  }

  /** The same step, on the distinct rows. */
  copyOf(root: Step): Step {
    const { tape, copies, firsts, axis } = this;
    const copy = (step: Step): Step => {
      if (step.isConstant)
        return tape.column(
          Float64Array.from(firsts, (row) => step.values[row]),
          axis,
        );
      if (step.operation) return tape.apply(step.name, ...step.inputs.map((input) => copies.get(input) ?? input));
      const indices = Int32Array.from(firsts, (row) => step.indexings[0].indices[row]);
      return tape.gather(step.inputs[0], { indices, axis });
    };
    for (const step of rowStepsBehind(root) as Step[]) {
      if (!copies.has(step)) copies.set(step, copy(step));
      if (tape.written.has(step)) tape.written.add(copies.get(step) as Step);
    }
    return copies.get(root) as Step;
  }

  weightedSum(copy: Step): Step {
    return this.tape.apply("sum", this.tape.apply("*", this.counts, copy));
  }
}

/** Σ (y − f)² = Σ n (ȳ − f)² + Σ (y − ȳ)², where the first sum is over the distinct rows of f alone. */
function squaresAboutMeans({ name, inputs: [gap, twin] }: Step, tape: Tape): Step | undefined {
  if (name !== "*" || gap !== twin || gap.name !== "-" || !gap.inputs.every(({ axis }) => axis)) return undefined;
  const [y, fitted] = gap.inputs[0].isConstant ? gap.inputs : gap.inputs.toReversed();
  const rows = y.isConstant ? DistinctRows.of(fitted, tape) : undefined;
  if (!rows) return undefined;
  const { classes, counts, axis } = rows;
  const means = new Float64Array(axis.length);
  for (let i = 0; i < classes.length; i++) means[classes[i]] += y.values[i] / counts.values[classes[i]];
  let within = 0;
  for (let i = 0; i < classes.length; i++) within += (y.values[i] - means[classes[i]]) ** 2;
  const between = tape.apply("-", tape.column(means, axis), rows.copyOf(fitted));
  return tape.apply("+", rows.weightedSum(tape.apply("*", between, between)), tape.constant(within));
}

/** As `total` in sums.ts. */
export function totalOverDistinctRows(term: Step, axis: Axis | undefined, tape: Tape): Step {
  if (!term.axis || term.axis.length < FEWEST_ROWS) return total(term, axis, tape);
  let found: { rows?: DistinctRows } | undefined;
  const sumOf = (step: Step): Step => {
    const squares = squaresAboutMeans(step, tape);
    if (squares) return squares;
    found ??= { rows: DistinctRows.of(term, tape) };
    return found.rows ? found.rows.weightedSum(found.rows.copyOf(step)) : tape.apply("sum", step);
  };
  return total(term, axis, tape, sumOf);
}
